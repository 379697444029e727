"""The night strip's rows laid out, named and drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from textwrap import wrap

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap

from sleepreview.domain.span import Span
from sleepreview.gui.views.ink import RIGHT, Ink, hairline
from sleepreview.gui.views.scene import TimeScale
from sleepreview.gui.views.strip_rows import LEVELS, HypnogramRow, StripRow

RowPictures = list[tuple[object, QPixmap]]

_RIGHT_MARGIN_PX = 6
_TITLE_LETTERS = 13


@dataclass(frozen=True)
class StripLayout:
    rows: Sequence[StripRow]
    span: Span
    width: int
    height: int
    ink: Ink

    @property
    def axis_top(self) -> int:
        return self.height - self.ink.line_px - 1

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """Spare height goes to every row, and a lack of it brings each towards its least."""
        room_px = self.axis_top - 1
        least, usual = (sum(row.lines[end] for row in self.rows) for end in (0, 1))
        share = min(max((room_px / self.ink.line_px - least) / max(usual - least, 1e-9), 0), 1)
        lines = [row.lines[0] + share * (row.lines[1] - row.lines[0]) for row in self.rows]
        px_per_line = room_px / max(sum(lines), 1e-9)
        return list(pairwise(1 + round(at * px_per_line) for at in accumulate(lines, initial=0.0)))

    @cached_property
    def time(self) -> TimeScale:
        left = self.ink.gutter_px + self.ink.line_px
        right = self.width - _RIGHT_MARGIN_PX
        return TimeScale(self.span, left, max(right, left + 1))


def height_px(rows: Sequence[StripRow], ink: Ink, *, usual: bool = False) -> int:
    """The least that they and the clock need, or else what they usually get."""
    return round((sum(row.lines[usual] for row in rows) + 1) * ink.line_px) + 2


def fitting(rows: Sequence[StripRow], room_px: int, ink: Ink) -> Sequence[StripRow]:
    """The first rows, as many as there is room to name."""
    counts = range(len(rows), 1, -1)
    return rows[: next((n for n in counts if height_px(rows[:n], ink) <= room_px), 1)]


def paint_rows(painter: QPainter, layout: StripLayout, kept: RowPictures) -> RowPictures:
    """Gives the rows' pictures, to be passed back as `kept`: an edit draws only its own row."""
    ink, time, ratio = layout.ink, layout.time, painter.device().devicePixelRatioF()
    pictures: RowPictures = []
    for row, (top, bottom) in zip(layout.rows, layout.edges, strict=True):
        rect = QRectF(time.left, top, time.width, bottom - top)
        painter.save()
        painter.setClipRect(rect)
        if isinstance(row, HypnogramRow):
            row.paint_differences(painter, time, rect, ink)
            row = replace(row, differences=())
        painter.restore()
        key = rect.size(), layout.span, ink, ratio, row
        picture = next((picture for old, picture in kept if old == key), None)
        pictures.append((key, picture or _row_picture(row, rect, layout, ratio)))
        painter.drawPixmap(rect.topLeft(), pictures[-1][1])
        painter.setPen(hairline(ink.theme.grid))
        painter.drawLine(QLineF(rect.topLeft(), rect.topRight()))
        _name(painter, row, QRectF(4, top, rect.left() - 9, rect.height()), ink)
    return pictures


def _row_picture(row: StripRow, rect: QRectF, layout: StripLayout, ratio: float) -> QPixmap:
    picture = layout.ink.blank(rect.width(), rect.height(), ratio)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        time = TimeScale(layout.span, 0, rect.width())
        row.paint(painter, time, QRectF(QPointF(), rect.size()), layout.ink)
    return picture


def _name(painter: QPainter, row: StripRow, room: QRectF, ink: Ink) -> None:
    if isinstance(row, HypnogramRow) and (level_px := (room.height() - 4) / len(LEVELS)) >= 5:
        every = 1 if level_px >= 7 else 2
        font = ink.tiny(level_px + 1 if every == 1 else 9)
        for level, stage in list(enumerate(LEVELS))[::every]:
            line = QRectF(room.left(), room.top() + 3 + level * level_px, room.width(), level_px)
            ink.write(painter, line, stage.value, ink.theme.text, RIGHT, font)
        room.setRight(room.right() - 1.5 * ink.line_px)
    lines = wrap(row.title, _TITLE_LETTERS)
    if len(lines) * ink.line_px > room.height():
        lines = [row.title]
    for place, text in enumerate(lines):
        line = room.translated(0, (place - (len(lines) - 1) / 2) * ink.line_px)
        ink.write(painter, line, _elided(text, room, ink), ink.theme.muted, RIGHT)


def _elided(title: str, room: QRectF, ink: Ink) -> str:
    """In the middle, since a night's scorings tend to differ at their names' ends."""
    return ink.metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, room.width() - 1)
