"""Zero-phase filters, resampling and moving statistics for whole nights, in float32."""

from fractions import Fraction

import numpy as np
from scipy import ndimage, signal

from sleepreview.domain.arrays import Floats

MAINS_HZ = (50.0, 60.0)
_HIGHEST_SHARE_OF_RATE = 0.47


def band_pass(
    samples: Floats, rate_hz: float, low_hz: float | None, high_hz: float | None, order: int = 2
) -> Floats:
    """A Butterworth filter run both ways. An upper edge that the rate cannot carry is left out."""
    sections = []
    if low_hz is not None:
        sections.append(signal.butter(order, low_hz, "highpass", fs=rate_hz, output="sos"))
    if high_hz is not None and high_hz < _HIGHEST_SHARE_OF_RATE * rate_hz:
        sections.append(signal.butter(order, high_hz, "lowpass", fs=rate_hz, output="sos"))
    return _both_ways(sections, samples)


def without_mains(samples: Floats, rate_hz: float) -> Floats:
    """Notch out both mains frequencies, since a file does not say where it was recorded."""
    sections = [
        signal.butter(2, (hz - 2, hz + 2), "bandstop", fs=rate_hz, output="sos")
        for hz in MAINS_HZ
        if hz + 2 < rate_hz / 2
    ]
    return _both_ways(sections, samples)


def high_pass_without_mains(samples: Floats, rate_hz: float, low_hz: float) -> Floats:
    """For measuring muscle. Mains and its first harmonics go, also where they are aliased.

    One pass is enough, since a delay of some milliseconds does not change a level.
    """
    sections = [signal.butter(4, low_hz, "highpass", fs=rate_hz, output="sos")]
    lines_hz = {hz * harmonic % rate_hz for hz in MAINS_HZ for harmonic in (1, 2, 3)}
    for hz in sorted({min(hz, rate_hz - hz) for hz in lines_hz}):
        if hz + 2 >= rate_hz / 2:
            sections.append(signal.butter(2, rate_hz / 2 - 4, fs=rate_hz, output="sos"))
        elif hz > low_hz:
            sections.append(signal.tf2sos(*signal.iirnotch(hz, hz / 4, fs=rate_hz)))
    return np.asarray(signal.sosfilt(np.vstack(sections), samples), dtype=np.float32)


def _both_ways(sections: list[Floats], samples: Floats) -> Floats:
    if not sections or len(samples) < 2:
        return samples
    # Double precision: in single, a low cut-off is inaccurate and a flat stretch decays into
    # subnormal numbers, which are very slow.
    padding = min(len(samples) - 1, 300)
    filtered = signal.sosfiltfilt(np.vstack(sections), samples, padlen=padding)
    return np.ascontiguousarray(filtered, dtype=np.float32)


def resampled(samples: Floats, rate_hz: float, new_rate_hz: float) -> Floats:
    if rate_hz == new_rate_hz:
        return samples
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
    firsts = (np.arange(count) * per_block).astype(np.int64)
    return np.lib.stride_tricks.sliding_window_view(samples, width)[firsts]
