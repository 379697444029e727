"""What happens in a simulated night, before any signal is drawn."""

from collections.abc import Mapping

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.events import Event
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S, Stage, index_at

SOURCE = "simulated"
_BLEND_S = 1.5
_DEPTH_EPOCHS = 10


class Script:
    """The stages, and the events planned so far. The signals are drawn from these alone."""

    def __init__(self, hypnogram: Hypnogram) -> None:
        self.hypnogram = hypnogram
        self.duration_s = len(hypnogram) * EPOCH_S
        self._events: dict[str, list[Event]] = {}
        self._seconds: dict[str, Bools] = {}

    def add(
        self,
        kind: str,
        onset_s: float,
        duration_s: float,
        *,
        channel: str = "",
        subtype: str = "",
        **properties: float,
    ) -> None:
        """Plan an event, unless it would not fit in the night."""
        onset_s, duration_s = round(float(onset_s), 2), round(float(duration_s), 2)
        if onset_s < 0 or duration_s <= 0 or onset_s + duration_s > self.duration_s:
            return
        values = {name: round(float(value), 2) for name, value in properties.items()}
        event = Event(kind, onset_s, duration_s, channel, SOURCE, subtype, values)
        self._events.setdefault(kind, []).append(event)
        if kind not in self._seconds:
            self._seconds[kind] = np.zeros(int(self.duration_s) + 1, bool)
        self._seconds[kind][int(onset_s) : int(event.end_s) + 1] = True

    def events(self, *kinds: str) -> list[Event]:
        """Those of these kinds, or all."""
        return [event for kind in kinds or self._events for event in self._events.get(kind, ())]

    def has(self, start_s: float, stop_s: float, *kinds: str) -> bool:
        """Whether an event of one of these kinds touches the stretch, to the whole second."""
        seconds = slice(max(int(start_s), 0), max(int(stop_s) + 1, 0))
        return any(self._seconds[kind][seconds].any() for kind in kinds if kind in self._seconds)

    def stage_at(self, time_s: float) -> Stage:
        inside = 0 <= time_s < self.duration_s
        return self.hypnogram[index_at(time_s)] if inside else Stage.UNSCORED

    def stays_in(self, start_s: float, stop_s: float, *stages: Stage) -> bool:
        indices = range(index_at(start_s), index_at(stop_s) + 1)
        return all(self.stage_at(index * EPOCH_S) in stages for index in indices)

    def times_s(self, rate_hz: float) -> Floats:
        return np.arange(round(self.duration_s * rate_hz)) / rate_hz

    def by_stage(self, levels: Mapping[Stage, float], times_s: Floats) -> Floats:
        """A stage's level at each time, blended across the epoch boundaries."""
        starts_s = np.arange(len(self.hypnogram)) * EPOCH_S
        knots_s = np.add.outer(starts_s, [_BLEND_S, EPOCH_S - _BLEND_S]).ravel()
        values = np.repeat([levels.get(stage, 0.0) for stage in self.hypnogram], 2)
        return np.asarray(np.interp(times_s, knots_s, values))

    def depth(self) -> Floats:
        """For each epoch, the share of N3 around it: sleep deepens and lightens gradually."""
        window = np.hanning(2 * _DEPTH_EPOCHS + 1)
        spread = np.convolve(self.hypnogram.mask(Stage.N3), window / window.sum())
        return np.asarray(spread[_DEPTH_EPOCHS:-_DEPTH_EPOCHS], float)
