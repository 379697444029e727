"""Scorings in rows and columns: CSV, xlsx, BIDS, RemLogic, Noxturnal, Visbrain and MNE."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Kind
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.clock import NO_DATE
from sleepreview.formats.scorings import bids, plain, wfdb
from sleepreview.formats.scorings.event_names import literal_label
from sleepreview.formats.scorings.raw import FIVE_STAGE_CODES, Entry, RawScoring, Source, check_size
from sleepreview.formats.scorings.table_columns import Columns, find_columns
from sleepreview.formats.scorings.table_times import Timing, on_date, read_timing
from sleepreview.formats.scorings.value_lists import listed_stages
from sleepreview.formats.scorings.vocabulary import vocabulary
from sleepreview.formats.table import Table
from sleepreview.formats.text import folded

# The Bitbrain Open Access Sleep set: 8 marks a disconnection and -2 an artefact.
_BOAS_COLUMNS = ("stage_hum", "stage_ai")
_BOAS_CODES = FIVE_STAGE_CODES | {"8": Stage.UNSCORED, "-2": Stage.UNSCORED}
_RECORDING_DATE = re.compile(r"(?:recording date|date d enregistrement|aufnahmedatum) (.+)")
_KINDS = frozenset(Kind)


def read(table: Table, source: Source) -> RawScoring:
    check_size(table.path, len(table))
    if not len(table):
        raise InputError(table.path, "has column names but no rows", "Export it again.")
    columns, warnings = find_columns(table)
    _refuse_several_nights(table)
    titles = [" ".join(cells).strip() for _, cells in table.titles]
    raw = RawScoring(table.path, _title(table, titles), codes=_codes(table, columns, titles))
    timing = read_timing(table, columns, source.epoch_s or plain.stated_step_s(titles))
    if timing is None:
        labels = table.texts(columns.stage if columns.stage is not None else columns.label or 0)
        stages, said = listed_stages(
            labels, table.lines.tolist(), source, plain.stated_step_s(titles)
        )
        return replace(raw, stages=stages, warnings=(*table.notes, *warnings, *said))
    timing = _dated(timing, titles)
    raw = replace(
        raw,
        start=timing.start,
        other_start=timing.other_start,
        clock_timed=timing.clock_timed,
        warnings=(*table.notes, *warnings, *timing.warnings),
    )
    return _with_entries(raw, table, columns, timing)


def _with_entries(raw: RawScoring, table: Table, columns: Columns, timing: Timing) -> RawScoring:
    stages = [] if columns.stage is None else _entries(table, columns.stage, timing)
    if columns.label is None:
        return replace(raw, stages=stages)
    labelled = _detailed(_entries(table, columns.label, timing), table, columns)
    if table.find("kind") == columns.label and columns.source is not None:
        # Our own events.csv, where `rem` is an eye movement and every row an event.
        return replace(raw, events=[_as_written(entry) for entry in labelled])
    words, labels = vocabulary(), {entry.label for entry in labelled}
    has_stages = any(words.stage(label, in_column=False) for label in labels)
    by_epoch = not (np.abs(timing.duration_s - timing.duration_s[0]) > 0).any()
    if not stages and not has_stages and by_epoch and all(map(words.stage, labels)):
        return replace(raw, stages=labelled)
    if not stages or (has_stages and "" not in labels):
        return replace(raw, mixed=[entry for entry in labelled if entry.label])
    if not by_epoch:
        # The stage beside an event only says where the event lies.
        alone = [stage for stage, event in zip(stages, labelled, strict=True) if not event.label]
        return replace(raw, stages=alone, events=[entry for entry in labelled if entry.label])
    events = [event for entry in labelled for event in _events_of_epoch(entry)]
    warnings = (*raw.warnings, wfdb.UNTIMED_EVENTS) if events else raw.warnings
    return replace(raw, stages=stages, events=events, warnings=warnings)


def _entries(table: Table, column: int, timing: Timing) -> list[Entry]:
    times = timing.onset_s.tolist(), timing.duration_s.tolist()
    return list(map(Entry, table.texts(column), *times, table.lines.tolist()))


def _detailed(entries: list[Entry], table: Table, columns: Columns) -> list[Entry]:
    """With channel, subtype and source, and the measurements of a table that we wrote."""
    details = [
        [""] * len(table) if at is None else [t if t != "n/a" else "" for t in table.texts(at)]
        for at in (columns.channel, columns.subtype, columns.source)
    ]
    values: list[dict[str, float]] = [{} for _ in entries]
    taken = {*vars(columns).values(), table.find("id")}
    for column in range(table.width if columns.source is not None else 0):
        if column not in taken:
            with suppress(InputError):
                numbers = table.numbers(column, missing_ok=True)
                for row in np.flatnonzero(~np.isnan(numbers)):
                    values[row][table.header[column]] = float(numbers[row])
    return [
        entry._replace(channel=channel, subtype=subtype, source=source, properties=measured)
        for entry, channel, subtype, source, measured in zip(entries, *details, values, strict=True)
    ]


def _as_written(entry: Entry) -> Entry:
    is_ours = entry.label in _KINDS
    return entry._replace(label=literal_label(entry.label, "")) if is_ours else entry


def _events_of_epoch(entry: Entry) -> list[Entry]:
    if entry.label.lower() in ("n/a", "-", "none"):
        return []
    codes = entry.label.split()
    are_codes = all(code.isupper() and len(code) <= 3 for code in codes)
    names = wfdb.event_names(codes) if are_codes else re.split("[;,|]", entry.label)
    duration_s = entry.duration_s if entry.duration_s > 0 else EPOCH_S
    return [entry._replace(label=n.strip(), duration_s=duration_s) for n in names if n.strip()]


def _codes(table: Table, columns: Columns, titles: Sequence[str]) -> dict[str, Stage]:
    column = columns.label if columns.stage is None else columns.stage
    name = table.header[column] if table.header and column is not None else ""
    stated = plain.stated_codes([*titles, name]) or bids.sidecar_codes(table.path, name)
    return stated or (_BOAS_CODES if name.lower() in _BOAS_COLUMNS else {})


def _dated(timing: Timing, titles: Sequence[str]) -> Timing:
    """RemLogic gives the date above the table, and only times of day in it."""
    stated = [match[1] for title in titles if (match := _RECORDING_DATE.match(folded(title)))]
    if not (stated and timing.start and timing.start.date() == NO_DATE):
        return timing
    start, other = on_date(timing.start, stated[0])
    return replace(timing, start=start, other_start=other)


def _refuse_several_nights(table: Table) -> None:
    column = table.find("id", "subject", "patient", "night", "recording")
    if column is not None and 1 < (count := len(set(table.texts(column)))) < len(table) / 20:
        cause = f"holds {count} nights, by its column {table.name(column)}"
        raise InputError(table.path, cause, "Save each night's rows as a file of their own.")


def _title(table: Table, titles: Sequence[str]) -> str:
    names = [folded(name) for name in table.header]
    if any("remlogic" in folded(title) for title in titles):
        return "RemLogic text"
    if names[:2] == ["onset", "duration"] and table.delimiter == "\t":
        return "BIDS events.tsv"
    if names[:2] in (["start time", "end time"], ["heure de debut", "heure de fin"]):
        return "Noxturnal CSV"
    return "Visbrain stages" if names == ["stage", "duration"] else "Table"
