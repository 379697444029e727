"""Reading slow signals for a whole night, a piece at a time so that memory stays flat."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.events import Event, default_id
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel

SOURCE = "rules"
_PIECE_S = 1800


@dataclass(frozen=True)
class Stretch:
    """The whole seconds that are searched. Detectors count time from its start."""

    start_s: int
    seconds: int
    progress: Progress

    def pieces(self) -> Iterator[tuple[int, int]]:
        """The first second and the length of each."""
        for offset_s in range(0, self.seconds, _PIECE_S):
            self.progress.check()
            yield self.start_s + offset_s, min(_PIECE_S, self.seconds - offset_s)

    def event(
        self,
        kind: str,
        span_s: tuple[float, float],
        channel: str,
        subtype: str = "",
        **measured: float,
    ) -> Event:
        onset_s = round(float(self.start_s + span_s[0]), 2)
        duration_s = round(float(span_s[1] - span_s[0]), 2)
        properties = {k: round(float(v), 2) for k, v in measured.items() if np.isfinite(v)}
        identity = default_id(kind, onset_s)
        return Event(str(kind), onset_s, duration_s, channel, SOURCE, subtype, properties, identity)


@dataclass(frozen=True, eq=False)
class Findings:
    """`usable` says, for each second of the stretch, whether an event there would be seen."""

    events: list[Event]
    usable: Bools


def step_means(samples: Floats, rate_hz: float, steps_per_s: int, count: int) -> Floats:
    """The mean of each step, at any rate. A sample that is longer than a step is repeated."""
    firsts = np.floor(np.arange(count + 1) * (rate_hz / steps_per_s) + 1e-6).astype(np.int64)
    if rate_hz <= steps_per_s:
        return samples[firsts[:-1]]
    sums = np.add.reduceat(samples[: firsts[-1]], firsts[:-1], dtype=np.float64)
    return np.asarray(sums / np.diff(firsts))


def read_steps(channel: Channel, stretch: Stretch, steps_per_s: int) -> Floats:
    """NaN where the channel has no samples."""
    spare_s = 1 + 2 / channel.rate_hz
    pieces = []
    for start_s, seconds in stretch.pieces():
        samples = channel.read(start_s, start_s + seconds + spare_s)
        samples[~np.isfinite(samples)] = np.nan
        pieces.append(step_means(samples, channel.rate_hz, steps_per_s, seconds * steps_per_s))
    return np.concatenate(pieces)
