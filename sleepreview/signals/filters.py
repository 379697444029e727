"""Zero-phase filters, resampling and moving statistics for whole nights, in float32.

The filters multiply the spectrum by the response of a Butterworth filter run both ways. That is
several times faster than running one, and spares every command the slow import of scipy.signal.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage

from sleepreview.domain.arrays import Floats

MAINS_HZ = (50.0, 60.0)
_HIGHEST_SHARE_OF_RATE = 0.47
_NARROW_RATIO = 3.0
_NOTCH_WIDTH_HZ = 4.0
_RINGING_PERIODS = 4
_LEAST_BLOCK = 2**15


def band_pass(
    samples: Floats, rate_hz: float, low_hz: float | None, high_hz: float | None, order: int = 2
) -> Floats:
    """An upper edge that the rate cannot carry is left out."""
    if high_hz is not None and high_hz >= _HIGHEST_SHARE_OF_RATE * rate_hz:
        high_hz = None
    slowest_hz = [hz for hz in (low_hz, high_hz, low_hz and high_hz and high_hz - low_hz) if hz]
    if not slowest_hz:
        return samples

    def gain(length: int) -> Floats:
        return _band_gain(length, rate_hz, low_hz, high_hz, order)

    return _filtered(samples, gain, order * _RINGING_PERIODS * rate_hz / min(slowest_hz) / 2)


def without_mains(samples: Floats, rate_hz: float, low_hz: float | None = None) -> Floats:
    """Notch out both mains frequencies, since a file does not say where it was recorded.

    With `low_hz`, for muscle, slower waves go too, and so do the harmonics and their aliases.
    """
    return _filtered(samples, lambda length: _notch_gain(length, rate_hz, low_hz), 2 * rate_hz)


def band_pass_at(
    samples: Floats, rate_hz: float, new_rate_hz: float, low_hz: float, high_hz: float
) -> Floats:
    """Filter and resample in one. Both ends ring, so the caller needs a margin to discard."""
    length = round(len(samples) * new_rate_hz / rate_hz)
    spectrum = fft.rfft(samples - samples.mean())[: length // 2 + 1]
    spectrum *= _band_gain(length, new_rate_hz, low_hz, high_hz, 2)[: len(spectrum)]
    return np.asarray(fft.irfft(spectrum, length) * np.float32(length / len(samples)))


def _filtered(samples: Floats, gain: Callable[[int], Floats], ringing: float) -> Floats:
    """In overlapping blocks. `ringing` is how many samples a block's edge disturbs."""
    if len(samples) < 2:
        return samples
    margin = int(ringing) + 1
    length = fft.next_fast_len(min(len(samples) + 2 * margin, max(_LEAST_BLOCK, 8 * margin)), True)
    step, response = length - 2 * margin, gain(length)
    padded = np.pad(np.asarray(samples, np.float32), (margin, length), mode="reflect")
    filtered = np.empty(len(samples) + step, np.float32)
    for first in range(0, len(samples), step):
        spectrum = fft.rfft(padded[first : first + length])
        spectrum *= response
        filtered[first : first + step] = fft.irfft(spectrum, length)[margin : margin + step]
    return filtered[: len(samples)]


@lru_cache(maxsize=32)
def _band_gain(
    length: int, rate_hz: float, low_hz: float | None, high_hz: float | None, order: int
) -> Floats:
    # Frequencies as the bilinear transform warps them.
    at = np.tan(np.pi * np.clip(fft.rfftfreq(length), 1e-12, 0.5 - 1e-12))
    low, high = (np.tan(np.pi * hz / rate_hz) if hz else None for hz in (low_hz, high_hz))
    if low_hz and high_hz and low and high and high_hz < _NARROW_RATIO * low_hz:
        # Two separate edges this close would weaken the middle of the band too.
        beyond = [(at**2 - low * high) / (at * (high - low))]
    else:
        beyond = [low / at] if low else []
        beyond += [at / high] if high else []
    gain = np.prod([1 / (1 + ratio ** (2 * order)) for ratio in beyond], axis=0)
    # Numbers too small for single precision are very slow to multiply.
    return np.where(gain < 1e-12, 0, gain).astype(np.float32)


@lru_cache(maxsize=8)
def _notch_gain(length: int, rate_hz: float, low_hz: float | None) -> Floats:
    at_hz = fft.rfftfreq(length, 1 / rate_hz)
    gain = np.ones(len(at_hz), np.float32)
    lines_hz = {hz for hz in MAINS_HZ if hz <= rate_hz / 2}
    if low_hz:
        gain *= _band_gain(length, rate_hz, low_hz, None, 2)
        harmonics_hz = {hz * times % rate_hz for hz in MAINS_HZ for times in (1, 2, 3)}
        lines_hz = {min(hz, rate_hz - hz) for hz in harmonics_hz}
    for hz in lines_hz:
        off = ((at_hz - hz) / (_NOTCH_WIDTH_HZ / 2)) ** 4
        gain *= off / (1 + off)
    return gain


def resampled(samples: Floats, rate_hz: float, new_rate_hz: float) -> Floats:
    if rate_hz == new_rate_hz:
        return samples
    from scipy import signal

    ratio = Fraction(new_rate_hz / rate_hz).limit_denominator(10_000)
    result = signal.resample_poly(samples, ratio.numerator, ratio.denominator, padtype="edge")
    return np.asarray(result, dtype=np.float32)


def without_nan(samples: Floats) -> Floats:
    """Missing stretches become straight lines, so that a filter does not ring at their edges."""
    missing = ~np.isfinite(samples)
    if not missing.any():
        return samples
    filled = np.where(missing, 0, samples).astype(samples.dtype)
    if not missing.all():
        edges = np.flatnonzero(~missing & (np.roll(missing, 1) | np.roll(missing, -1)))
        filled[missing] = np.interp(np.flatnonzero(missing), edges, samples[edges])
    return filled


def moving_mean(values: Floats, length: int) -> Floats:
    return np.asarray(ndimage.uniform_filter1d(values, max(1, length), mode="reflect"))


def moving_median(values: Floats, length: int) -> Floats:
    return moving_percentile(values, 50, length)


def moving_percentile(values: Floats, percent: float, length: int) -> Floats:
    size = max(1, min(length, len(values)))
    return np.asarray(ndimage.percentile_filter(values, percent, size=size, mode="reflect"))


def blocks(samples: Floats, rate_hz: float, block_s: float) -> Floats:
    """A row for each whole block of time, also where a block is not a whole number of samples."""
    per_block = rate_hz * block_s
    count, width = int(round(len(samples) / per_block, 6)), int(round(per_block, 6))
    if abs(per_block - width) < 1e-6:
        return samples[: count * width].reshape(count, width)
    firsts = np.rint(np.arange(count) * per_block).astype(np.int64)
    return np.asarray(np.lib.stride_tricks.sliding_window_view(samples, width)[firsts])
