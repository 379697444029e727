"""A channel over whole epochs, in the form that YASA needs: no NaN, and its bad parts known."""

import math
from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, epoch_count, index_at
from sleepreview.signals.filters import blocks, resampled, without_nan

SECONDS_PER_EPOCH = round(EPOCH_S)
YASA_RATE_HZ = 100
LOWEST_WAVEFORM_RATE_HZ = 40.0
"""A channel that is slower than this is an envelope or a trend, not a waveform."""

_FLAT_UV = 0.2
_CLIPPED_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class EpochSignal:
    """`good_seconds` is false where the signal is missing, flat or clipped."""

    label: str
    samples: Floats
    rate_hz: float
    good_seconds: Bools

    @property
    def good_epochs(self) -> Bools:
        """Where at least half of the epoch is good."""
        return np.asarray(self.good_seconds.reshape(-1, SECONDS_PER_EPOCH).mean(axis=1) >= 0.5)

    def at_yasa_rate(self) -> "EpochSignal":
        count = len(self.good_seconds) * YASA_RATE_HZ
        # The resampler turns a large offset into a tone.
        centred = self.samples - np.median(self.samples[::97])
        samples = resampled(centred, self.rate_hz, YASA_RATE_HZ)[:count]
        samples = np.pad(samples, (0, count - len(samples)), mode="edge")
        return EpochSignal(self.label, samples, YASA_RATE_HZ, self.good_seconds)


def epochs_in(recording: Recording, span: Span | None) -> range:
    """The indices of the epochs that the span touches."""
    if span is None:
        return range(recording.epoch_count)
    return range(
        max(0, index_at(span.start_s)), min(recording.epoch_count, epoch_count(span.stop_s))
    )


def read_epochs(channel: Channel, indices: range) -> EpochSignal:
    seconds, start_s = len(indices) * SECONDS_PER_EPOCH, indices.start * EPOCH_S
    samples = channel.read(start_s, start_s + seconds + math.ceil(2 / channel.rate_hz))
    if channel.rate_hz < LOWEST_WAVEFORM_RATE_HZ:
        good = _good_envelope(samples, channel.rate_hz, seconds)
    else:
        good = _good_waveform(blocks(samples, channel.rate_hz, 1.0)[:seconds])
    samples = without_nan(samples[: math.ceil(seconds * channel.rate_hz)])
    return EpochSignal(channel.label, samples, channel.rate_hz, good)


def _good_waveform(seconds: Floats) -> Bools:
    lowest, highest = seconds.min(axis=1, keepdims=True), seconds.max(axis=1, keepdims=True)
    at_limits = ((seconds == lowest) | (seconds == highest)).mean(axis=1)
    # A quiet, coarsely stored signal also rests on its extremes, but they are close together.
    tall = (highest - lowest)[:, 0] > 100 * _FLAT_UV
    return np.asarray(
        ((highest - lowest)[:, 0] > _FLAT_UV) & ~(tall & (at_limits > _CLIPPED_SHARE))
    )


def _good_envelope(samples: Floats, rate_hz: float, seconds: int) -> Bools:
    each_second = samples[(np.arange(seconds) * rate_hz).astype(int)]
    moving = np.ptp(np.nan_to_num(each_second).reshape(-1, SECONDS_PER_EPOCH), axis=1) > 0
    return np.asarray(np.isfinite(each_second) & moving.repeat(SECONDS_PER_EPOCH))
