"""The cohort as a whole: scores by night, condition and group, and the patterns of verdicts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sleepreview.checks.verdicts import Outcome, Score, Verdict
from sleepreview.domain.arrays import Bools, Ints
from sleepreview.domain.stage import Stage
from sleepreview.reports.cohort.clinical import Clinical
from sleepreview.reports.cohort.night_result import Night, NightResult
from sleepreview.reports.cohort.outcome import Model
from sleepreview.reports.cohort.sleepiness import Sleepiness
from sleepreview.reports.findings import Choices

OUTCOMES = (Outcome.MET, Outcome.VIOLATED, Outcome.UNTESTABLE)
MET, VIOLATED, UNTESTABLE = range(3)
ALL = "All"


class Group(NamedTuple):
    column: str
    name: str
    nights: Bools


class Cluster(NamedTuple):
    """The nights with the same verdict on every condition of a signal. 1 is the largest."""

    number: int
    pattern: Ints
    nights: Ints


@dataclass(frozen=True, eq=False)
class Cohort:
    """`nights`, `results` and `clinical` have the same order, and hold the failed nights too."""

    nights: Sequence[Night]
    results: Sequence[NightResult]
    choices: Choices
    clinical: Clinical | None = None
    model: Model | None = None
    sleepiness: Sleepiness | None = None
    warnings: tuple[str, ...] = ()
    resumed: int = 0

    @cached_property
    def done(self) -> Bools:
        return np.array([not result.error for result in self.results])

    @property
    def condition_names(self) -> list[str]:
        return [condition.name for condition in self.choices.conditions.conditions]

    @cached_property
    def outcomes(self) -> Ints:
        """Places in `OUTCOMES`: a row a night, a column a condition."""
        places = {outcome.value: place for place, outcome in enumerate(OUTCOMES)}
        failed = [UNTESTABLE] * len(self.condition_names)
        return np.array([[places[v[0]] for v in r.verdicts] or failed for r in self.results])

    @cached_property
    def signals(self) -> dict[str, Ints]:
        """The columns of all conditions, and then of each signal's."""
        conditions = self.choices.conditions
        groups = [conditions.signals[c.signal].group or c.signal for c in conditions.conditions]
        own = {name: np.flatnonzero(np.array(groups) == name) for name in groups if name != ALL}
        return {ALL: np.arange(len(groups)), **own}

    @cached_property
    def stages(self) -> dict[str, Ints]:
        about = [condition.stages for condition in self.choices.conditions.conditions]
        names = [stage for stage in Stage if any(stage in stages for stages in about)]
        return {s.value: np.flatnonzero([s in stages for stages in about]) for s in names}

    def score(self, nights: Bools | int | None = None, columns: Ints | int | None = None) -> Score:
        outcomes = self.outcomes if nights is None else self.outcomes[nights]
        outcomes = outcomes if columns is None else outcomes[..., columns]
        return Score(int(np.sum(outcomes == MET)), int(np.sum(outcomes != UNTESTABLE)))

    @cached_property
    def groups(self) -> list[Group]:
        return [
            Group(column.name, name, nights & self.done)
            for column in (self.clinical.columns if self.clinical else ())
            for name, nights in column.groups().items()
        ]

    @cached_property
    def clusters(self) -> dict[str, list[Cluster]]:
        return {name: self._clusters(columns) for name, columns in self.signals.items()}

    def _clusters(self, columns: Ints) -> list[Cluster]:
        members: dict[bytes, list[int]] = {}
        outcomes = self.outcomes[:, columns]
        for night in np.flatnonzero((outcomes != UNTESTABLE).any(axis=1)).tolist():
            members.setdefault(outcomes[night].tobytes(), []).append(night)
        largest_first = enumerate(sorted(members.values(), key=len, reverse=True), 1)
        return [Cluster(n, outcomes[nights[0]], np.array(nights)) for n, nights in largest_first]

    def trends(self) -> Iterator[Verdict]:
        """As much of each trend's verdict as the sweep of its threshold needs."""
        names = self.condition_names
        for result in self.results:
            for name, (outcome, following, bouts) in zip(names, result.verdicts, strict=False):
                if bouts:
                    yield Verdict(
                        name, Outcome(outcome), "", math.nan, "", "", (), following, bouts
                    )

    @property
    def headline(self) -> str:
        failed, found = int(np.sum(~self.done)), self.score()
        counts = f"Nights: {len(self.results) - failed:,}" + f", and {failed:,} failed" * (
            failed > 0
        )
        if not found.tested:
            return f"{counts}. No condition could be tested: they need heart rate or movement."
        return f"{counts}. Conditions met: {found.share:.1%} of {found.tested:,} testable verdicts."
