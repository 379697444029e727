"""A night's signals, a value an epoch, sorted by the stages of one scoring."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from sleepreview.checks.conditions import Conditions
from sleepreview.checks.sequence import places_of
from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.signals.runs import find_runs, reduce_runs

Signals = Mapping[str, Floats]
"""By the names of the conditions file. NaN where an epoch has no value."""

_WORDS = {Stage.W: "wake", Stage.SLEEP: "sleep"}


def stage_words(stage: Stage) -> str:
    return _WORDS.get(stage, stage.value)


def number_words(value: float, digits: int = 3) -> str:
    return f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"


class Trends(NamedTuple):
    """For each bout, the change from its start to its end along a straight line."""

    starts: Ints
    stops: Ints
    changes: Floats


class StagedSignals:
    def __init__(self, hypnogram: Hypnogram, signals: Signals, conditions: Conditions) -> None:
        self.hypnogram, self.conditions = hypnogram, conditions
        self._places = places_of(hypnogram)
        self._values = possible(signals, conditions)

    def mask(self, *stages: Stage) -> Bools:
        """As `Hypnogram.mask`, but by look-up: a night needs a hundred of them."""
        return _within(stages)[self._places]

    def values(self, signal: str) -> Floats:
        found = self._values.get(signal)
        return np.full(len(self.hypnogram), np.nan) if found is None else found

    def where(self, signal: str, mask: Bools) -> Floats:
        chosen = self.values(signal)[mask]
        return chosen[np.isfinite(chosen)]

    def trends(self, signal: str, stage: Stage) -> Trends:
        """Of the bouts that have enough values."""
        shortest, values = self.conditions.shortest_bout_epochs, self.values(signal)
        starts, stops = find_runs(self.mask(stage), shortest=shortest)
        known = np.isfinite(values)
        x, y = np.arange(len(values), dtype=float) * known, np.nan_to_num(values)
        n, sx, sy, sxx, sxy = (
            reduce_runs(np.add, terms, starts, stops) for terms in (known, x, y, x * x, x * y)
        )
        kept = n >= np.maximum(shortest, (stops - starts) / 2)
        slopes = (n * sxy - sx * sy)[kept] / (n * sxx - sx * sx)[kept]
        # Rounding must not give a level bout a direction.
        slopes[np.abs(slopes) < 1e-9 * np.abs(sy / np.maximum(n, 1))[kept]] = 0
        return Trends(starts[kept], stops[kept], slopes * (stops - starts - 1)[kept])


@cache
def _within(stages: tuple[Stage, ...]) -> Bools:
    return Hypnogram(tuple(Stage)).mask(*stages)


def impossible(signals: Signals, conditions: Conditions, name: str) -> Bools | bool:
    """Where a signal is outside the range that the conditions file allows it."""
    if name not in signals:
        return False
    spec, values = conditions.signals[name], signals[name]
    lowest = -np.inf if spec.lowest is None else spec.lowest
    highest = np.inf if spec.highest is None else spec.highest
    return (values < lowest) | (values > highest) | np.isinf(values)


def possible(signals: Signals, conditions: Conditions) -> Signals:
    """The signals that the conditions file names, without their impossible values."""
    kept = {}
    for name, spec in conditions.signals.items():
        if name in signals:
            own, spoiled = (impossible(signals, conditions, n) for n in (name, spec.spoiled_with))
            kept[name] = np.where(own | spoiled, np.nan, signals[name])
    return kept
