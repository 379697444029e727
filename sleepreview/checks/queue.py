"""The review queue: every scored epoch, ranked by the chance that its stage is wrong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sleepreview.checks.evidence import Evidence, Weighed, weigh
from sleepreview.checks.reasons import Reasons
from sleepreview.checks.sequence import allowed_by, true_stage_chances
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage

# An epoch is worth a look from this priority, and from a lower one in the first tenth of the queue.
_DOUBTFUL_FROM = 0.15
_IN_THE_FIRST_TENTH_FROM = 0.01
# By how much each multiplies the odds that an epoch is wrong.
_GRAVEST_FLAG_ODDS = 5.0
_WITHOUT_EEG_ODDS = 3.0
_UNSURE_PRIORITY = 0.5
_ODDS_ON_ITS_OWN = 0.01
_NOTHING_AGAINST = "Nothing speaks against it."


class Entry(NamedTuple):
    """`suggested` is the likeliest other stage of a doubtful epoch, and else the scored one."""

    index: int  # type: ignore[assignment]
    priority: float
    scored: Stage
    suggested: Stage
    reasons: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Queue:
    """`priority` is 0 to 1 for each epoch, and NaN where it is unscored."""

    hypnogram: Hypnogram
    priority: Floats
    _rivals: tuple[Stage, ...]
    _evidence: Evidence
    _weighed: Weighed

    @cached_property
    def order(self) -> list[int]:
        """The index of every scored epoch, the most doubtful first."""
        ranked = np.argsort(-self.priority, kind="stable")
        order: list[int] = ranked[np.isfinite(self.priority[ranked])].tolist()
        return order

    @property
    def doubtful(self) -> list[int]:
        """The head of `order` that is worth a look."""
        return self.order[: int((self.priority >= self._doubtful_from).sum())]

    def rival(self, index: int) -> Stage:
        """The likeliest stage other than the scored one."""
        return self._rivals[index]

    def groups(self, ranked: Sequence[int]) -> list[range]:
        """Runs of neighbours with one suggestion, each at the place of its most doubtful epoch."""
        waiting, groups = {index: self.rival(index) for index in ranked}, []
        for index in ranked:
            if (stage := waiting.pop(index, None)) is not None:
                start, stop = index, index + 1
                while waiting.get(start - 1) is stage:
                    start -= 1
                    del waiting[start]
                while waiting.get(stop) is stage:
                    del waiting[stop]
                    stop += 1
                groups.append(range(start, stop))
        return groups

    def reasons(self, index: int, suggested: Stage) -> tuple[str, ...]:
        if self.hypnogram[index] is Stage.UNSCORED:
            return ()
        fallback = f"Nothing speaks clearly against it, but {suggested} is a near second."
        return tuple(self._reasons.against(index, suggested)) or (fallback,)

    def entry(self, index: int) -> Entry:
        priority, scored = float(self.priority[index]), self.hypnogram[index]
        if priority >= self._doubtful_from:
            rival = self.rival(index)
            return Entry(index, priority, scored, rival, self.reasons(index, rival))
        remarks = () if scored is Stage.UNSCORED else tuple(self._reasons.remarks(index))
        return Entry(index, priority, scored, scored, remarks or (_NOTHING_AGAINST,))

    @cached_property
    def _doubtful_from(self) -> float:
        # What is confirmed has been looked at, and counts towards the tenth.
        head = self.order[: max(0, math.ceil(len(self.order) / 10) - len(self._evidence.confirmed))]
        last = self.priority[head[-1]] if head else 1.0
        return float(np.clip(last, _IN_THE_FIRST_TENTH_FROM, _DOUBTFUL_FROM))

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self.hypnogram, self._evidence, self._weighed)


def rank(hypnogram: Hypnogram, evidence: Evidence) -> Queue:
    weighed, allowed = weigh(hypnogram, evidence), allowed_by(hypnogram)
    others = _odds(true_stage_chances(hypnogram, weighed.fit), allowed)
    # The sequence expects short slips, and the likeness learns a scorer's habits. So that a whole
    # bout or a habit is found too, the evidence and the stagers also count on their own.
    for fit in (weighed.fit, weighed.by_stagers):
        others = others + _ODDS_ON_ITS_OWN * (_odds(fit, allowed) - 1).clip(0)
    odds = others.sum(axis=1) * _odds_factors(len(hypnogram), evidence)
    priority, unsure = odds / (odds + 1), sorted(evidence.unsure)
    priority[unsure] += _UNSURE_PRIORITY * (1 - priority[unsure])
    priority[sorted(evidence.confirmed)] = 0
    priority[allowed.all(axis=1)] = np.nan
    names = _as_the_scoring_names_them(set(hypnogram))
    rivals = tuple(map(names.__getitem__, np.where(allowed, -1, others).argmax(axis=1).tolist()))
    return Queue(hypnogram, priority, rivals, evidence, weighed)


def _odds(weights: Floats, allowed: Bools) -> Floats:
    """Of each other stage against the scored one."""
    own = np.where(allowed, weights, 0).max(axis=1, keepdims=True)
    return np.asarray(weights * ~allowed / own.clip(1e-12))


def _odds_factors(count: int, evidence: Evidence) -> Floats:
    gravest = np.zeros(count)
    for flag in evidence.flags:
        gravest[flag.index] = max(gravest[flag.index], flag.severity)
    factors = 1 + (_GRAVEST_FLAG_ODDS - 1) * gravest
    if evidence.without_eeg is not None:
        factors[evidence.without_eeg] *= _WITHOUT_EEG_ODDS
    return factors


def _as_the_scoring_names_them(used: set[Stage]) -> list[Stage]:
    """A scoring of wake and sleep is not offered N2."""
    coarse = [stage for stage in (Stage.NREM, Stage.SLEEP) if stage in used]
    return [
        fine if fine in used else next((stage for stage in coarse if stage.covers(fine)), fine)
        for fine in AASM_STAGES
    ]
