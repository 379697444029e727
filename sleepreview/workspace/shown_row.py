"""A montage's row on a recording: the points to draw for a page, and the values at its edges."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.montage import Row, usual_row
from sleepreview.domain.recording import MICROVOLTS, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.signals.decimate import extremes, interpolated
from sleepreview.signals.display_filter import FilteredChannel, filtered, finite_runs
from sleepreview.signals.measurement import Measurement, measure
from sleepreview.workspace.montage_fit import channel_of, is_envelope

_ROUND_STEPS = (1.0, 1.5, 2.0, 3.0, 5.0, 7.0)
_LEVEL_ROLES = (
    Role.SPO2,
    Role.PULSE,
    Role.POSITION,
    Role.ACTIVITY,
    Role.ACCELEROMETER,
    Role.TEMPERATURE,
    Role.SKIN_CONDUCTANCE,
)
_BREATH_ROLES = (Role.AIRFLOW, Role.NASAL_PRESSURE, Role.CHEST, Role.ABDOMEN)
_SMOOTHED_BELOW_HZ = 3.0
_SMOOTHING = 6
_GLANCES = 12
_GLANCE_S = 20.0
_SPO2_SCALE = 15.0
# An oximeter that has lost the finger writes 0 or 127.
_PLAUSIBLE_SPO2 = (30.0, 100.5)


class Line(NamedTuple):
    times_s: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """A line for each stretch between gaps. `bottom` and `top` are the row's edge values."""

    lines: tuple[Line, ...]
    bottom: float
    top: float


