"""From a probability for each second to arousals and periods of wake."""

from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.signals.runs import find_runs, runs_mask

SLEEP_BEFORE_S = 10
SHORTEST_AROUSAL_S = 3
SHORTEST_WAKE_S = 15


class Thresholds(NamedTuple):
    arousal: float = 0.5
    wake: float = 0.5


class Probabilities(NamedTuple):
    """A value a second, NaN where there is no EEG."""

    arousal: Floats
    wake: Floats


def wake_seconds(wake: Floats, threshold: float) -> Bools:
    """Periods less than 15 s apart are joined, and then those under 15 s are dropped."""
    runs = find_runs(wake > threshold, bridge=SHORTEST_WAKE_S - 1, shortest=SHORTEST_WAKE_S)
    return runs_mask(*runs, len(wake))


def arousal_seconds(probabilities: Probabilities, thresholds: Thresholds) -> Bools:
    """Arousals less than 10 s apart are joined, and then those under 3 s are dropped.

    Beyond the paper, one is dropped if the person was already awake 10 s before it.
    """
    starts, stops = find_runs(
        probabilities.arousal > thresholds.arousal,
        bridge=SLEEP_BEFORE_S - 1,
        shortest=SHORTEST_AROUSAL_S,
    )
    awake = wake_seconds(probabilities.wake, thresholds.wake)
    from_sleep = ~awake[np.maximum(starts - SLEEP_BEFORE_S, 0)]
    return runs_mask(starts[from_sleep], stops[from_sleep], len(awake))
