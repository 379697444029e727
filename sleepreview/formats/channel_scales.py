"""Electrical channels in microvolts, whatever their header says."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.recording import MICROVOLTS, Channel, ScaleOrigin
from sleepreview.domain.role import EEG_ROLES, ELECTRICAL_ROLES, EOG_ROLES, Role

_MICROVOLTS_IN = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "micro": 1.0, "mikro": 1.0, "n": 1e-3}
_VOLTS = re.compile(r"(m|milli|u|mi[ck]ro|n|)\s?v(?:olts?)?")

_HEAD_ROLES = (*EEG_ROLES, *EOG_ROLES, Role.REFERENCE)
# What `_quiet_rms` gives for an adult's night.
_TYPICAL_UV = {**dict.fromkeys(_HEAD_ROLES, 10.0), Role.CHIN: 3.0, Role.LEG: 3.0, Role.ECG: 100.0}
_HEAD_BAND_HZ, _BODY_BAND_HZ = (0.5, 30.0), (0.5, 45.0)
_WINDOW_S = 4.0
_QUICK_WINDOWS, _THOROUGH_WINDOWS = 6, 400
_LOWEST_RATE_HZ = 30.0
_FEWEST_LEVELS = 12
# How many times larger or smaller than typical a signal may be before its unit is doubted.
_HEAD_TOLERANCE, _BODY_TOLERANCE = 30.0, 200.0
_WHOLE_UNITS = (1e-6, 1e-3, 1.0, 1e3, 1e6)
# How near a whole unit (V, mV, µV) must come to the estimate to be taken for the true one.
_NEAR_IF_STATED, _NEAR_IF_BLANK = 4.0, 2.5


def microvolts_in(unit: str) -> float:
    """Microvolts in one of this unit, or 0 if it is not a voltage."""
    match = _VOLTS.fullmatch(re.sub("â?[µμ]|\ufffd|\\?", "u", unit.strip().lower()))
    return _MICROVOLTS_IN[match[1]] if match else 0.0


def in_microvolts(
    channels: Sequence[Channel], scales: Mapping[str, float]
) -> tuple[list[Channel], list[str]]:
    """The channels, and a warning for each whose scale had to be estimated."""
    judged = [c for c in channels if c.role in ELECTRICAL_ROLES and c.label not in scales]
    estimates = _Estimates(judged)
    converted, warnings = [], []
    for channel in channels:
        stated = microvolts_in(channel.unit)
        if channel.label in scales:
            converted.append(_scaled(channel, scales[channel.label], ScaleOrigin.USER))
        elif channel not in judged:
            converted.append(replace(channel, unit=MICROVOLTS) if stated == 1 else channel)
        elif (scale := estimates.scale(channel)) == stated:
            converted.append(_scaled(channel, stated, ScaleOrigin.HEADER))
        else:
            converted.append(_scaled(channel, scale, ScaleOrigin.ESTIMATED))
            warnings.append(_warning(channel, scale))
    return converted, warnings


def _warning(channel: Channel, scale: float) -> str:
    if not channel.unit:
        fault = "has no unit"
    elif microvolts_in(channel.unit):
        fault = f"has values that are implausible for its unit, {channel.unit}"
    else:
        fault = f"has the unit {channel.unit!r}, which is not a voltage"
    return (
        f"{channel.label} {fault}. Its scale is estimated as {scale:.7g} µV per unit, so its "
        f'amplitudes are uncertain. If you know it, give --scale "{channel.label}=MICROVOLTS".'
    )


def _scaled(channel: Channel, scale: float, origin: ScaleOrigin) -> Channel:
    if scale == 1:
        return replace(channel, unit=MICROVOLTS, scale_origin=origin)

    def source(first: int, last: int) -> Floats:
        samples = channel.source(first, last)
        samples *= np.float32(scale)
        return samples

    extent = None
    if channel.range:
        low, high = sorted(limit * scale for limit in channel.range)
        extent = low, high
    return replace(channel, unit=MICROVOLTS, source=source, scale_origin=origin, range=extent)


class _Estimates:
    """Channels that were stored alike share one scale.

    That keeps their true proportions, which derivations need, and stops one dead or loose
    electrode from being blown up or shrunk to look like a good one.
    """

    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels = channels
        self._sizes: dict[tuple[str, int], float] = {}

    def scale(self, channel: Channel) -> float:
        stated = microvolts_in(channel.unit)
        tolerance = _HEAD_TOLERANCE if channel.role in _HEAD_ROLES else _BODY_TOLERANCE
        if stated and _within(stated * self._size(channel, _QUICK_WINDOWS), tolerance / 3):
            return stated
        alike = [other for other in self._channels if _stored_alike(channel, other)]
        for roles in (EEG_ROLES, _HEAD_ROLES, (channel.role,)):
            peers = [other for other in alike if other.role in roles][:8]
            if sizes := [size for c in peers if (size := self._size(c, _THOROUGH_WINDOWS))]:
                scale = _choose(stated, sizes, tolerance)
                return stated if self._is_loose_lead(channel, scale) else scale
        return stated or 1.0

    def _is_loose_lead(self, channel: Channel, scale: float) -> bool:
        """Too large by no whole unit, among channels for which the same unit is right."""
        stated = microvolts_in(channel.unit)
        if scale >= stated or scale in _WHOLE_UNITS:
            return False
        others = [c for c in self._channels if c.unit == channel.unit and c.role in EEG_ROLES]
        return any(_within(stated * self._size(c, _QUICK_WINDOWS), _HEAD_TOLERANCE) for c in others)

    def _size(self, channel: Channel, windows: int) -> float:
        """The stored values' size, where 1 would be typical if they were microvolts."""
        key = channel.label, windows
        if key not in self._sizes:
            self._sizes[key] = _quiet_rms(channel, windows) / _TYPICAL_UV[channel.role]
        return self._sizes[key]