class ShownRow:
    def __init__(self, row: Row, recording: Recording) -> None:
        self.row = row
        self.channel = channel_of(row, recording)
        self._reader = FilteredChannel(self.channel, row.filters)
        self.filters = self._reader.filters
        self.drawn_scale = 0.0
        """The scale of the last wave that was drawn, which a fitted row may have widened."""
        self.is_level = not self.filters.low_hz and (
            row.role in _LEVEL_ROLES or is_envelope(self.channel)
        )
        """A level such as SpO2 is read off a scale, where a wave swings about its middle."""

    @property
    def title(self) -> str:
        """A chin derivation is often named by its electrodes' numbers alone, such as `1-2`."""
        label = self.row.label
        numbered = self.row.role is Role.CHIN and sum(map(str.isalpha, label)) < 2
        return f"Chin {label}" if numbered else label

    @property
    def has_unusual_band(self) -> bool:
        usual = usual_row(self.row.channel, self.row.role).filters.at_rate(self.channel.rate_hz)
        return (self.filters.low_hz, self.filters.high_hz) != (usual.low_hz, usual.high_hz)

    @property
    def unit(self) -> str:
        return "µV" if self.channel.unit == MICROVOLTS else self.channel.unit

    @property
    def scale(self) -> float:
        """How much of the unit fills the row's height."""
        if self.row.scale:
            return self.row.scale
        if self._is_percent:
            return _SPO2_SCALE
        low, high = self._usual_range
        return round_step((high - low) * 1.05 or abs(high) or 1.0, 1, inclusive=True)

    def curve(self, page: Span, columns: int) -> Curve:
        """At most a few points for each of `columns` pixels."""
        rate_hz = self.channel.rate_hz
        first = math.floor(page.start_s * rate_hz)
        samples = self._plausible(self._reader.samples(first, math.ceil(page.stop_s * rate_hz) + 1))
        bucket = int(page.duration_s * rate_hz / max(columns, 1))
        lines = []
        for start, stop in finite_runs(samples):
            if rate_hz < _SMOOTHED_BELOW_HZ and self.row.role in _BREATH_ROLES:
                values = interpolated(samples[start:stop], _SMOOTHING)
                places = first + start + np.arange(len(values)) / _SMOOTHING
                lines.append(Line(places / rate_hz, values))
            else:
                kept = start + extremes(samples[start:stop], bucket, phase=first + start)
                lines.append(Line((first + kept) / rate_hz, samples[kept]))
        low, high = self._limits(lines)
        return Curve(tuple(lines), *((high, low) if self.row.negative_up else (low, high)))

    def measure(self, span: Span) -> Measurement:
        """Of the filtered signal, as it is drawn."""
        rate_hz = self.channel.rate_hz
        first, last = round(span.start_s * rate_hz), round(span.stop_s * rate_hz) + 1
        samples = self._plausible(filtered(self.channel, self.filters, first, last))
        return measure(samples, rate_hz, span.duration_s)

    def _limits(self, lines: list[Line]) -> tuple[float, float]:
        scale = self.scale
        if self._is_percent:
            # A deep desaturation is what the row is there to show, so it is never cut off.
            lowest = min((float(line.values.min()) for line in lines), default=100.0)
            bottom = 100 - scale
            return bottom if self.row.scale else min(bottom, 5 * math.floor(lowest / 5)), 100.0
        if self.is_level:
            step = 10.0 ** math.floor(math.log10(scale) - 1)
            bottom = math.floor(self._usual_range[0] / step) * step
            return bottom, bottom + scale
        if not self.row.scale and self.row.role in _BREATH_ROLES and lines:
            # These sensors drift as the sleeper turns, and a clipped breath looks flow-limited.
            low, high = np.percentile(np.concatenate([line.values for line in lines]), (2, 98))
            swing = 2 * max(-low, high) if self.filters.low_hz else high - low
            scale = round_step(float(swing), 1) if swing > 1.1 * scale else scale
        self.drawn_scale = scale
        middle = 0.0
        if not self.filters.low_hz and lines:
            middle = float(np.median(np.concatenate([line.values for line in lines])))
        elif self.row.role is Role.ECG:
            # The R wave stands on one side only.
            low, high = self._usual_range
            middle = scale * (low + high) / 2 / max(high - low, scale)
        return middle - scale / 2, middle + scale / 2

    @cached_property
    def _usual_range(self) -> tuple[float, float]:
        """From glances across the night, so that the scale stays put from page to page."""
        glances = [glance for glance in self._glances() if len(glance) and self._counts(glance)]
        if not glances:
            return 0.0, 0.0
        lows, highs = [float(g.min()) for g in glances], [float(g.max()) for g in glances]
        if not self.is_level:
            swings = np.subtract(highs, lows)
            usual = int(np.argsort(swings)[len(swings) * 2 // 3])
            return lows[usual], highs[usual]
        from_zero = is_envelope(self.channel) or self.row.role is Role.ACTIVITY
        return 0.0 if from_zero else min(lows), float(np.percentile(highs, 90))

    def _counts(self, glance: Floats) -> bool:
        return self.is_level or bool(np.ptp(glance) > 0)

    def _glances(self) -> Iterable[Floats]:
        count = self.channel.sample_count
        length = max(round(_GLANCE_S * self.channel.rate_hz), 32)
        for place in range(_GLANCES):
            first = max(0, count - length) * (2 * place + 1) // (2 * _GLANCES)
            samples = filtered(self.channel, self.filters, first, first + length)
            yield samples[np.isfinite(samples)]

    @cached_property
    def _is_percent(self) -> bool:
        if not (self.is_level and self.row.role is Role.SPO2):
            return False
        return self.channel.unit == "%" or 70 <= self._usual_range[1] <= _PLAUSIBLE_SPO2[1]

    def _plausible(self, samples: Floats) -> Floats:
        if not self._is_percent:
            return samples
        low, high = _PLAUSIBLE_SPO2
        return np.where((samples >= low) & (samples <= high), samples, np.nan)


def round_step(value: float, direction: int, *, inclusive: bool = False) -> float:
    """The next round number (1, 1.5, 2, 3, 5, 7, 10…) above or below a positive value."""
    decade = math.floor(math.log10(value))
    steps = [float(f"{step}e{decade + shift}") for shift in (-1, 0, 1) for step in _ROUND_STEPS]
    slack = value * (-1e-6 if inclusive else 1e-6)
    if direction > 0:
        return min(step for step in steps if step > value + slack)
    return max(step for step in steps if step < value - slack)


def readings(curve: Curve, page: Span, slots: int) -> list[tuple[float, float]]:
    """A time and a value in each slot of the page: its dip or peak if it has one."""
    if not curve.lines:
        return []
    times_s = np.concatenate([line.times_s for line in curve.lines])
    values = np.concatenate([line.values for line in curve.lines])
    edges = np.searchsorted(times_s, np.linspace(*page, max(slots, 1) + 1)).tolist()
    parts = [(start, values[start:stop]) for start, stop in pairwise(edges) if stop > start]
    lows, highs = [part.min() for _, part in parts], [part.max() for _, part in parts]
    chosen = []
    for slot, (start, part) in enumerate(parts):
        near = slice(max(slot - 1, 0), slot + 2)
        value = part[len(part) // 2]
        if lows[slot] == min(lows[near]) < max(lows[near]):
            value = lows[slot]
        elif highs[slot] == max(highs[near]) > min(highs[near]):
            value = highs[slot]
        places = np.flatnonzero(part == value)
        chosen.append((float(times_s[start + places[len(places) // 2]]), float(value)))
    return chosen
