"""From a file's sorted entries and their codes to a `Scoring` on the recording's clock."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.wording import counted
from sleepreview.formats.scorings.event_names import DROP, LIGHTS_OFF, LIGHTS_ON, lights, read_name
from sleepreview.formats.scorings.grid import on_grid
from sleepreview.formats.scorings.raw import Entry, RawScoring
from sleepreview.formats.scorings.sorting import shifted


def assemble(
    raw: RawScoring, stages: Mapping[str, Stage], offset_s: float, recording: Recording | None
) -> Scoring:
    raw = replace(raw, stages=shifted(raw.stages, offset_s), events=shifted(raw.events, offset_s))
    hypnogram, warnings = on_grid(raw, stages)
    entries, off_s, on_s = _without_lights(raw.events)
    events = [_event(entry, raw.path.name) for entry in entries]
    start = raw.start and raw.start - timedelta(seconds=offset_s)
    if not raw.stages:
        warnings.append("It holds events but no stages.")
    if blank := sum(entry.label == "" for entry in raw.stages):
        warnings.append(f"The stage is empty in {counted(blank, 'place')}, left unscored.")
    if recording is None:
        if raw.start and raw.other_start:
            warnings.append(f"Day and month could be either way round; read as {raw.start:%d %B}.")
        return Scoring(raw.path.stem, hypnogram, Events(events), start, off_s, on_s, (*warnings,))
    inside = [e for e in events if e.end_s >= 0 and e.onset_s <= recording.duration_s]
    if outside := len(events) - len(inside):
        warnings.append(f"Left out {counted(outside, 'event')} outside the recording.")
    if raw.stages:
        warnings += _length_warnings(hypnogram, recording)
    return Scoring(
        raw.path.stem,
        hypnogram.fitted(recording.epoch_count),
        Events(inside),
        recording.start or start,
        _within(off_s, recording),
        _within(on_s, recording),
        tuple(warnings),
    )


def _event(entry: Entry, file_name: str) -> Event:
    duration_s = 0.0 if math.isnan(entry.duration_s) else round(entry.duration_s, 6)
    name = read_name(entry.label, duration_s)
    drop = {} if name.drop_pct is None else {DROP: name.drop_pct}
    return Event(
        str(name.kind),
        round(entry.onset_s, 6),
        duration_s,
        entry.channel,
        entry.source or file_name,
        entry.subtype or name.subtype,
        {**drop, **entry.properties},
    )


def _without_lights(entries: Sequence[Entry]) -> tuple[list[Entry], float | None, float | None]:
    """The night runs from the first lights off to the last lights on. Others stay as events."""
    said = {label: lights(label) for label in {entry.label for entry in entries}}
    marks = sorted((entry for entry in entries if said[entry.label]), key=lambda e: e.onset_s)
    off = next((entry for entry in marks if said[entry.label] == LIGHTS_OFF), None)
    on = next((entry for entry in reversed(marks) if said[entry.label] == LIGHTS_ON), None)
    if off and on and on.onset_s < off.onset_s:
        on = None
    others = [entry for entry in entries if entry is not off and entry is not on]
    return others, round(off.onset_s, 6) if off else None, round(on.onset_s, 6) if on else None


def _within(time_s: float | None, recording: Recording) -> float | None:
    return None if time_s is None else min(max(time_s, 0.0), recording.duration_s)


def _length_warnings(hypnogram: Hypnogram, recording: Recording) -> list[str]:
    """Unscored epochs past the end, and a last short epoch left out, are nothing to warn of."""
    if beyond := int(hypnogram.scored()[recording.epoch_count :].sum()):
        return [f"It is longer than the recording: {counted(beyond, 'scored epoch')} cut off."]
    missing = int(recording.duration_s // EPOCH_S) - len(hypnogram)
    if missing > 0:
        return [f"It is shorter than the recording: {counted(missing, 'epoch')} left unscored."]
    return []
