"""What a signal view shows beside the waves, and where things lie in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QRectF

from sleepreview.domain.events import Event
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.workspace.layers import Track


@dataclass(frozen=True, slots=True)
class EpochMark:
    """`proposed` is true where the stage is a program's and no person has scored the epoch."""

    index: int
    stage: Stage
    proposed: bool = False
    unsure: bool = False
    comment: str = ""
    flags: tuple[str, ...] = ()

    @property
    def span(self) -> Span:
        return epoch_span(self.index)


@dataclass(frozen=True)
class Scene:
    """`proposed`, `by_person`, `highlighted`, `selected` and `links` name events by their ids."""

    page: Span
    events: Sequence[Event] = ()
    proposed: frozenset[str] = frozenset()
    by_person: frozenset[str] = frozenset()
    highlighted: frozenset[str] = frozenset()
    selected: str = ""
    links: Sequence[tuple[str, str]] = ()
    epochs: Sequence[EpochMark] = ()
    current: Span | None = None
    selection: Span | None = None
    lights_off_s: float | None = None
    lights_on_s: float | None = None
    tracks: Sequence[Track] = ()
    slow_waves_s: float = 0.0


def epoch_span(index: int, count: int = 1) -> Span:
    return Span(index * EPOCH_S, (index + count) * EPOCH_S)


@dataclass(frozen=True)
class TimeScale:
    """Time along the pixels from `left` to `right`."""

    span: Span
    left: float
    right: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @cached_property
    def px_per_s(self) -> float:
        return self.width / self.span.duration_s

    def x(self, time_s: float) -> float:
        return self.left + (time_s - self.span.start_s) * self.px_per_s

    def time_s(self, x: float) -> float:
        """Within the span, wherever the pointer is."""
        inside = min(max(x, self.left), self.right)
        return self.span.start_s + (inside - self.left) / self.px_per_s

    def shows(self, time_s: float) -> bool:
        return self.span.start_s <= time_s <= self.span.stop_s

    def rect(self, span: Span, top: float, height: float, least_px: float = 0) -> QRectF:
        """On whole pixels, and cut to the plot."""
        left, right = self._pixel(span.start_s), self._pixel(span.stop_s)
        return QRectF(left, top, max(right - left, least_px), height)

    def _pixel(self, time_s: float) -> int:
        x = self.x(time_s)
        return round(self.left if x < self.left else self.right if x > self.right else x)


@dataclass(frozen=True)
class Frame:
    """From the top: the epochs' band, a lane for events without a row, rows, tracks, the clock."""

    time: TimeScale
    lane_top: int
    rows_top: int
    rows_bottom: int
    axis_top: int
    height: int
    row_count: int

    @property
    def plot(self) -> QRectF:
        return QRectF(self.time.left, self.lane_top, self.time.width, self.axis_top - self.lane_top)

    @property
    def row_px(self) -> float:
        return (self.rows_bottom - self.rows_top) / max(self.row_count, 1)

    def row(self, position: int) -> QRectF:
        top = round(self.rows_top + position * self.row_px)
        bottom = round(self.rows_top + (position + 1) * self.row_px)
        return QRectF(self.time.left, top, self.time.width, bottom - top)

    def row_at(self, y: float) -> int | None:
        if not self.row_count or not self.rows_top <= y < self.rows_bottom:
            return None
        return int((y - self.rows_top) / self.row_px)

    def column(self, span: Span) -> QRectF:
        """The whole height of the plot over this stretch."""
        return self.time.rect(span, self.lane_top, self.axis_top - self.lane_top)
