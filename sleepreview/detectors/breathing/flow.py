"""Apneas, and the reductions of flow that may turn out to be hypopneas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sleepreview.detectors.breathing.excursion import (
    STEPS_PER_S,
    Sensor,
    read_sensor,
    relative_excursion,
    summed,
)
from sleepreview.detectors.breathing.reading import Findings, Stretch
from sleepreview.detectors.breathing.settings import FlowSettings
from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.signals.runs import find_runs

_ROLES = (Role.AIRFLOW, Role.NASAL_PRESSURE, Role.CHEST, Role.ABDOMEN)
_MOST_TRIED = 3


@dataclass(frozen=True, eq=False)
class _Flow:
    """Excursion against baseline at each step, from the first of `labels` that works there."""

    ratio: Floats
    chosen: Ints
    labels: list[str]
    breath_s: float

    def label(self, run: slice) -> str:
        return self.labels[int(np.bincount(self.chosen[run]).argmax())]

    def runs(self, drop: float) -> list[slice]:
        """Steps around which a whole breath's time is reduced by this much."""
        starts, stops = find_runs(self.ratio <= 1 - drop, bridge=STEPS_PER_S // 2)
        # What runs into a fault may be the sensor coming off.
        return [
            slice(start, stop)
            for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)
            if start > 0
            and stop < len(self.ratio)
            and np.isfinite(self.ratio[start - 1 : stop + 1]).all()
        ]

    def span_s(self, run: slice, drop: float) -> tuple[float, float]:
        """A run lacks up to half a breath at each end.

        The deeper it lies under its limit, the more of the full breaths beside it fit in too.
        """
        room = 1 - drop - min(float(np.median(self.ratio[run])), 1 - drop)
        reach_s = (0.5 - 0.6 * room) * self.breath_s
        start_s, stop_s = run.start / STEPS_PER_S - reach_s, run.stop / STEPS_PER_S + reach_s
        return max(start_s, 0.0), min(stop_s, len(self.ratio) / STEPS_PER_S)

    def drop_pct(self, run: slice) -> float:
        return 100 * (1 - float(np.median(self.ratio[run])))


def find_flow_events(
    recording: Recording, stretch: Stretch, settings: FlowSettings
) -> tuple[Findings, list[str]]:
    """With warnings. The hypopneas still need a fall in oxygen or an arousal."""
    thermal, pressure, chest, abdomen = (_sensor(recording, r, stretch, settings) for r in _ROLES)
    belts = [belt for belt in (abdomen, chest) if belt]
    stand_ins = [summed(chest, abdomen), *belts] if chest and abdomen else belts
    sensors = [sensor for sensor in (thermal, pressure) if sensor] or stand_ins
    if not sensors:
        raise Unavailable(_nothing_to_read(recording))
    # Flow has strong harmonics, which can pass for quicker breathing.
    breath_s = max(sensor.breath_s for sensor in (*sensors, *belts))
    ratios = {s: relative_excursion(s, breath_s, settings) for s in {*sensors, *belts}}
    # The manual's order: temperature for apneas, pressure for hypopneas, and each as a backup.
    for_apneas = _first_working(sensors, ratios, breath_s)
    for_hypopneas = _first_working(
        sensors[::-1] if thermal and pressure else sensors, ratios, breath_s
    )
    # One belt cannot stand for both flow and effort.
    typed = bool(belts) and (sensors is not stand_ins or len(belts) == 2)
    effort = np.fmax.reduce([ratios[belt] for belt in belts]) if typed else None
    apneas = Events(_apneas(for_apneas, effort, stretch, settings))
    reductions = [
        event
        for event in _reductions(for_hypopneas, stretch, settings)
        if not apneas.overlapping(event.onset_s, event.end_s)
    ]
    usable = np.isfinite(for_apneas.ratio[::STEPS_PER_S])
    return Findings([*apneas, *reductions], usable), _warnings(thermal, pressure, typed)


def _sensor(
    recording: Recording, role: Role, stretch: Stretch, settings: FlowSettings
) -> Sensor | None:
    """The first channel of this role that shows breathing."""
    tried = (read_sensor(c, stretch, settings) for c in recording.with_role(role)[:_MOST_TRIED])
    return next(filter(None, tried), None)


