"""Movement, from an accelerometer or from a channel of activity."""

from collections.abc import Sequence

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.body import Series
from sleepreview.domain.recording import Channel

SUMMARY_S = 15.0
"""Watches report movement at this step."""

_RAW_PERIOD_S = 1.0
_HIGHEST_RATE_HZ = 20.0
# One g in the units that devices use: g, m/s², 1/64 g, cm/s² or mg.
_GRAVITIES = (1.0, 9.80665, 64.0, 1000.0)
_MILLI = 1000.0


def in_g(acceleration: Series) -> Series | None:
    """Scaled by the unit in which the usual length is 1 g. None if gravity is not in it."""
    length = float(np.median(np.linalg.norm(acceleration.values, axis=1)))
    gravity = next((g for g in _GRAVITIES if 0.7 * g < length < 1.5 * g), None)
    return None if gravity is None else Series(acceleration.times_s, acceleration.values / gravity)


def is_raw(acceleration: Series) -> bool:
    """Whether these are samples, and not a summary of several seconds each."""
    return acceleration.period_s <= _RAW_PERIOD_S


def summarised(acceleration: Series) -> Series:
    """For each axis, the 15 s mean of its largest absolute value in each second."""
    if not is_raw(acceleration):
        return acceleration
    peaks = _reduced(np.maximum, Series(acceleration.times_s, np.abs(acceleration.values)), 1.0)
    return _step_means(peaks)


def activity_from_acceleration(acceleration: Series) -> Series:
    """How far the acceleration moves from one value to the next, in thousandths of its unit."""
    steps = np.linalg.norm(np.diff(acceleration.values, axis=0), axis=1)
    joined = np.diff(acceleration.times_s) < 3 * acceleration.period_s
    moved = Series(acceleration.times_s[1:], _MILLI * steps).where(joined)
    return _step_means(_reduced(np.maximum, moved, 1.0)) if is_raw(acceleration) else moved


def acceleration_from_channels(axes: Sequence[Channel]) -> Series:
    """A column for each channel, at no more than 20 Hz."""
    rate_hz = min(_HIGHEST_RATE_HZ, *(axis.rate_hz for axis in axes))
    count = int(min(axis.sample_count / axis.rate_hz for axis in axes) * rate_hz)
    positions = np.arange(count)
    values = np.column_stack(
        [axis.read()[(positions * (axis.rate_hz / rate_hz)).astype(np.int64)] for axis in axes]
    )
    return Series(positions / rate_hz, values).where(np.isfinite(values.sum(axis=1)))


def activity_from_channel(channel: Channel) -> Series:
    """Counts, or a movement sensor's waveform, as the 15 s mean distance from its resting level."""
    samples = channel.read()
    series = Series(np.arange(len(samples)) / channel.rate_hz, samples).where(np.isfinite(samples))
    if not len(series):
        return series
    resting = np.median(series.values) if series.period_s < _RAW_PERIOD_S else 0.0
    return _step_means(Series(series.times_s, np.abs(series.values - resting)))


def _step_means(series: Series) -> Series:
    totals = _reduced(np.add, series, SUMMARY_S)
    sizes = _reduced(np.add, Series(series.times_s, np.ones_like(series.values)), SUMMARY_S)
    return Series(totals.times_s, totals.values / sizes.values)


def _reduced(reduce: np.ufunc, series: Series, step_s: float) -> Series:
    """A value for each step that has any, at the step's start."""
    if not len(series):
        return series
    steps, firsts = np.unique(series.times_s // step_s, return_index=True)
    values: Floats = reduce.reduceat(series.values, firsts, axis=0, dtype=np.float64)
    return Series(steps * step_s, values)
