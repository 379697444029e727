"""Where the marks of a time axis go, and what they say."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from sleepreview.domain.span import Span

_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 43200, 86400)


class Tick(NamedTuple):
    time_s: float
    text: str


def tick_step_s(duration_s: float, most: float) -> int:
    """The shortest round step that makes at most this many marks."""
    return next((step for step in _STEPS_S if duration_s <= step * most), _STEPS_S[-1])


def grid_times_s(span: Span, step_s: float, offset_s: float = 0.0) -> list[float]:
    first = math.ceil((span.start_s + offset_s) / step_s)
    last = math.floor((span.stop_s + offset_s) / step_s)
    return [count * step_s - offset_s for count in range(first, last + 1)]


def page_ticks(span: Span, start: datetime | None, most: float) -> list[Tick]:
    """On the epoch grid, so that they keep their places from page to page."""
    times_s = grid_times_s(span, tick_step_s(span.duration_s, most))
    return [Tick(time_s, time_text(start, time_s)) for time_s in times_s]


def night_ticks(span: Span, start: datetime | None, most: float) -> list[Tick]:
    """On round times of the clock."""
    step_s = tick_step_s(span.duration_s, most)
    times_s = grid_times_s(span, step_s, _time_of_day_s(start))
    without_seconds = slice(-3 if step_s >= 60 else None)
    return [Tick(t, time_text(start, t + 1e-3)[without_seconds]) for t in times_s]


def time_text(start: datetime | None, time_s: float) -> str:
    """The time of day, or the time since the start, with a plus, where the clock is unknown."""
    if start is not None:
        return f"{start + timedelta(seconds=time_s):%H:%M:%S}"
    minutes, seconds = divmod(int(time_s), 60)
    return f"+{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _time_of_day_s(start: datetime | None) -> float:
    if start is None:
        return 0.0
    return start.hour * 3600 + start.minute * 60 + start.second + start.microsecond / 1e6