def _first_working(
    sensors: Sequence[Sensor], ratios: dict[Sensor, Floats], breath_s: float
) -> _Flow:
    stacked = np.array([ratios[sensor] for sensor in sensors])
    chosen = np.isfinite(stacked).argmax(axis=0)
    ratio = stacked[chosen, np.arange(len(chosen))]
    return _Flow(ratio, chosen, [sensor.label for sensor in sensors], breath_s)


def _lasts(span_s: tuple[float, float], settings: FlowSettings) -> bool:
    return settings.shortest_s <= span_s[1] - span_s[0] <= settings.longest_s


def _apneas(
    flow: _Flow, effort: Floats | None, stretch: Stretch, settings: FlowSettings
) -> Iterator[Event]:
    pauses = [
        run
        for run in flow.runs(settings.apnea_drop)
        if _lasts(flow.span_s(run, settings.apnea_drop), settings)
    ]
    starts = np.array([pause.start for pause in pauses])
    for reduced in flow.runs(settings.hypopnea_drop):
        first, last = np.searchsorted(starts, [reduced.start, reduced.stop])
        for pause in pauses[first:last]:
            pause_s, whole_s = (
                flow.span_s(pause, settings.apnea_drop),
                flow.span_s(reduced, settings.hypopnea_drop),
            )
            whole_s = min(pause_s[0], whole_s[0]), max(pause_s[1], whole_s[1])
            early, late = (np.nan, np.nan) if effort is None else _effort_in(effort[pause])
            yield stretch.event(
                Kind.APNEA,
                # The manual makes the whole of a reduction an apnea if a part of it is one.
                whole_s if last - first == 1 and _lasts(whole_s, settings) else pause_s,
                flow.label(pause),
                _apnea_type(early, late, settings.absent_effort),
                flow_drop_pct=flow.drop_pct(pause),
                reduced_s=pause_s[1] - pause_s[0],
                early_effort_pct=100 * early,
                late_effort_pct=100 * late,
            )


def _effort_in(effort: Floats) -> tuple[float, float]:
    """In the first and last third. Belts lead a thermal sensor, so the edges are left out."""
    inner = effort[STEPS_PER_S // 2 : -STEPS_PER_S] if len(effort) > 3 * STEPS_PER_S else effort
    third = max(1, len(inner) // 3)
    return float(np.median(inner[:third])), float(np.median(inner[-third:]))


def _apnea_type(early: float, late: float, absent: float) -> str:
    if np.isnan(early + late):
        return ""
    if early < absent:
        return "central" if late < absent else "mixed"
    return "obstructive"


def _reductions(flow: _Flow, stretch: Stretch, settings: FlowSettings) -> Iterator[Event]:
    free_from_s = 0.0
    for run in flow.runs(settings.hypopnea_drop):
        start_s, stop_s = flow.span_s(run, settings.hypopnea_drop)
        span_s = max(start_s, free_from_s), stop_s
        if _lasts(span_s, settings):
            free_from_s = stop_s
            yield stretch.event(
                Kind.HYPOPNEA,
                span_s,
                flow.label(run),
                flow_drop_pct=flow.drop_pct(run),
                reduced_s=stop_s - span_s[0],
            )


def _nothing_to_read(recording: Recording) -> str:
    if labels := [channel.label for channel in recording.with_role(*_ROLES)]:
        return f"No breathing shows on {', '.join(labels)}."
    return "There is no airflow, nasal pressure or effort channel."


def _warnings(thermal: Sensor | None, pressure: Sensor | None, typed: bool) -> list[str]:
    warnings = []
    if not thermal and not pressure:
        warnings.append("No flow sensor works, so effort stands in: obstructions may be missed.")
    elif not thermal:
        warnings.append("Apneas are from nasal pressure, where mouth breathing looks like one.")
    elif not pressure:
        warnings.append("Without nasal pressure, hypopneas are from airflow, which shows fewer.")
    if not typed:
        warnings.append("Apneas have no type: that needs an effort belt besides the flow signal.")
    return warnings
