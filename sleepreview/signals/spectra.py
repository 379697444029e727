"""Short spectra at regular steps through a night."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from sleepreview.domain.arrays import Floats

_WINDOWS_AT_ONCE = 4096


@dataclass(frozen=True)
class Spectra:
    """`power_uv2` has a row a step, centred on that step, and a column for each frequency."""

    frequencies_hz: Floats
    power_uv2: Floats

    def band(self, low_hz: float, high_hz: float) -> Floats:
        """Power at each step from `low_hz` to `high_hz`, both included."""
        return np.asarray(self.columns(low_hz, high_hz).sum(axis=1))

    def columns(self, low_hz: float, high_hz: float) -> Floats:
        return self.power_uv2[:, self._columns(low_hz, high_hz)]

    def peak_hz(self, low_hz: float, high_hz: float) -> Floats:
        columns = self._columns(low_hz, high_hz)
        return np.asarray(self.frequencies_hz[columns][self.power_uv2[:, columns].argmax(axis=1)])

    def _columns(self, low_hz: float, high_hz: float) -> slice:
        first = np.searchsorted(self.frequencies_hz, low_hz - 1e-6)
        return slice(first, np.searchsorted(self.frequencies_hz, high_hz + 1e-6))


def short_spectra(
    samples: Floats, rate_hz: float, *, window_s: float, step_s: float, highest_hz: float
) -> Spectra:
    """Hann-windowed periodograms, scaled so that a sine's bins sum to its mean square."""
    width, step = round(window_s * rate_hz), round(step_s * rate_hz)
    count = len(samples) // step
    padded = np.pad(samples, ((width - step) // 2, width), mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, width)[::step][:count]
    taper = np.hanning(width + 1)[:-1].astype(np.float32)
    frequencies_hz = fft.rfftfreq(width, 1 / rate_hz)
    frequencies_hz = frequencies_hz[frequencies_hz <= highest_hz]
    power = np.empty((count, len(frequencies_hz)), dtype=np.float32)
    for first in range(0, count, _WINDOWS_AT_ONCE):
        part = slice(first, first + _WINDOWS_AT_ONCE)
        bins = fft.rfft(windows[part] * taper)[:, : len(frequencies_hz)]
        power[part] = bins.real**2 + bins.imag**2
    power *= 2 / (width * float(np.sum(taper**2)))
    return Spectra(frequencies_hz, power)
