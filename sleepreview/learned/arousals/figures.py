"""Tuning the thresholds, and measuring a detector against scorers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools
from sleepreview.domain.stage import Stage
from sleepreview.learned.arousals.evaluation import (
    Counts,
    event_counts,
    leave_one_scorer_out,
    second_counts,
    summed,
)
from sleepreview.learned.arousals.labelled import Labels
from sleepreview.learned.arousals.postprocessing import (
    Probabilities,
    Thresholds,
    arousal_seconds,
    wake_seconds,
)

# From the middle outwards, so that of equally good thresholds the least extreme wins.
_CANDIDATES = sorted((step / 40 for step in range(1, 40)), key=lambda value: abs(value - 0.5))


class Outcome(NamedTuple):
    """One night whose arousals were scored. Only seconds with an EEG and a label count."""

    probabilities: Probabilities
    labels: Labels

    @property
    def judged(self) -> Bools:
        return self.labels.judged & np.isfinite(self.probabilities.arousal)

    def arousals(self, thresholds: Thresholds) -> tuple[Bools, Bools]:
        """The detector's and the scorers'."""
        found = arousal_seconds(self.probabilities, thresholds)
        return found & self.judged, self.labels.arousal & self.judged

    def wake_counts(self, threshold: float) -> Counts:
        known = np.isfinite(self.labels.wake + self.probabilities.wake)
        found = wake_seconds(self.probabilities.wake, threshold)
        return second_counts(found[known], self.labels.wake[known] >= 0.5)

    def arousal_counts(self, thresholds: Thresholds, within: Bools) -> Counts:
        return second_counts(*(mask[within & self.judged] for mask in self.arousals(thresholds)))


def tuned_thresholds(outcomes: Sequence[Outcome]) -> Thresholds:
    """The best wake accuracy, and with it the best F1 of arousal events."""
    wake = max(_CANDIDATES, key=lambda value: _wake(outcomes, value).accuracy or 0)
    pairs = (Thresholds(arousal, wake) for arousal in _CANDIDATES)
    return max(pairs, key=lambda pair: _events(outcomes, pair).f1 or 0)


def figures(outcomes: Sequence[Outcome], thresholds: Thresholds) -> dict[str, Any]:
    """Pooled over the nights, in a form for JSON. What cannot be known is None."""
    seconds = summed(one.arousal_counts(thresholds, one.judged) for one in outcomes)
    by_stage = {
        str(stage): summed(
            one.arousal_counts(thresholds, one.labels.stages[stage])
            for one in outcomes
            if stage in one.labels.stages
        ).false_positive_rate
        for stage in Stage
    }
    return {
        "arousal_events": _named(_events(outcomes, thresholds), "precision", "recall", "f1"),
        "arousal_seconds": _named(seconds, "precision", "recall", "f1"),
        "false_positive_rate": {k: round(v, 4) for k, v in by_stage.items() if v is not None},
        "wake": _named(_wake(outcomes, thresholds.wake), "recall", "specificity", "accuracy"),
        "leave_one_scorer_out": _against_consensus(outcomes, thresholds),
    }


def _events(outcomes: Sequence[Outcome], thresholds: Thresholds) -> Counts:
    return summed(event_counts(*one.arousals(thresholds)) for one in outcomes)


def _wake(outcomes: Sequence[Outcome], threshold: float) -> Counts:
    return summed(one.wake_counts(threshold) for one in outcomes)


def _against_consensus(outcomes: Sequence[Outcome], thresholds: Thresholds) -> object:
    pairs = [
        pair
        for one in outcomes
        for pair in leave_one_scorer_out(
            one.arousals(thresholds)[0], [scorer & one.judged for scorer in one.labels.scorers]
        )
    ]
    if not pairs:
        return None
    return {
        who: _named(summed(counts), "precision", "recall", "f1")
        for who, counts in zip(("scorers", "detector"), zip(*pairs, strict=True), strict=True)
    }


def _named(counts: Counts, *names: str) -> dict[str, float | None]:
    values = {name: getattr(counts, name) for name in names}
    return {name: value and round(value, 4) for name, value in values.items()}
