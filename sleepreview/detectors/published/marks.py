"""What a detector finds in an array, and how that gets back onto the recording's clock."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.events import Event
from sleepreview.domain.stage import EPOCH_S, SECONDS_PER_EPOCH
from sleepreview.signals.epoch_signal import EpochSignal
from sleepreview.signals.runs import find_runs

SOURCE = "published"


class Marks(NamedTuple):
    """Stretches in seconds from the first sample, and what was measured of each."""

    onset_s: Floats
    end_s: Floats
    properties: Mapping[str, Floats]

    @classmethod
    def of_seconds(cls, mask: Bools) -> "Marks":
        starts, stops = find_runs(mask)
        return cls(starts.astype(float), stops.astype(float), {})

    def where(self, mask: Bools) -> "Marks":
        properties = {name: values[mask] for name, values in self.properties.items()}
        return Marks(self.onset_s[mask], self.end_s[mask], properties)

    def events(self, kind: str, channel: str, start_s: float) -> list[Event]:
        onsets_s = np.round(self.onset_s + start_s, 3).tolist()
        durations_s = np.round(self.end_s - self.onset_s, 3).tolist()
        measured = {k: np.round(v.astype(float), 3).tolist() for k, v in self.properties.items()}
        return [
            Event(kind, onset_s, duration_s, channel, SOURCE, properties=properties)
            for at, (onset_s, duration_s) in enumerate(zip(onsets_s, durations_s, strict=True))
            for properties in [{name: values[at] for name, values in measured.items()}]
        ]


def good_part(signal: EpochSignal) -> Floats:
    """The good epochs end to end, so that gaps and dead leads stay out of every threshold."""
    return signal.samples.reshape(len(signal.good_epochs), -1)[signal.good_epochs].ravel()


def on_clock(marks: Marks, signal: EpochSignal, wanted: Bools) -> Marks:
    """Marks found in `good_part`, if they lie wholly in good seconds and start in `wanted`."""
    indices = np.flatnonzero(signal.good_epochs)
    positions = np.minimum(marks.onset_s // EPOCH_S, len(indices) - 1).astype(int)
    shift_s = (indices[positions] - positions) * EPOCH_S
    moved = Marks(marks.onset_s + shift_s, marks.end_s + shift_s, marks.properties)
    good = signal.good_seconds & signal.good_epochs.repeat(SECONDS_PER_EPOCH)
    bad_before = np.r_[0, np.cumsum(~good)]
    last = np.minimum(np.ceil(moved.end_s).astype(int), len(good))
    clean = bad_before[last] == bad_before[moved.onset_s.astype(int)]
    return moved.where(clean & wanted[indices[positions]])
