"""Telling a file's stages from its events, and giving each stage its length."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import accumulate, pairwise

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Kind
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.scorings.event_names import lights, read_name
from sleepreview.formats.scorings.raw import MAX_DURATION_S, Entry, RawScoring, check_size
from sleepreview.formats.scorings.vocabulary import code_of, is_number, squeezed, vocabulary
from sleepreview.formats.text import quoted

EPOCH_LENGTHS_S = (1, 2, 3, 4, 5, 6, 10, 15, 20, 30, 60)
JITTER_S = 1.001
"""Times that were rounded to the second may be this far out."""

_LONGEST_EYE_MOVEMENT_S = 5.0
_KINDS = frozenset(Kind)


def sort_entries(raw: RawScoring, coded: Collection[str]) -> RawScoring:
    """The same scoring with nothing `mixed`, and its stages in order, each with a duration.

    `coded` are the labels that the user gave a stage, in lower case.
    """
    _check_times(raw)
    stages, events = _separate(raw.mixed, coded)
    stages = sorted([*raw.stages, *stages], key=lambda entry: entry.onset_s)
    codes = {label: code_of(label) for label in {entry.label for entry in stages}}
    stages, warnings = _with_durations(raw, [e._replace(label=codes[e.label]) for e in stages])
    fillers = _filling_holes(stages, events)
    raw = replace(
        raw,
        stages=sorted([*stages, *fillers.values()], key=lambda entry: entry.onset_s),
        events=[*raw.events, *(e for at, e in enumerate(events) if at not in fillers)],
        mixed=(),
        warnings=(*raw.warnings, *warnings),
    )
    return _from_first_stage(raw) if raw.clock_timed and raw.stages else raw


def _check_times(raw: RawScoring) -> None:
    check_size(raw.path, len(raw.stages) + len(raw.events) + len(raw.mixed))
    for entry in (*raw.stages, *raw.events, *raw.mixed):
        if not math.isfinite(entry.onset_s):
            raise raw.error(entry, f"{quoted(entry.label)} has no start time")
        if entry.duration_s < 0:
            raise raw.error(entry, f"{quoted(entry.label)} ends before it starts")
        if max(-entry.onset_s, entry.end_s) > MAX_DURATION_S:
            remedy = "Check that the times are in seconds from the recording's start."
            raise raw.error(entry, "the time lies beyond the limit of 7 days", remedy)


def _separate(mixed: Sequence[Entry], coded: Collection[str]) -> tuple[list[Entry], list[Entry]]:
    words = vocabulary()
    labels = {entry.label for entry in mixed}
    named = {
        label
        for label in labels
        if words.stage(label, in_column=False) or words.announces_stage(label)
    }
    numbers = {label for label in labels if is_number(code_of(label))}
    # Beside stages in words, a number is a trigger code. `W 1 2 3 R` is one set of codes.
    in_words = {words.stage(label) for label in named} & {"N1", "N2", "N3"}
    staged = named | (set() if in_words else numbers)
    staged |= {label for label in labels if code_of(label).casefold() in coded}
    if not in_words:
        staged |= {label for label in labels if words.stage(label) in ("S", "NREM", "N3")}
    in_epochs = any(e.duration_s >= EPOCH_S / 2 for e in mixed if e.label in named)
    stages: list[Entry] = []
    events: list[Entry] = []
    for entry in mixed:
        is_brief = in_epochs and entry.duration_s < _LONGEST_EYE_MOVEMENT_S
        if is_brief and entry.duration_s > 0 and squeezed(entry.label) == Kind.REM:
            events.append(entry._replace(label=Kind.REM))
        elif entry.label in staged and not (is_brief and entry.label in numbers):
            stages.append(entry)
        else:
            events.append(entry)
    return stages, events


def _with_durations(raw: RawScoring, stages: list[Entry]) -> tuple[list[Entry], list[str]]:
    """A stage without a length lasts one epoch or, in a list of changes, until the next."""
    gaps_s = [later.onset_s - entry.onset_s for entry, later in pairwise(stages)]
    step_s, steps = next(iter(Counter(round(g, 2) for g in gaps_s if g).most_common(1)), (0.0, 0))
    repeats = sum(a.label == b.label and a.onset_s < b.onset_s for a, b in pairwise(stages))
    by_epoch = 2 * steps >= len(gaps_s) and 4 * repeats > len(gaps_s)
    # Some programs mark only the first second of each epoch.
    are_ticks = step_s >= EPOCH_S / 2 and not any(e.duration_s > JITTER_S for e in stages)
    if not are_ticks and all(entry.duration_s > 0 for entry in stages):
        return stages, []
    if by_epoch and step_s not in EPOCH_LENGTHS_S:
        remedy = "Give times in seconds, or put the unit in the column's name: onset [min]."
        raise InputError(raw.path, f"its stages are {step_s:g} s apart, which is no epoch", remedy)
    last_s = step_s if by_epoch else EPOCH_S
    if by_epoch:
        gaps_s = [gap_s if 0 < gap_s < 1.5 * step_s else step_s for gap_s in gaps_s]
    filled = [
        entry if entry.duration_s > 0 and not are_ticks else entry._replace(duration_s=g or last_s)
        for entry, g in zip(stages, [*gaps_s, last_s], strict=True)
    ]
    if by_epoch or max(gaps_s, default=0) <= EPOCH_S or stages[0].duration_s > JITTER_S:
        return filled, []
    return filled, ["Stages have no durations: each lasts until the next, the last for one epoch."]


def _filling_holes(stages: list[Entry], events: list[Entry]) -> dict[int, Entry]:
    """Events that stand exactly where a stage is missing are stages under a name not known."""
    onsets_s = [entry.onset_s for entry in stages]
    ends_s = list(accumulate((entry.end_s for entry in stages), max))
    edges = {round(time_s) for time_s in (*onsets_s, *ends_s)}

    def is_in_hole(entry: Entry) -> bool:
        before = bisect_right(onsets_s, entry.end_s - JITTER_S)
        return not before or ends_s[before - 1] <= entry.onset_s + JITTER_S

    candidates = {
        at: entry if entry.duration_s > 0 else entry._replace(duration_s=EPOCH_S)
        for at, entry in enumerate(events)
        if math.isnan(entry.duration_s) or (entry.duration_s and not entry.duration_s % EPOCH_S)
    }
    in_holes = {at: entry for at, entry in candidates.items() if is_in_hole(entry)}
    labels = {
        entry.label
        for at, entry in in_holes.items()
        if _touches(entry, edges, both=math.isnan(events[at].duration_s)) and _is_nameless(entry)
    }
    return {at: entry for at, entry in in_holes.items() if entry.label in labels}


def _touches(entry: Entry, edges: set[int], *, both: bool) -> bool:
    return (round(entry.onset_s) in edges) + (round(entry.end_s) in edges) > both


def _is_nameless(entry: Entry) -> bool:
    kind = read_name(entry.label).kind
    return kind == entry.label and kind not in _KINDS and not lights(entry.label)


def _from_first_stage(raw: RawScoring) -> RawScoring:
    first_s = raw.stages[0].onset_s
    return replace(
        raw,
        stages=shifted(raw.stages, -first_s),
        events=shifted(raw.events, -first_s),
        start=raw.start and raw.start + timedelta(seconds=first_s),
        other_start=raw.other_start and raw.other_start + timedelta(seconds=first_s),
    )


def shifted(entries: Sequence[Entry], by_s: float) -> Sequence[Entry]:
    return [e._replace(onset_s=e.onset_s + by_s) for e in entries] if by_s else entries
