"""Exports of watches and actigraphs: `time_s,bpm`, `time_s,counts`, `time_s,x,y,z` and `time_s`."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.body import Sensor, Series, WatchFile
from sleepreview.domain.errors import InputError
from sleepreview.formats.clock import DAY_S, NO_DATE, Times, read_times
from sleepreview.formats.recording_limits import MAX_DAYS
from sleepreview.formats.table import Table, read_table

_TIME = ("time_s", "t_s", "time", "timestamp", "seconds", "datetime", "date time", "onset_s")
_VALUES: dict[Sensor, tuple[tuple[str, ...], ...]] = {
    Sensor.HEART_RATE: (("bpm", "hr_bpm", "heart rate", "hr", "pulse", "pulse rate"),),
    Sensor.ACTIVITY: (("counts", "count", "activity", "activity counts", "ac"),),
    Sensor.ACCELERATION: tuple((a, f"acc_{a}", f"accel_{a}", f"{a}_g") for a in "xyz"),
    Sensor.BEATS: (),
}
_KNOWN = (*_TIME, *(name for columns in _VALUES.values() for names in columns for name in names))
_BEAT_PERIOD_S = (0.25, 2.5)


@dataclass(frozen=True, eq=False)
class Export:
    """A file's rows within the night, in order, one for each time.

    `dropped` counts the rows that were left out, by cause. Beats have their times as values.
    `start` is the time of day at 0 s, where the file gives clock times.
    """

    series: Series
    rows: int
    dropped: Counter[str]
    notes: tuple[str, ...] = ()
    start: datetime | None = None


def recognise_sensor(path: Path) -> Sensor:
    """What a file holds, by the names of its columns."""
    table = read_table(path, known=_KNOWN)
    if table.find(*_TIME) is not None:
        for sensor, columns in _VALUES.items():
            if all(table.find(*n) is not None for n in columns) and (columns or table.width == 1):
                return sensor
    remedy = "Name its columns time_s,bpm or time_s,counts or time_s,x,y,z or, for beats, time_s."
    raise InputError(path, "is not a watch or actigraph file that can be recognised", remedy)


def read_watch_file(
    file: WatchFile, *, start: datetime | None = None, stop_s: float | None = None
) -> Export:
    """Clock times are counted from `start`. The night runs from 0 s to `stop_s`."""
    table = read_table(file.path, known=_KNOWN)
    if not len(table):
        raise InputError(file.path, "has no rows of values", "Export it again.")
    time_column, *value_columns = _columns(table, file.sensor)
    times = read_times(table, time_column)
    times_s = times.seconds + _clock_shift_s(times, start) + file.offset_s
    columns = [table.numbers(column, missing_ok=True) for column in value_columns] or [times_s]
    values = columns[0] if len(columns) == 1 else np.column_stack(columns)
    dropped: Counter[str] = Counter()
    series = _in_order(times_s, values, dropped)
    if file.sensor is Sensor.BEATS:
        _check_beats(file.path, series)
    night = _within_night(file.path, series, stop_s, dropped)
    notes = list(table.notes)
    if (np.diff(times_s) < 0).any():
        notes.append("Its rows were put in order of time.")
    if times.start and not start:
        notes.append(f"Its earliest time, {times.start:%H:%M:%S}, is taken as {file.offset_s:g} s.")
    return Export(night, len(table), dropped, tuple(notes), start or times.start)


def _columns(table: Table, sensor: Sensor) -> list[int]:
    wanted = (_TIME, *_VALUES[sensor])
    if not table.header and table.width == len(wanted):
        return list(range(table.width))
    if sensor is Sensor.BEATS:
        for other, columns in _VALUES.items():
            if columns and all(table.find(*names) is not None for names in columns):
                remedy = f"Give it as {other.words}."
                raise InputError(table.path, f"holds {other.words}, not heartbeats", remedy)
    return [table.require(*names) for names in wanted]


def _clock_shift_s(times: Times, start: datetime | None) -> float:
    if times.start is None or start is None:
        return 0.0
    readings = [first for first in (times.start, times.other_start) if first]
    shift_s = min(((first - start).total_seconds() for first in readings), key=abs)
    if times.dated and start.date() != NO_DATE:
        return shift_s
    # Without both dates, the day is the one on which the file ends soonest after the start.
    length_s = float(times.seconds.max())
    return (shift_s + length_s) % DAY_S - length_s


def _in_order(times_s: Floats, values: Floats, dropped: Counter[str]) -> Series:
    filled = np.isfinite(values.reshape(len(values), -1).sum(axis=1))
    series = Series(times_s, values).where(filled)
    # Sorting by value too makes the row that is kept independent of the file's order.
    order = np.lexsort((*np.atleast_2d(series.values.T), series.times_s))
    series = Series(series.times_s[order], series.values[order])
    unique = series.where(np.diff(series.times_s, prepend=-np.inf) > 0)
    dropped["without a value"] = len(times_s) - len(series)
    dropped["repeating a time"] = len(series) - len(unique)
    return unique


def _check_beats(path: Path, beats: Series) -> None:
    if len(beats) > 1 and not _BEAT_PERIOD_S[0] <= beats.period_s <= _BEAT_PERIOD_S[1]:
        cause = f"its times are usually {beats.period_s:.3g} s apart, which is no heartbeat"
        raise InputError(path, cause, "Give the time of each beat in seconds, not the intervals.")


def _within_night(
    path: Path, series: Series, stop_s: float | None, dropped: Counter[str]
) -> Series:
    if not len(series):
        raise InputError(path, "has no row with a value", "Export it again.")
    stop_s = MAX_DAYS * DAY_S if stop_s is None else stop_s
    night = series.between(0, stop_s)
    if not len(night):
        first_s, last_s = series.times_s[[0, -1]]
        cause = f"runs from {first_s:.0f} s to {last_s:.0f} s, all outside the night"
        remedy = f"Times count from the night's start: an offset of {-first_s:.0f} s puts it there."
        raise InputError(path, cause, remedy)
    dropped["before the night"] = int((series.times_s < 0).sum())
    dropped["after the night"] = int((series.times_s >= stop_s).sum())
    return night
