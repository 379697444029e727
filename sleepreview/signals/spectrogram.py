"""The night's spectrogram, a column an epoch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.stage import EPOCH_S

_WINDOW_S = 4.0
_LOWEST_HZ = 0.5
_HIGHEST_HZ = 25.0
_EPOCHS_AT_ONCE = 20
_PREFERRED_ROLES = (Role.EEG_CENTRAL, Role.EEG_FRONTAL, Role.EEG, Role.EEG_OCCIPITAL)


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """`power_db` has a row an epoch, NaN where the signal is missing or flat."""

    channel: str
    frequencies_hz: Floats
    power_db: Floats

    @cached_property
    def shades(self) -> Floats:
        """Power from 0 to 1, between this night's own quiet and loud."""
        finite = self.power_db[np.isfinite(self.power_db)]
        low, high = np.percentile(finite, (3, 98)) if finite.size else (0.0, 1.0)
        return np.asarray(np.clip((self.power_db - low) / max(high - low, 1e-6), 0, 1))


def night_spectrogram(recording: Recording, progress: Progress | None = None) -> Spectrogram:
    """Welch's method with 4 s Hann windows, on a central EEG by preference."""
    channels = [c for c in recording.with_role(*_PREFERRED_ROLES) if c.rate_hz >= 8]
    if not channels:
        raise Unavailable("The spectrogram needs an EEG channel.")
    channel = channels[0]
    window = np.hanning(round(_WINDOW_S * channel.rate_hz)).astype(np.float32)
    hz = np.fft.rfftfreq(len(window), 1 / channel.rate_hz)
    kept = (hz >= _LOWEST_HZ) & (hz <= _HIGHEST_HZ)
    count = recording.epoch_count
    power = np.empty((count, int(kept.sum())), np.float32)
    for first in range(0, count, _EPOCHS_AT_ONCE):
        (progress or Progress()).report(first / count, "Drawing the spectrogram")
        last = min(first + _EPOCHS_AT_ONCE, count)
        power[first:last] = _densities(channel, first, last, window)[:, kept]
    power[~(power > 0)] = np.nan
    return Spectrogram(channel.label, hz[kept], 10 * np.log10(power))


def _densities(channel: Channel, first: int, last: int, window: Floats) -> Floats:
    samples = channel.read(first * EPOCH_S, last * EPOCH_S + 1)
    offsets_s = np.arange(0, EPOCH_S - _WINDOW_S + 0.1, _WINDOW_S / 2)
    starts_s = np.arange(last - first)[:, None] * EPOCH_S + offsets_s
    pieces = sliding_window_view(samples, len(window))[(starts_s * channel.rate_hz).astype(int)]
    whole = np.isfinite(pieces).all(axis=2)
    pieces[~whole] = 0
    pieces -= pieces[:, :, :1].copy()  # A flat piece becomes exactly zero.
    pieces -= pieces.mean(axis=2, keepdims=True)
    power = (np.abs(np.fft.rfft(pieces * window)) ** 2).sum(axis=1)
    per_hz = 2 / (channel.rate_hz * float(np.sum(window**2)))
    return np.asarray(power * per_hz / np.maximum(whole.sum(axis=1, keepdims=True), 1))
