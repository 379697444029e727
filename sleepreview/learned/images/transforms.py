"""The four images of a series. Each takes [..., samples] and gives [..., rows, columns].

`rows` and `columns` choose pixels, so a small view never needs the 600 × 600 image.
"""

from collections.abc import Callable
from enum import StrEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sleepreview.domain.arrays import Floats, Ints

QUANTILES = 8
_SEGMENT, _SEGMENT_STEP = 128, 8
_SPECTROGRAM_RANGE_DB = 80.0

Pixels = Ints | slice
ALL = slice(None)


class Transform(StrEnum):
    RECURRENCE = "recurrence"
    GRAMIAN = "gramian"
    MARKOV = "markov"
    SPECTROGRAM = "spectrogram"

    @property
    def words(self) -> str:
        return {
            Transform.RECURRENCE: "Recurrence plot",
            Transform.GRAMIAN: "Gramian angular difference field",
            Transform.MARKOV: "Markov transition field",
            Transform.SPECTROGRAM: "Spectrogram",
        }[self]

    def shape(self, samples: int) -> tuple[int, int]:
        if self is Transform.SPECTROGRAM:
            return _SEGMENT // 2 + 1, (samples - _SEGMENT) // _SEGMENT_STEP + 1
        return samples, samples

    def brightness(self, series: Floats, rows: Pixels = ALL, columns: Pixels = ALL) -> Floats:
        """The image from 0, black, to 1."""
        image = _TRANSFORMS[self](series, rows, columns)
        if self is Transform.GRAMIAN:
            return (image + 1) / 2
        return image


def recurrence_plot(series: Floats, rows: Pixels = ALL, columns: Pixels = ALL) -> Floats:
    """The distance between each two samples, as a share of the largest. There is no threshold."""
    scaled = _from_zero_to_one(series)
    return np.asarray(np.abs(scaled[..., rows, np.newaxis] - scaled[..., np.newaxis, columns]))


def gramian_field(series: Floats, rows: Pixels = ALL, columns: Pixels = ALL) -> Floats:
    """sin(φi − φj), where cos φ is the series scaled to ±1."""
    cos = 2 * _from_zero_to_one(series) - 1
    sin = np.sqrt(np.maximum(1 - cos**2, 0))
    down, across = (..., rows, np.newaxis), (..., np.newaxis, columns)
    return np.asarray(sin[down] * cos[across] - cos[down] * sin[across])


def markov_field(series: Floats, rows: Pixels = ALL, columns: Pixels = ALL) -> Floats:
    """How likely a step is from the quantile of sample i to that of sample j."""
    flat = series.reshape(-1, series.shape[-1])
    edges = np.percentile(flat, np.linspace(0, 100, QUANTILES + 1)[1:-1], axis=1)
    bins = sum((flat > edge[:, np.newaxis]).astype(np.int64) for edge in edges)
    bins, each = np.asarray(bins), np.arange(len(flat))[:, np.newaxis]
    steps = (each * QUANTILES + bins[:, :-1]) * QUANTILES + bins[:, 1:]
    counts = np.bincount(steps.ravel(), minlength=len(flat) * QUANTILES**2)
    counts = counts.reshape(-1, QUANTILES, QUANTILES)
    chances = (counts / np.maximum(counts.sum(axis=2, keepdims=True), 1)).astype(series.dtype)
    field = chances[each[..., np.newaxis], bins[:, rows, np.newaxis], bins[:, np.newaxis, columns]]
    return np.asarray(field.reshape(*series.shape[:-1], *field.shape[1:]))


def spectral_power(series: Floats) -> Floats:
    """|STFT|² under a Hann window: a row for each frequency from 0 up, a column a segment."""
    segments = sliding_window_view(series, _SEGMENT, axis=-1)[..., ::_SEGMENT_STEP, :]
    window = np.hanning(_SEGMENT).astype(series.dtype)
    return np.swapaxes(np.abs(np.fft.rfft(segments * window)) ** 2, -1, -2)


def spectrogram(series: Floats, rows: Pixels = ALL, columns: Pixels = ALL) -> Floats:
    """The top 80 dB of the power about the series' mean, with low frequencies at the bottom."""
    scaled = _from_zero_to_one(series)
    power = spectral_power(scaled - scaled.mean(axis=-1, keepdims=True))[..., ::-1, :]
    share = power[..., rows, :][..., columns] / (power.max(axis=(-1, -2), keepdims=True) + 1e-20)
    return np.asarray(np.clip(1 + 10 * np.log10(share + 1e-20) / _SPECTROGRAM_RANGE_DB, 0, 1))


def _from_zero_to_one(series: Floats) -> Floats:
    extent = np.ptp(series, axis=-1, keepdims=True)
    return np.asarray((series - series.min(axis=-1, keepdims=True)) / np.where(extent, extent, 1))


_TRANSFORMS: dict[Transform, Callable[[Floats, Pixels, Pixels], Floats]] = {
    Transform.RECURRENCE: recurrence_plot,
    Transform.GRAMIAN: gramian_field,
    Transform.MARKOV: markov_field,
    Transform.SPECTROGRAM: spectrogram,
}
