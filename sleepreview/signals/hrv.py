"""Heart rate and its variability for each epoch, from normal-to-normal intervals."""

import warnings
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.body import Beats, Series
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import EPOCH_S

Engine = Literal["scipy", "pyhrv"]
BANDS_HZ = {"lf": (0.04, 0.15), "hf": (0.15, 0.4)}

_RATE_HZ = 4
_FFT_SIZE = 4096
_LEAST_EPOCH_COVER = 0.5
_LEAST_WINDOW_COVER = 0.8
_LONGEST_SPLINE_STEP_S = 3.0
_WINDOWS_AT_ONCE = 256


def heart_by_epoch(
    beats: Beats,
    count: int,
    *,
    window_s: float,
    engine: Engine = "scipy",
    progress: Progress | None = None,
) -> dict[str, Floats]:
    """HR (bpm) and HRV (SDNN, ms) within each epoch; LF and HF (ms²) in a window centred on it.

    A value is NaN where normal intervals fill too little of its epoch or window.
    """
    intervals = beats.intervals
    centres_s = (np.arange(count) + 0.5) * EPOCH_S
    epochs = _Windows(intervals, centres_s, EPOCH_S, _LEAST_EPOCH_COVER)
    windows = _Windows(intervals, centres_s, window_s, _LEAST_WINDOW_COVER)
    in_time, in_frequency = np.full((2, count, 2), np.nan)
    if engine == "pyhrv":
        by_time, by_frequency = _pyhrv()
        in_time[epochs.usable] = epochs.each(by_time, progress)
        in_frequency[windows.usable] = windows.each(by_frequency, progress)
    else:
        in_time[epochs.usable] = epochs.each(_rate_and_spread, progress)
        in_frequency[windows.usable] = _band_powers(intervals, centres_s[windows.usable], window_s)
    (rate, spread), (low, high) = in_time.T, in_frequency.T
    ratio = low / np.where(high > 0, high, np.nan)
    return {"HR": rate, "HRV": spread, "LF": low, "HF": high, "LF:HF": ratio}


_Measure = Callable[[Floats], tuple[float, float]]


class _Windows:
    def __init__(self, intervals: Series, centres_s: Floats, width_s: float, cover: float) -> None:
        self._intervals_ms = intervals.values * 1000
        self._firsts: Ints = np.searchsorted(intervals.times_s, centres_s - width_s / 2)
        self._stops: Ints = np.searchsorted(intervals.times_s, centres_s + width_s / 2)
        filled_s = np.r_[0, np.cumsum(intervals.values)]
        self.usable = filled_s[self._stops] - filled_s[self._firsts] >= cover * width_s

    def each(self, measure: _Measure, progress: Progress | None) -> Floats:
        results = []
        for first, stop in zip(self._firsts[self.usable], self._stops[self.usable], strict=True):
            if progress:
                progress.check()
            results.append(measure(self._intervals_ms[first:stop]))
        return np.reshape(results, (-1, 2))


def _rate_and_spread(intervals_ms: Floats) -> tuple[float, float]:
    return float(np.mean(60_000 / intervals_ms)), float(np.std(intervals_ms, ddof=1))


def _band_powers(intervals: Series, centres_s: Floats, window_s: float) -> Floats:
    from scipy.signal import periodogram

    powers = np.empty((len(centres_s), len(BANDS_HZ)))
    if not len(centres_s):
        return powers
    curve = _curve_ms(intervals)
    offsets_s = np.arange(-window_s / 2, window_s / 2, 1 / _RATE_HZ)
    for first in range(0, len(centres_s), _WINDOWS_AT_ONCE):
        part = slice(first, first + _WINDOWS_AT_ONCE)
        samples = curve(np.clip(centres_s[part, None] + offsets_s, *intervals.times_s[[0, -1]]))
        hz, density = periodogram(samples, _RATE_HZ, "hamming", _FFT_SIZE)
        for column, (low_hz, high_hz) in enumerate(BANDS_HZ.values()):
            powers[part, column] = density[:, (hz >= low_hz) & (hz < high_hz)].sum(axis=1) * hz[1]
    return powers


def _curve_ms(intervals: Series) -> Any:
    """A cubic spline, held to a straight line across holes, where it would swing wildly."""
    from scipy.interpolate import CubicSpline

    times_s = intervals.times_s
    holes = np.flatnonzero(np.diff(times_s) > _LONGEST_SPLINE_STEP_S)
    pegs_s = [np.arange(times_s[hole] + 1, times_s[hole + 1] - 0.5) for hole in holes]
    knots_s = np.sort(np.concatenate([times_s, *pegs_s]))
    return CubicSpline(knots_s, np.interp(knots_s, times_s, intervals.values * 1000))


def _pyhrv() -> tuple[_Measure, _Measure]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            from pyhrv import frequency_domain, time_domain
    except ImportError as error:
        raise Unavailable(
            f"The pyhrv engine could not be loaded ({error}). "
            "Install sleepreview with its pyhrv extra, or use the scipy engine."
        ) from error

    def by_time(intervals_ms: Floats) -> tuple[float, float]:
        rate = time_domain.hr_parameters(intervals_ms)["hr_mean"]
        return rate, time_domain.sdnn(intervals_ms)["sdnn"]

    def by_frequency(intervals_ms: Floats) -> tuple[float, float]:
        bands = {"ulf": None, "vlf": (0.0, BANDS_HZ["lf"][0]), **BANDS_HZ}
        # Any other mode opens a figure.
        with warnings.catch_warnings():
            # It asks for segments longer than the window, and so gets the window.
            warnings.filterwarnings("ignore", "nperseg")
            found = frequency_domain.welch_psd(intervals_ms, fbands=bands, mode="dev")[0]
        _, low, high = found["fft_abs"]
        return low, high

    return by_time, by_frequency