def _choose(stated: float, sizes: list[float], tolerance: float) -> float:
    if any(_within(stated * size, tolerance) for size in sizes):
        return stated
    size = median(sizes)
    for whole in _WHOLE_UNITS if stated else _WHOLE_UNITS[2:]:
        if _within(whole * size, _NEAR_IF_STATED if stated else _NEAR_IF_BLANK):
            return whole
    return float(f"{1 / size:.3g}")


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor <= ratio <= factor


def _stored_alike(a: Channel, b: Channel) -> bool:
    if a.unit != b.unit or not (a.range and b.range):
        return a.unit == b.unit
    return _within((a.range[1] - a.range[0]) / (b.range[1] - b.range[0] or 1.0), 20)


def _quiet_rms(channel: Channel, windows: int) -> float:
    """The lower quartile over windows spread through the recording; 0 if none holds a signal.

    The band leaves out drift and mains. The quartile leaves out movement and loose leads, and
    hardly depends on how much deep sleep there is.
    """
    size = min(round(_WINDOW_S * channel.rate_hz), channel.sample_count)
    if channel.rate_hz < _LOWEST_RATE_HZ or size < _FEWEST_LEVELS:
        return 0.0
    count = min(windows, channel.sample_count // size)
    firsts = ((np.arange(count) + 0.5) / count * (channel.sample_count - size)).astype(int)
    rows = np.array([channel.source(first, first + size) for first in firsts.tolist()], float)
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[np.count_nonzero(np.diff(np.sort(rows)), axis=1) >= _FEWEST_LEVELS]
    if not len(rows):
        return 0.0
    taper = np.hanning(size)
    power = np.abs(np.fft.rfft((rows - rows.mean(axis=1, keepdims=True)) * taper)) ** 2
    low_hz, high_hz = _HEAD_BAND_HZ if channel.role in _HEAD_ROLES else _BODY_BAND_HZ
    frequency_hz = np.fft.rfftfreq(size, 1 / channel.rate_hz)
    in_band = power[:, (frequency_hz >= low_hz) & (frequency_hz <= high_hz)].sum(axis=1)
    return float(np.sqrt(np.quantile(in_band, 0.25) * 2 / (size * (taper**2).sum())))
