"""When each row of a scoring table starts, and how long it lasts."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.clock import (
    DAY_S,
    NO_DATE,
    Times,
    parse_dates,
    read_durations,
    read_times,
    stated_unit_s,
)
from sleepreview.formats.scorings.sorting import EPOCH_LENGTHS_S
from sleepreview.formats.scorings.table_columns import Columns
from sleepreview.formats.table import Table
from sleepreview.formats.text import folded

_UNIX_TIME_S = 3e8
_SPREADSHEET_DAY_0 = date(1899, 12, 30)
_MNE_NO_DATE = date(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class Timing:
    """`duration_s` is NaN where the table does not say. See `RawScoring` for the rest."""

    onset_s: Floats
    duration_s: Floats
    start: datetime | None = None
    other_start: datetime | None = None
    clock_timed: bool = False
    warnings: tuple[str, ...] = ()


def read_timing(table: Table, columns: Columns, epoch_s: float | None) -> Timing | None:
    """None for a table that only lists its stages in order."""
    if columns.onset is not None:
        timing = _from_onsets(table, columns, columns.onset)
        has_lengths = (columns.duration, columns.end) != (None, None)
        if columns.epoch is None or has_lengths or columns.stage is None:
            return timing
        return _with_epochs(timing, _epochs(table, columns.epoch), epoch_s)
    if columns.epoch is not None:
        return _from_epochs(table, columns, _epochs(table, columns.epoch), epoch_s)
    if columns.end is not None:
        return _from_end_column(table, columns.end)
    if columns.duration is not None:
        return _from_durations(read_durations(table, columns.duration))
    return None


def _from_onsets(table: Table, columns: Columns, column: int) -> Timing:
    times = read_times(table, column)
    timing = Timing(times.seconds, _durations_s(table, columns, times))
    if times.start is None:
        if times.seconds.min() < _UNIX_TIME_S:
            if stated_unit_s(table, column):
                return _as_samples(timing)
            _refuse_minutes(table, timing)
            return timing
        note = "Its times are Unix times, with no time zone: the first row is taken as 0 s."
        return replace(timing, onset_s=times.seconds - times.seconds.min(), warnings=(note,))
    clock_s = (times.start - datetime.combine(times.start, datetime.min.time())).total_seconds()
    name = folded(table.header[column]) if table.header else ""
    is_elapsed = not times.dated and columns.date is None and (clock_s == 0 or "elapsed" in name)
    if is_elapsed or times.start.date() == _MNE_NO_DATE:
        return replace(timing, onset_s=times.seconds + clock_s)
    start, other = times.start, times.other_start
    if start.date() == NO_DATE and columns.date is not None:
        start, other = on_date(start, table.texts(columns.date)[int(times.seconds.argmin())])
    return replace(timing, start=start, other_start=other, clock_timed=True)


def _refuse_minutes(table: Table, timing: Timing) -> None:
    """In minutes an epoch lasts 0.5, and a whole day 1440."""
    onset_s, duration_s = timing.onset_s, timing.duration_s
    adjoin = len(onset_s) > 2 and (np.diff(onset_s) == duration_s[:-1]).all()
    if adjoin and onset_s[-1] < DAY_S / 60 and (duration_s % 1 == 0.5).any():
        remedy = "Put the unit in the columns' names: onset [min], duration [min], or [s]."
        raise InputError(table.path, "its times may be minutes or seconds", remedy)


def _as_samples(timing: Timing) -> Timing:
    """A table of signals may carry the stage on each of its rows, several times a second."""
    steps_s = np.diff(timing.onset_s)
    if np.isnan(timing.duration_s).all() and len(steps_s) and 0 < np.median(steps_s) < 1:
        return replace(timing, duration_s=np.full(len(steps_s) + 1, np.median(steps_s)))
    return timing


def on_date(start: datetime, text: str) -> tuple[datetime, datetime | None]:
    """The start on the date that the text gives, and on the other date that it may mean."""
    days = parse_dates(text.split("T")[0])
    if re.fullmatch(r"[3-6][0-9]{4}", text):
        days = (_SPREADSHEET_DAY_0 + timedelta(days=int(text)),)
    starts = [datetime.combine(day, start.time()) for day in days]
    return next(iter(starts), start), next(iter(starts[1:]), None)


def _durations_s(table: Table, columns: Columns, onsets: Times) -> Floats:
    if columns.duration is not None:
        return read_durations(table, columns.duration)
    if columns.end is None:
        return np.full(len(table), np.nan)
    ends = read_times(table, columns.end)
    if not (ends.start and onsets.start):
        return ends.seconds - onsets.seconds
    return (ends.seconds + (ends.start - onsets.start).total_seconds() - onsets.seconds) % DAY_S


def _epochs(table: Table, column: int) -> Floats:
    epochs = table.numbers(column)
    if (wrong := (epochs < 0) | (epochs % 1 != 0)).any():
        row = int(wrong.argmax())
        raise table.error(row, f"{epochs[row]:g} is not an epoch's number")
    return epochs


def _with_epochs(timing: Timing, epochs: Floats, epoch_s: float | None) -> Timing:
    """Numbers and times together give the epoch's length, even where rows are missing."""
    order = np.argsort(epochs)
    counts, gaps_s = np.diff(epochs[order]), np.diff(timing.onset_s[order])
    steps_s = gaps_s[counts > 0] / counts[counts > 0]
    step_s = round(float(np.median(steps_s)), 2) if len(steps_s) else EPOCH_S
    onset_s = timing.onset_s
    # A spreadsheet may have cut the seconds off.
    if step_s not in EPOCH_LENGTHS_S or 3 * (steps_s == 0).sum() > len(steps_s):
        step_s = epoch_s or EPOCH_S
        first = epochs.min() if timing.start else min(1, epochs.min())
        onset_s = (epochs - first) * step_s
        note = (
            f"Its times do not fit its epoch numbers, so the numbers were used ({step_s:g} s each)."
        )
        timing = replace(timing, warnings=(*timing.warnings, note))
    timing = replace(timing, onset_s=onset_s, duration_s=np.full(len(epochs), step_s))
    lead_s = float(epochs.min() - 1) * step_s
    if timing.start and 0 < lead_s < DAY_S:
        start = timing.start - timedelta(seconds=lead_s)
        return Timing(onset_s + lead_s, timing.duration_s, start, warnings=timing.warnings)
    return timing


