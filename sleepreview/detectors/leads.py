"""The signals that the detectors read: each epoch from the best channel that works in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.domain.stage import EPOCH_S, SECONDS_PER_EPOCH
from sleepreview.signals.filters import band_pass_at, without_nan
from sleepreview.signals.quality import Fault, waveform_faults

RATE_HZ = 100

# A piece at a time keeps the memory flat, and reads a backup channel only where it is needed.
# With its margins a piece lasts 960 s, which suits the FFT and the processor's cache.
_PIECE_EPOCHS = 30
_MARGIN_S = 30
_TOLERATED_BAD_S = 3
_MOST_CHANNELS = 6

Prepare = Callable[[Floats, float], tuple[Floats, Ints]]
"""From a channel's samples and rate to the lead's samples and a `Fault` for each second."""


@dataclass(frozen=True, eq=False)
class Lead:
    """`chosen` says, for each epoch, which of `channels` it was taken from.

    `faults` are those left in the lead, by second. `first_faults` are those of its first channel.
    """

    samples: Floats
    faults: Ints
    first_faults: Ints
    channels: tuple[Channel, ...]
    chosen: Ints

    @cached_property
    def good(self) -> Bools:
        return np.asarray(self.faults == Fault.NONE)

    @property
    def good_epochs(self) -> Bools:
        return np.asarray(self.good.reshape(-1, SECONDS_PER_EPOCH).mean(axis=1) >= 0.5)

    @property
    def main_channel(self) -> Channel:
        return self.channels[int(np.bincount(self.chosen).argmax())]

    def labels_at(self, times_s: Floats) -> list[str]:
        return [self.channels[choice].label for choice in self._chosen_at(times_s).tolist()]

    def is_from(self, role: Role, times_s: Floats) -> Bools:
        return np.array([channel.role is role for channel in self.channels])[
            self._chosen_at(times_s)
        ]

    def _chosen_at(self, times_s: Floats) -> Ints:
        indices = np.clip(times_s // EPOCH_S, 0, len(self.chosen) - 1).astype(int)
        return np.asarray(self.chosen[indices])


def read_lead(
    channels: Sequence[Channel], indices: range, prepare: Prepare, progress: Progress
) -> Lead:
    """The first channel, with the others as its backups in order."""
    channels = tuple(channels[:_MOST_CHANNELS])
    pieces = []
    for first in range(0, len(indices), _PIECE_EPOCHS):
        progress.check()
        pieces.append(_best_piece(channels, indices[first : first + _PIECE_EPOCHS], prepare))
    samples, faults, first_faults, chosen = map(np.concatenate, zip(*pieces, strict=True))
    return Lead(samples.ravel(), faults.ravel(), first_faults.ravel(), channels, chosen)


def waveform(low_hz: float, high_hz: float) -> Prepare:
    """Filtered samples at `RATE_HZ`."""

    def prepare(samples: Floats, rate_hz: float) -> tuple[Floats, Ints]:
        faults = waveform_faults(samples, rate_hz)
        return band_pass_at(without_nan(samples), rate_hz, RATE_HZ, low_hz, high_hz), faults

    return prepare


def _best_piece(
    channels: Sequence[Channel], indices: range, prepare: Prepare
) -> tuple[Floats, Ints, Ints, Ints]:
    samples, faults = _piece(channels[0], indices, prepare)
    first_faults, chosen = faults.copy(), np.zeros(len(indices), np.int8)
    for choice, channel in enumerate(channels[1:], start=1):
        bad_s = np.count_nonzero(faults, axis=1)
        if bad_s.max() <= _TOLERATED_BAD_S:
            break
        other_samples, other_faults = _piece(channel, indices, prepare)
        better = np.count_nonzero(other_faults, axis=1) < bad_s - _TOLERATED_BAD_S
        samples[better], faults[better] = other_samples[better], other_faults[better]
        chosen[better] = choice
    return samples, faults, first_faults, chosen


def _piece(channel: Channel, indices: range, prepare: Prepare) -> tuple[Floats, Ints]:
    """Samples and faults, a row an epoch."""
    start_s, seconds = indices.start * EPOCH_S, len(indices) * SECONDS_PER_EPOCH
    raw = channel.read(start_s - _MARGIN_S, start_s + seconds + _MARGIN_S)
    samples, faults = prepare(raw, channel.rate_hz)
    per_second = round(len(samples) / len(faults))
    kept = samples[_MARGIN_S * per_second : (_MARGIN_S + seconds) * per_second]
    rows = len(indices), -1
    return kept.reshape(rows), faults[_MARGIN_S : _MARGIN_S + seconds].reshape(rows)
