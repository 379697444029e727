"""A channel over whole epochs, in the form that YASA needs: no NaN, and its bad parts known."""

import math
from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, SECONDS_PER_EPOCH, epoch_count, index_at
from sleepreview.signals.filters import resampled, without_nan
from sleepreview.signals.quality import (
    LOWEST_WAVEFORM_RATE_HZ,
    Fault,
    envelope_faults,
    waveform_faults,
)

YASA_RATE_HZ = 100


@dataclass(frozen=True, eq=False)
class EpochSignal:
    """`good_seconds` is false where the signal is missing, flat, clipped or swamped by mains."""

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


def waveform_channels(recording: Recording, *roles: Role) -> list[Channel]:
    """The channels with these roles that are sampled fast enough to show waves."""
    return [c for c in recording.with_role(*roles) if c.rate_hz >= LOWEST_WAVEFORM_RATE_HZ]


def read_epochs(channel: Channel, indices: range) -> EpochSignal:
    seconds, start_s = len(indices) * SECONDS_PER_EPOCH, indices.start * EPOCH_S
    samples = channel.read(start_s, start_s + seconds + math.ceil(2 / channel.rate_hz))
    faults = envelope_faults if channel.rate_hz < LOWEST_WAVEFORM_RATE_HZ else waveform_faults
    good = faults(samples, channel.rate_hz)[:seconds] == Fault.NONE
    samples = without_nan(samples[: math.ceil(seconds * channel.rate_hz)])
    return EpochSignal(channel.label, samples, channel.rate_hz, good)
