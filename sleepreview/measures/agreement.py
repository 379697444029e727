"""How well one hypnogram agrees with another, epoch by epoch."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage

_THREE_STAGES = (Stage.W, Stage.NREM, Stage.R)
_TWO_STAGES = (Stage.W, Stage.SLEEP)


@dataclass(frozen=True)
class Agreement:
    """Shares are 0 to 1, and None where they are undefined.

    `confusion[reference stage][other stage]` counts epochs. `recall` is the share of the
    reference's epochs of a stage that the other gave that stage too.
    """

    epochs: int
    accuracy: float | None
    kappa: float | None
    confusion: Mapping[Stage, Mapping[Stage, int]]
    recall: Mapping[Stage, float | None]

    @property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(self.confusion)


def agreement(scored: Hypnogram, reference: Hypnogram) -> Agreement:
    """Over the epochs that both have scored, in the stages of the coarser of the two."""
    return _from_pairs(Counter(zip(reference, scored, strict=False)))


def pooled(agreements: Iterable[Agreement]) -> Agreement:
    """The agreement over all the epochs of several nights."""
    pairs: Counter[tuple[Stage, Stage]] = Counter()
    for night in agreements:
        for row, counts in night.confusion.items():
            pairs.update({(row, column): count for column, count in counts.items() if count})
    return _from_pairs(pairs)


def common_stages(used: Iterable[Stage]) -> tuple[Stage, ...]:
    """The finest set of stages in which all of these can be said."""
    present = set(used)
    if Stage.SLEEP in present:
        return _TWO_STAGES
    return _THREE_STAGES if Stage.NREM in present else AASM_STAGES


def coarsened(hypnogram: Hypnogram, stages: Sequence[Stage]) -> Hypnogram:
    """Each stage replaced by the one of `stages` that covers it, or else unscored."""
    covering = _covering(stages)
    return Hypnogram(tuple(covering.get(stage, Stage.UNSCORED) for stage in hypnogram))


def _covering(stages: Sequence[Stage]) -> dict[Stage, Stage]:
    return {fine: coarse for coarse in stages for fine in Stage if coarse.covers(fine)}


def _from_pairs(pairs: Mapping[tuple[Stage, Stage], int]) -> Agreement:
    stages = common_stages(stage for pair in pairs for stage in pair)
    covering = _covering(stages)
    confusion = {row: dict.fromkeys(stages, 0) for row in stages}
    for (row, column), count in pairs.items():
        if row in covering and column in covering:
            confusion[covering[row]][covering[column]] += count
    totals = {stage: sum(confusion[stage].values()) for stage in stages}
    epochs = sum(totals.values())
    agreed = sum(confusion[stage][stage] for stage in stages)
    # Cohen's kappa with both terms multiplied by epochs squared, so that zero is exactly zero.
    by_chance = sum(totals[s] * sum(row[s] for row in confusion.values()) for s in stages)
    return Agreement(
        epochs=epochs,
        accuracy=_ratio(agreed, epochs),
        kappa=_ratio(agreed * epochs - by_chance, epochs**2 - by_chance),
        confusion=confusion,
        recall={stage: _ratio(confusion[stage][stage], totals[stage]) for stage in stages},
    )


def _ratio(part: int, whole: int) -> float | None:
    return part / whole if whole else None
