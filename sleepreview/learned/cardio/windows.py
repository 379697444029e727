"""Cutting a signal into SleePic's windows as it arrives, and each window's spectrum."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from sleepreview.domain.arrays import Floats

WINDOWS_S = (5, 10, 20, 40)
WINDOW_S = 20
POWER_FLOOR = 2.0**-14
"""Added to each bin's share of the power, so that rounding in empty bins does not count."""

_LONGEST_HOP_S = 10
_FEWEST_SAMPLES = 4


class Input(StrEnum):
    """`BEATS` stands in for the ECG: a spike of one height at each beat."""

    ECG = "ecg"
    BEATS = "beats"
    BREATHING = "breathing"

    @property
    def rate_hz(self) -> float:
        return 25.6 if self is Input.BREATHING else 51.2

    @property
    def words(self) -> str:
        return {Input.ECG: "ECG", Input.BEATS: "heartbeats"}.get(self, self.value)

    def size(self, window_s: int) -> int:
        """Samples in a window: always a power of two."""
        return round(self.rate_hz * window_s)


def hop_s(window_s: int) -> int:
    """A window ends this often, and so one ends with every epoch."""
    return min(window_s, _LONGEST_HOP_S)


@dataclass
class Cutter:
    """Gives a window at each hop, from that window's samples alone.

    Nothing else is remembered, so the answers cannot depend on how the signal was chunked.
    """

    signal: Input
    rate_hz: float
    window_s: int

    def __post_init__(self) -> None:
        self._samples: Floats = np.empty(0, dtype=np.float32)
        self._dropped = 0
        self._hops = 0

    def feed(self, chunk: Floats) -> Floats:
        """A row for each window that the chunk completes: NaN if it is flat or has a gap."""
        self._samples = np.concatenate([self._samples, chunk], dtype=np.float32)
        windows = []
        while (stop := self._position(self._hops + 1, 0)) <= len(self._samples):
            self._hops += 1
            first = self._position(self._hops, self.window_s)
            windows.append(self._conditioned(self._samples[first:stop] if first >= 0 else None))
        spent = min(max(self._position(self._hops + 1, self.window_s), 0), len(self._samples))
        self._samples, self._dropped = self._samples[spent:], self._dropped + spent
        return np.array(windows, dtype=np.float32).reshape(-1, self.signal.size(self.window_s))

    def _position(self, hops: int, earlier_s: int) -> int:
        time_s = hops * hop_s(self.window_s) - earlier_s
        return math.ceil(round(time_s * self.rate_hz, 6)) - self._dropped

    def _conditioned(self, samples: Floats | None) -> Floats:
        """At the device's rate, without its mean, and with a peak of 1: belts have no unit."""
        size = self.signal.size(self.window_s)
        if samples is not None and len(samples) >= _FEWEST_SAMPLES and np.ptp(samples) > 0:
            centred = samples - samples.mean(dtype=np.float64)
            resampled = np.fft.irfft(np.fft.rfft(centred), size)
            if (peak := np.abs(resampled).max()) > 0:
                return np.asarray(resampled / peak)
        return np.full(size, np.nan)


def taper(size: int) -> Floats:
    return np.hamming(size)


def log_spectra(windows: Floats) -> Floats:
    """For each window, log2 of every bin's share of its power."""
    power = np.abs(np.fft.rfft(windows * taper(windows.shape[1]))) ** 2
    return np.asarray(np.log2(power / power.sum(axis=1, keepdims=True) + POWER_FLOOR))
