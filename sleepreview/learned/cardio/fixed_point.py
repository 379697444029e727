"""SleePic's arithmetic as a 16-bit signal processor does it: 1.15 numbers, wide accumulators.

From the conditioned window to the network's sum everything is an integer. Arrays are int64 only
so that products fit: what is kept between steps fits 16 bits, and sums fit 40.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.learned.cardio.windows import POWER_FLOOR, taper

ONE = 2**15
LOG_RANGE = 16
"""A logarithm of -16 to 0 is held as -1 to 0."""

# A butterfly can grow a value by 1 + √2.
_HEADROOM = int(ONE / (1 + math.sqrt(2)))
_TABLE_BITS = 8
_LOG_UNIT = ONE // LOG_RANGE
_LOG_TABLE = np.rint(_LOG_UNIT * np.log2(1 + (np.arange(256) + 0.5) / 256)).astype(np.int64)


def to_q15(values: Floats) -> Ints:
    return np.asarray(np.clip(np.rint(values * ONE), -ONE, ONE - 1), dtype=np.int64)


def fft_q15(samples: Ints) -> tuple[Ints, Ints]:
    """Radix 2, of each row. A row is halved only when it could overflow, so has its own scale."""
    count, size = samples.shape
    bits = size.bit_length() - 1
    real = samples[:, [int(f"{i:0{bits}b}"[::-1], 2) for i in range(size)]]
    imag = np.zeros_like(real)
    for stage in range(bits):
        peak = np.maximum(np.abs(real), np.abs(imag)).max(axis=1, keepdims=True)
        shift = (peak >= _HEADROOM).astype(np.int64) + (peak >= 2 * _HEADROOM)
        half = 2**stage
        shape = (count, size // (2 * half), 2, half)
        re, im = (_shifted(part, shift).reshape(shape) for part in (real, imag))
        angles = np.pi * np.arange(half) / half
        cos, sin = to_q15(np.cos(angles)), to_q15(np.sin(angles))
        turned_re = _shifted(re[:, :, 1] * cos + im[:, :, 1] * sin, 15)
        turned_im = _shifted(im[:, :, 1] * cos - re[:, :, 1] * sin, 15)
        real = np.stack([re[:, :, 0] + turned_re, re[:, :, 0] - turned_re], 2).reshape(count, size)
        imag = np.stack([im[:, :, 0] + turned_im, im[:, :, 0] - turned_im], 2).reshape(count, size)
    return real, imag


def log_spectra_q15(windows: Floats) -> Ints:
    """`log_spectra` divided by `LOG_RANGE`."""
    size = windows.shape[1]
    real, imag = fft_q15(_shifted(to_q15(windows) * to_q15(taper(size)), 15))
    power = (real**2 + imag**2)[:, : size // 2 + 1]
    total = np.maximum(power.sum(axis=1, keepdims=True), 1)
    floor = np.maximum(total // round(1 / POWER_FLOOR), 1)
    return np.asarray(np.minimum(_log2(power + floor) - _log2(total), 0))


def log_odds_q15(inputs: Ints, weights: Floats, bias: float) -> Floats:
    """The weights share one power of two that brings them into range; the bias starts the sum."""
    scale = 2.0 ** np.frexp(LOG_RANGE * np.abs(weights).max())[1]
    total = inputs @ to_q15(LOG_RANGE * weights / scale) + round(bias / scale * ONE**2)
    return np.asarray(total * scale / ONE**2)


def _shifted(values: NDArray[Any], bits: Ints | int) -> Ints:
    """Divided by a power of two, and rounded."""
    return np.asarray((values + ((1 << bits) >> 1)) >> bits)


def _log2(values: Ints) -> Ints:
    """The place of the leading bit, and a table for the bits after it."""
    place = np.frexp(values)[1].astype(np.int64) - 1
    following = ((values << _TABLE_BITS) >> place) - 2**_TABLE_BITS
    return np.asarray(place * _LOG_UNIT + _LOG_TABLE[following])