def _from_epochs(table: Table, columns: Columns, epochs: Floats, epoch_s: float | None) -> Timing:
    step_s, first = epoch_s or EPOCH_S, min(1, epochs.min())
    duration_s = np.full(len(epochs), step_s)
    if columns.duration is not None:
        duration_s = read_durations(table, columns.duration)
        if not epoch_s and len(set(duration_s)) == 1 and duration_s[0] in EPOCH_LENGTHS_S:
            step_s = float(duration_s[0])
    warnings = () if first else ("Its epochs count from 0; here they count from 1.",)
    return Timing((epochs - first) * step_s, duration_s, warnings=warnings)


def _from_end_column(table: Table, column: int) -> Timing:
    ends = read_times(table, column)
    if not (ends.start and (ends.dated or ends.start.hour >= 12)):
        return _from_ends(read_durations(table, column))
    timing = _from_ends(ends.seconds + EPOCH_S)
    note = "The first stage has no start, and was taken to last one epoch."
    start = ends.start - timedelta(seconds=EPOCH_S)
    return replace(timing, start=start, clock_timed=True, warnings=(*timing.warnings, note))


def _from_ends(end_s: Floats) -> Timing:
    duration_s = np.diff(end_s, prepend=0.0)
    note = "Each row was read as a stage and the time at which it ends."
    return Timing(end_s - duration_s, duration_s, warnings=(note,))


def _from_durations(duration_s: Floats) -> Timing:
    # Visbrain heads its end times "Duration".
    if len(duration_s) > 1 and (np.diff(duration_s) > 0).all():
        return _from_ends(duration_s)
    note = "Each row was read as a stage and its duration, following the row before."
    return Timing(np.cumsum(duration_s) - duration_s, duration_s, warnings=(note,))
