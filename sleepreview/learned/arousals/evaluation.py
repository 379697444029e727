"""The paper's measures. Every argument is a mask with a value for each second."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools
from sleepreview.signals.runs import find_runs


class Counts(NamedTuple):
    """True and false positives, false and true negatives. A ratio of nothing is None."""

    hits: int = 0
    false_alarms: int = 0
    misses: int = 0
    rejections: int = 0

    @property
    def precision(self) -> float | None:
        return _ratio(self.hits, self.hits + self.false_alarms)

    @property
    def recall(self) -> float | None:
        return _ratio(self.hits, self.hits + self.misses)

    @property
    def f1(self) -> float | None:
        return _ratio(2 * self.hits, 2 * self.hits + self.false_alarms + self.misses)

    @property
    def specificity(self) -> float | None:
        return _ratio(self.rejections, self.rejections + self.false_alarms)

    @property
    def false_positive_rate(self) -> float | None:
        return _ratio(self.false_alarms, self.rejections + self.false_alarms)

    @property
    def accuracy(self) -> float | None:
        return _ratio(self.hits + self.rejections, sum(self))


def _ratio(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def summed(counts: Iterable[Counts]) -> Counts:
    return Counts(*map(sum, zip(*counts, strict=True)))


def second_counts(found: Bools, reference: Bools) -> Counts:
    cells = (found & reference, found & ~reference, ~found & reference, ~found & ~reference)
    return Counts(*(int(cell.sum()) for cell in cells))


def event_counts(found: Bools, reference: Bools) -> Counts:
    """Any overlap makes a hit, but each event counts once: one long event cannot find them all."""
    (starts, stops), (true_starts, true_stops) = find_runs(found), find_runs(reference)
    hits = at = true_at = 0
    while at < len(starts) and true_at < len(true_starts):
        if stops[at] <= true_starts[true_at]:
            at += 1
        elif true_stops[true_at] <= starts[at]:
            true_at += 1
        else:
            hits, at, true_at = hits + 1, at + 1, true_at + 1
    return Counts(hits, len(starts) - hits, len(true_starts) - hits)


def consensus(scorers: Sequence[Bools]) -> Bools:
    """The seconds that at least half of the scorers marked."""
    return np.asarray(2 * np.sum(scorers, axis=0) >= len(scorers))


def leave_one_scorer_out(found: Bools, scorers: Sequence[Bools]) -> list[tuple[Counts, Counts]]:
    """For each scorer, their events and the detector's against the consensus of the others."""
    if len(scorers) < 2:
        return []
    references = (consensus([*scorers[:at], *scorers[at + 1 :]]) for at in range(len(scorers)))
    return [
        (event_counts(scorer, reference), event_counts(found, reference))
        for scorer, reference in zip(scorers, references, strict=True)
    ]
