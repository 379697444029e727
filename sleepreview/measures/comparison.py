"""One scoring against another, or against the majority of several."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.measures.agreement import Agreement, agreement, coarsened
from sleepreview.measures.consensus import Consensus, consensus, sleep_period
from sleepreview.measures.sleep_statistics import sleep_statistics

# Each level with the agreement ratio that an epoch must exceed to be in it.
_LEVELS = (("unanimous", 1 - 1e-9), ("over 75%", 0.75), ("over half", 0.5), ("half or less", 0))


class Difference(NamedTuple):
    """One sleep statistic on both sides."""

    scored: float | None
    reference: float | None

    @property
    def difference(self) -> float | None:
        if self.scored is None or self.reference is None:
            return None
        return self.scored - self.reference


@dataclass(frozen=True, eq=False)
class Comparison:
    """`scored` and `consensus` cover the night. Every figure is over the `counted` epochs."""

    scored: Hypnogram
    references: tuple[Hypnogram, ...]
    consensus: Consensus
    period: range

    @cached_property
    def counted(self) -> Bools:
        """The epochs within `period` that both sides have scored."""
        within = np.zeros(len(self.scored), bool)
        within[self.period.start : self.period.stop] = True
        return within & self.scored.scored() & self.consensus.hypnogram.scored()

    @cached_property
    def agreement(self) -> Agreement:
        return self._agreement(self.counted)

    @cached_property
    def differences(self) -> list[int]:
        return self._counted_side(self.scored).differences(self.consensus.hypnogram)

    @cached_property
    def statistics(self) -> dict[str, Difference]:
        scored, reference = (
            sleep_statistics(self._counted_side(side)).as_dict()
            for side in (self.scored, self.consensus.hypnogram)
        )
        return {name: Difference(scored[name], reference[name]) for name in scored}

    @property
    def ties(self) -> int:
        return int(self.consensus.tied[self.counted].sum())

    @property
    def mean_ratio(self) -> float | None:
        return float(self.consensus.ratio[self.counted].mean()) if self.counted.any() else None

    def by_ratio(self) -> dict[str, Agreement]:
        """The agreement where the references were of one mind, and where they were not."""
        left, levels = self.counted, {}
        for name, above in _LEVELS:
            level = left & (self.consensus.ratio > above)
            left, levels[name] = left & ~level, self._agreement(level)
        return levels

    def confused(self, reference: Stage, scored: Stage) -> list[int]:
        """The indices behind one cell of the confusion matrix."""
        both = self.consensus.hypnogram.mask(reference) & self.scored.mask(scored)
        return list(np.flatnonzero(both & self.counted).tolist())

    def _counted_side(self, side: Hypnogram) -> Hypnogram:
        return coarsened(_only(side, self.counted), self.agreement.stages)

    def _agreement(self, mask: Bools) -> Agreement:
        return agreement(_only(self.scored, mask), self.consensus.hypnogram)


def compare(
    scored: Hypnogram, references: Sequence[Hypnogram], *, crop: bool = False
) -> Comparison:
    """With `crop`, only from the first to the last epoch that any reference called sleep."""
    return _compare(scored, references, sleep_period(references) if crop else None)


def against_the_rest(hypnograms: Sequence[Hypnogram], *, crop: bool = False) -> list[Comparison]:
    """Each of two or more scorers against the majority of the others, over one period."""
    period = sleep_period(hypnograms) if crop else None
    return [
        _compare(hypnogram, [*hypnograms[:place], *hypnograms[place + 1 :]], period)
        for place, hypnogram in enumerate(hypnograms)
    ]


def _compare(
    scored: Hypnogram, references: Sequence[Hypnogram], period: range | None
) -> Comparison:
    count = max(map(len, (scored, *references)))
    fitted = tuple(reference.fitted(count) for reference in references)
    period = range(count) if period is None else period
    return Comparison(scored.fitted(count), fitted, consensus(fitted), period)


def _only(hypnogram: Hypnogram, mask: Bools) -> Hypnogram:
    return hypnogram.with_stages(dict.fromkeys(np.flatnonzero(~mask).tolist(), Stage.UNSCORED))
