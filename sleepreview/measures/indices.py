"""Events per hour of sleep, for the night and by stage."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from sleepreview.domain.arrays import Bools, Ints
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, NREM_STAGES, Stage, index_at
from sleepreview.measures import leg_series
from sleepreview.measures.coupling import (
    DISTURBANCES,
    HYPOXIA_PCT,
    Coupling,
    arousals_with_wake,
    couple,
    deep_desaturations,
)
from sleepreview.measures.index_names import INDICES, PER_HOUR, Index
from sleepreview.measures.scored_kinds import GROUPS, marked_by_epoch, unscored_kinds
from sleepreview.measures.sleep_statistics import SleepStatistics, in_bed, sleep_statistics

BY_STAGE = (*NREM_STAGES, Stage.NREM, Stage.R)
COUNTED_KINDS = tuple(chain(*GROUPS.values()))
APNEA_TYPES = ("obstructive", "central", "mixed")
_EPOCH_H = EPOCH_S / 3600
_NOWHERE = -1

Values = dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Indices:
    """Each mapping is by the names in `INDICES`. None cannot be known, and `unknown` says why.

    `counts` are the events behind each value. `notes` are cautions to show with the values.
    """

    statistics: SleepStatistics
    values: Values
    by_stage: dict[Stage, Values]
    counts: dict[str, int]
    unknown: dict[str, str]
    coupling: Coupling
    notes: tuple[str, ...]


def night_indices(
    scoring: Scoring,
    *,
    searched: Mapping[str, Bools] | None = None,
    failures: Mapping[str, str] | None = None,
    with_wake: bool = False,
) -> Indices:
    """`searched` has, for each kind that a detector looked for, the epochs in which it could.

    `failures` say why it could not look for a kind at all. Any other kind counts as scored if the
    events show that it was. `with_wake` joins awakenings to the biomarkers' arousals.
    """
    events, searched = scoring.events.of_kind(*COUNTED_KINDS), searched or {}
    lights = {"lights_off_s": scoring.lights_off_s, "lights_on_s": scoring.lights_on_s}
    statistics = sleep_statistics(scoring.hypnogram, **lights)
    sleep = _Sleep(scoring, in_bed(scoring.hypnogram, **lights), searched)
    coupling = couple(events)
    chosen = _clinical(events, coupling)
    if with_wake:
        joined = arousals_with_wake(events.of_kind(Kind.AROUSAL), scoring.hypnogram)
        disrupted = Events([*(e for e in events if e.kind != Kind.AROUSAL), *joined])
        chosen |= _biomarkers(disrupted, couple(disrupted))
    else:
        chosen |= _biomarkers(events, coupling)
    unscored = {k: why for k, why in unscored_kinds(events).items() if k not in searched}
    unscored |= failures or {}
    unknown = _undetailed(events) | _unknown(unscored, sleep)

    values: Values = dict.fromkeys(INDICES)
    by_stage: dict[Stage, Values] = {stage: dict.fromkeys(chosen) for stage in BY_STAGE}
    counts = {}
    for name in (name for name in chosen if name not in unknown):
        index, homes = INDICES[name], sleep.homes(chosen[name])
        durations_s = np.array([event.duration_s for event in chosen[name]])
        epochs = sleep.epochs(index.needs)
        counts[name] = int(epochs[homes].sum())
        for stage, table in ((Stage.SLEEP, values), *by_stage.items()):
            within = epochs & sleep.stages[stage]
            table[name] = _value(index, durations_s[within[homes]].tolist(), int(within.sum()))
        if values[name] is None:
            unknown[name] = "There is no such arousal to measure."
    for name, minutes in (("tst_h", statistics.tst_min), ("waso_h", statistics.waso_min)):
        values[name] = None if minutes is None else minutes / 60
    unknown = {n: unknown.get(n, _NO_SLEEP) for n, value in values.items() if value is None}
    notes = tuple(_notes(events, unscored, sleep))
    return Indices(statistics, values, by_stage, counts, unknown, coupling, notes)


_NO_SLEEP = "No epoch is scored as sleep."


class _Sleep:
    """Masks of epochs. Each has a last, false, place for the events that are `_NOWHERE`."""

    def __init__(self, scoring: Scoring, bed: range, searched: Mapping[str, Bools]) -> None:
        hypnogram = scoring.hypnogram
        self._count = len(hypnogram)
        self.asleep = self._fitted(hypnogram.mask(Stage.SLEEP))
        self.asleep[: bed.start] = self.asleep[bed.stop :] = False
        self.searched = {kind: self._fitted(mask) for kind, mask in searched.items()}
        self.stages = {s: self._fitted(hypnogram.mask(s)) for s in (Stage.SLEEP, *BY_STAGE)}
        self._homes: dict[tuple[str, float, float], int] = {}

    def epochs(self, kinds: Iterable[str]) -> Bools:
        """The sleep in which all of these kinds could have been found."""
        masks = [self.searched[kind] for kind in kinds if kind in self.searched]
        return np.asarray(np.logical_and.reduce([self.asleep, *masks]))

    def homes(self, events: list[Event]) -> Ints:
        """The epoch of sleep that each event counts in."""
        for event in events:
            if (key := (event.kind, event.onset_s, event.end_s)) not in self._homes:
                self._homes[key] = self._home(event)
        return np.array([self._homes[e.kind, e.onset_s, e.end_s] for e in events], dtype=int)

    def _home(self, event: Event) -> int:
        first = index_at(event.onset_s)
        last = max(first, math.ceil(event.end_s / EPOCH_S - leg_series.ROUNDING_S) - 1)
        touched = range(max(first, 0), min(last + 1, self._count))
        # An arousal makes its own epoch wake, and a desaturation comes after its cause.
        before = [first - 1] if event.kind in (Kind.AROUSAL, Kind.DESATURATION) else []
        if event.kind == Kind.AROUSAL and event.duration_s > EPOCH_S:
            touched = touched[:1]
        tried = chain(touched[:1], before, touched[1:])
        return next((i for i in tried if 0 <= i < self._count and self.asleep[i]), _NOWHERE)

    def _fitted(self, mask: Bools) -> Bools:
        kept = mask[: self._count]
        return np.pad(kept, (0, self._count + 1 - len(kept)))


def _value(index: Index, durations_s: list[float], epochs: int) -> float | None:
    if index.unit == PER_HOUR:
        return len(durations_s) / (epochs * _EPOCH_H) if epochs else None
    timed = [duration_s for duration_s in durations_s if duration_s > 0]
    return float(np.median(timed)) if timed else None


def _clinical(events: Events, coupling: Coupling) -> dict[str, list[Event]]:
    apneas, arousals = events.of_kind(Kind.APNEA), events.of_kind(Kind.AROUSAL)
    breathing = events.of_kind(*DISTURBANCES)
    legs = leg_series.movements(events.of_kind(Kind.LEG_MOVEMENT))
    series = leg_series.periodic_series(leg_series.apart_from_breathing(legs, breathing))
    respiratory = {arousal for _, arousal in coupling.breathing_arousals}
    return {
        "ahi": list(events.of_kind(Kind.APNEA, Kind.HYPOPNEA)),
        "apnea_index": list(apneas),
        **{f"{t}_apnea_index": [e for e in apneas if e.subtype == t] for t in APNEA_TYPES},
        "hypopnea_index": list(events.of_kind(Kind.HYPOPNEA)),
        "rera_index": list(events.of_kind(Kind.RERA)),
        "rdi": list(breathing),
        "odi": list(deep_desaturations(events, HYPOXIA_PCT)),
        "odi_4": list(deep_desaturations(events, 4.0)),
        "arousal_index": list(arousals),
        "respiratory_arousal_index": _split(arousals, respiratory)[0],
        "leg_movement_index": [movement[0] for movement in legs],
        "plm_index": [movement[0] for run in series for movement in run],
    }


def _biomarkers(events: Events, coupling: Coupling) -> dict[str, list[Event]]:
    breathing, arousals = events.of_kind(*DISTURBANCES), events.of_kind(Kind.AROUSAL)
    hypoxic = {cause for cause, _ in coupling.breathing_desaturations}
    by_breathing = {arousal for _, arousal in coupling.breathing_arousals}
    by_legs = {arousal for _, arousal in coupling.leg_arousals}
    arousing = {cause for cause, _ in (*coupling.breathing_arousals, *coupling.leg_arousals)}
    chosen = {"bdi": list(breathing)}
    chosen["a_bdi"], chosen["na_bdi"] = _split(breathing, arousing)
    chosen["h_bdi"], chosen["nh_bdi"] = _split(breathing, hypoxic)
    chosen["a_h_bdi"], chosen["a_nh_bdi"] = _split(chosen["a_bdi"], hypoxic)
    chosen["na_h_bdi"], chosen["na_nh_bdi"] = _split(chosen["na_bdi"], hypoxic)
    chosen["plmi"] = list(coupling.periodic)
    chosen["a_plmi"], chosen["na_plmi"] = _split(coupling.periodic, arousing)
    spontaneous = _split(arousals, by_breathing | by_legs)[1]
    return chosen | {
        "ari": list(arousals),
        "spon_ari": spontaneous,
        "me_a_dur_s": list(arousals),
        "me_bd_a_dur_s": _split(arousals, by_breathing)[0],
        "me_plm_a_dur_s": _split(arousals, by_legs)[0],
        "me_spon_a_dur_s": spontaneous,
    }


def _split(events: Events | list[Event], ids: set[str]) -> tuple[list[Event], list[Event]]:
    return [e for e in events if e.id in ids], [e for e in events if e.id not in ids]


def _unknown(unscored: Mapping[str, str], sleep: _Sleep) -> dict[str, str]:
    unknown = {}
    for name, index in INDICES.items():
        if reasons := [unscored[kind] for kind in index.needs if kind in unscored]:
            unknown[name] = reasons[0]
        elif not sleep.asleep.any():
            unknown[name] = _NO_SLEEP
        elif not sleep.epochs(index.needs).any():
            unknown[name] = "The sensors that it needs did not work during sleep."
    return unknown


def _undetailed(events: Events) -> dict[str, str]:
    unknown = {}
    apneas = events.of_kind(Kind.APNEA)
    if apneas and not any(apnea.subtype in APNEA_TYPES for apnea in apneas):
        unknown = {f"{t}_apnea_index": "The apneas have no type." for t in APNEA_TYPES}
    falls = events.of_kind(Kind.DESATURATION)
    if falls and not any("drop_pct" in fall.properties for fall in falls):
        unknown["odi_4"] = "The desaturations have no depth."
    if marked_by_epoch(events):
        timed = [n for n, i in INDICES.items() if _needs_times(i)]
        unknown |= dict.fromkeys(timed, "The events are marked by epoch, without their times.")
    return unknown


def _needs_times(index: Index) -> bool:
    groups = sum(any(kind in index.needs for kind in kinds) for kinds in GROUPS.values())
    return groups > 1 or Kind.LEG_MOVEMENT in index.needs or index.unit == "s"


def _notes(events: Events, unscored: Mapping[str, str], sleep: _Sleep) -> Iterable[str]:
    if Kind.HYPOPNEA not in {*events.kinds, *unscored, *sleep.searched}:
        yield "Apneas are marked but no hypopnea. If they were not scored, the AHI is too low."
    if Kind.APNEA in unscored and Kind.LEG_MOVEMENT not in unscored:
        yield "Without breathing events, leg movements that follow them count as periodic."
    types = [apnea.subtype in APNEA_TYPES for apnea in events.of_kind(Kind.APNEA)]
    if any(types) and not all(types):
        yield f"Apneas without a type, which count in no type's index: {types.count(False)}."
    for group, kinds in GROUPS.items():
        lost = int(sleep.asleep.sum() - sleep.epochs(kinds).sum())
        if lost:
            minutes = lost * EPOCH_S / 60
            yield f"{minutes:g} min of sleep could not be searched for {group} and are left out."
