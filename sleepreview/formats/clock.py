"""Times in files: seconds, times of day that pass midnight, and dates in either order."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.formats.numbers import MISSING, parse_number
from sleepreview.formats.table import Table
from sleepreview.formats.text import folded, quoted

DAY_S = 86_400.0
NO_DATE = date(1985, 1, 1)
"""The date that stands for an unknown one, as in EDF+."""

_HOUR_S = 3600.0
_DATE = r"(?P<a>\d{1,4})[-/. ](?P<b>\d{1,2}|[A-Z]{3,9})[-/. ](?P<c>\d{1,4})"
_MOMENT = re.compile(
    rf"(?:{_DATE}[ T,_-]+)?"
    r"(?P<h>\d{1,3})[:.](?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d)(?:[.,:](?P<f>\d{1,9}))?)?"
    r"\s*(?:(?P<half>[AP])\.?\s?M\.?)?\s*(?:Z|UTC|(?P<zh>[+-]\d\d):?(?P<zm>\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_UNITS_S = {
    **dict.fromkeys(("s", "sec", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hours"), _HOUR_S),
}


class Moment(NamedTuple):
    """`dates` holds each date that the text can mean, the likelier first; none for a bare time."""

    clock_s: float
    dates: tuple[date, ...] = ()
    zone_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Times:
    """`seconds` count from `start`, which is None where the file gives no time of day.

    Unless `dated`, the start lies on `NO_DATE`. `other_start` is the start with day and month
    changed over, where the file allows both.
    """

    seconds: Floats
    start: datetime | None = None
    dated: bool = False
    other_start: datetime | None = None


def parse_moment(text: str) -> Moment:
    """A time of day, with or without a date. Raises ValueError for other text."""
    match = _MOMENT.fullmatch(" ".join(text.split()))
    if not match:
        raise ValueError(text)
    hours = int(match["h"])
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].upper() == "P")
    clock_s = hours * _HOUR_S + int(match["m"]) * 60 + float(f"{match['s'] or 0}.{match['f'] or 0}")
    zone = match["zh"] or "+0"
    zone_s = int(zone) * _HOUR_S + int(zone[0] + (match["zm"] or "0")) * 60
    if not match["a"]:
        return Moment(clock_s, (), zone_s)
    dates = _dates(match["a"], match["b"], match["c"])
    if not dates and int(match["a"]):
        raise ValueError(text)
    # Twelve-hour clocks go with the month first.
    return Moment(clock_s, dates[::-1] if match["half"] else dates, zone_s)


def parse_dates(text: str) -> tuple[date, ...]:
    """Each date that the text can mean, day first before month first."""
    match = re.fullmatch(_DATE, text.strip(), re.IGNORECASE | re.ASCII)
    return _dates(match["a"], match["b"], match["c"]) if match else ()


def is_moment(text: str) -> bool:
    """`22.30` is a number, not a time."""
    return math.isnan(parse_number(text)) and bool(_MOMENT.fullmatch(" ".join(text.split())))


def read_times(table: Table, column: int) -> Times:
    """A column of numbers as seconds, or of clock times as seconds from the earliest."""
    texts = table.texts(column)
    if not any(map(is_moment, texts[:5])):
        return Times(_seconds(table, column))
    moments = [_moment_at(table, column, row, text) for row, text in enumerate(texts)]
    if all(moment.dates for moment in moments):
        return times_of(moments)
    # A spreadsheet writes midnight without its time, or one row without its date.
    return times_of([moment._replace(dates=()) for moment in moments])


def read_durations(table: Table, column: int) -> Floats:
    """A column of seconds or of `h:mm:ss`, NaN where a cell is empty."""
    texts = table.texts(column)
    if not any(":" in text for text in texts):
        return _seconds(table, column, missing_ok=True)
    padded = (f"0:{text.zfill(5)}" if text.count(":") == 1 else text for text in texts)
    return np.array(
        [
            math.nan if text.lower() in MISSING else _moment_at(table, column, row, text).clock_s
            for row, text in enumerate(padded)
        ]
    )


def times_of(moments: Sequence[Moment]) -> Times:
    """Moments, all with dates or all without, on one axis."""
    clock_s = np.array([moment.clock_s for moment in moments])
    zone_s = np.array([moment.zone_s for moment in moments])
    if not all(moment.dates for moment in moments):
        seconds = _past_midnight(clock_s - zone_s)
        first = int(seconds.argmin())
        return Times(seconds - seconds[first], _at(NO_DATE, clock_s[first] % DAY_S))
    readings = []
    for choice in (0, -1):
        days = np.array([moment.dates[choice].toordinal() for moment in moments])
        seconds = (days - days[0]) * DAY_S + clock_s - zone_s
        first = int(seconds.argmin())
        start = _at(moments[first].dates[choice], clock_s[first])
        readings.append((seconds - seconds[first], start))
    # The wrong order of day and month makes midnight last a month.
    (seconds, start), (other_s, other) = sorted(readings, key=lambda reading: reading[0].max())
    undecided = other != start and other_s.max() == seconds.max()
    return Times(seconds, start, True, other if undecided else None)


def _past_midnight(clock_s: Floats) -> Floats:
    if clock_s.max() >= DAY_S:
        return np.where(clock_s < clock_s[0] - DAY_S / 2, clock_s + DAY_S, clock_s)
    steps_s = np.diff(clock_s, prepend=clock_s[0])
    forward_s = np.cumsum((steps_s + _HOUR_S) % DAY_S - _HOUR_S)
    if forward_s.max() < DAY_S:
        return forward_s
    nearest_s = (steps_s + DAY_S / 2) % DAY_S - DAY_S / 2
    if np.abs(nearest_s).max() < 3 * _HOUR_S:
        return np.asarray(np.cumsum(nearest_s))
    # Rows in no order: the night starts after the longest stretch of the day without any.
    ordered = np.sort(clock_s)
    first_s = ordered[np.diff(ordered, prepend=ordered[-1] - DAY_S).argmax()]
    return np.asarray((clock_s - first_s) % DAY_S)


def _moment_at(table: Table, column: int, row: int, text: str) -> Moment:
    try:
        return (
            Moment(0.0, dates) if _is_date(text, dates := parse_dates(text)) else parse_moment(text)
        )
    except ValueError:
        cause = f"{quoted(text)} in column {table.name(column)} is not a time"
        raise table.error(row, cause, "Write seconds, or a time such as 23:05:30.") from None


def _is_date(text: str, dates: tuple[date, ...]) -> bool:
    """`22.10.30` alone is a time of day."""
    return bool(dates) and not _MOMENT.fullmatch(text)


def _dates(first: str, middle: str, last: str) -> tuple[date, ...]:
    named = middle[:3].lower() in _MONTHS
    if not (named or middle.isdigit()):
        return ()
    a, b, c = int(first), _MONTHS.index(middle[:3].lower()) + 1 if named else int(middle), int(last)
    year = c if c > 99 else c + (1900 if c >= 85 else 2000)
    orders = [(a, b, c)] if len(first) == 4 else [(year, b, a), (year, a, b)][: 2 - named]
    found = []
    for order in orders:
        with suppress(ValueError):
            found.append(date(*order))
    return tuple(day for day in dict.fromkeys(found) if 1800 < day.year < 3000)


def _at(day: date, clock_s: float) -> datetime:
    return datetime.combine(day, time()) + timedelta(seconds=float(clock_s))


def stated_unit_s(table: Table, column: int) -> float | None:
    """The seconds in the unit that ends a column's name, as in `onset [min]` or `time_s`."""
    words = folded(table.header[column]).split() if table.header else []
    return _UNITS_S.get(words[-1]) if words else None


def _seconds(table: Table, column: int, *, missing_ok: bool = False) -> Floats:
    unit_s = stated_unit_s(table, column) or 1.0
    values = table.numbers(column, missing_ok=missing_ok, unit="s" if unit_s == 1 else "")
    with np.errstate(over="ignore"):
        return values * unit_s
