"""Draws the lines of a trace. Painted, since labels would be laid out again on every page."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QStaticText,
    QTransform,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from sleepreview.domain.stage import Stage
from sleepreview.gui.host import Host
from sleepreview.gui.shell.chips import draw_stage
from sleepreview.workspace.why import Line, Style

_MARGIN = 10
_BAR = 4
_KEPT_TEXTS = 2000
_AT_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Look(NamedTuple):
    """`ink` names a colour of the theme. `above` and `below` are space, in pixels."""

    ink: str
    scale: float = 1.0
    bold: bool = False
    above: int = 1
    below: int = 1


_LOOKS = {
    Style.VERDICT: _Look("text", 1.1, bold=True, above=8, below=4),
    Style.HEADING: _Look("muted", bold=True, above=10, below=0),
    Style.RULE: _Look("muted", above=4),
    Style.SUMMARY: _Look("text", below=4),
    Style.PARAGRAPH: _Look("text", 1.1, above=2, below=8),
    Style.CHECK: _Look("text"),
    Style.NOTE: _Look("muted", above=5, below=0),
    Style.NEWS: _Look("accent", above=6, below=6),
}


class _Row(NamedTuple):
    line: Line
    box: QRect
    words: QRect
    text: QStaticText


class TraceView(QAbstractScrollArea):
    """`chosen` is the key of the line that is marked."""

    clicked = Signal(object)

    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host = host
        self.lines: Sequence[Line] = ()
        self.chosen: tuple[str, ...] = ()
        self._rows: list[_Row] = []
        self._texts: dict[tuple[str, Style, int], QStaticText] = {}
        self._fonts = {style: self._font(look) for style, look in _LOOKS.items()}
        self._metrics = {style: QFontMetrics(font) for style, font in self._fonts.items()}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalScrollBar().setSingleStep(self.fontMetrics().height())
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.viewport().setMouseTracking(True)
        self.setAccessibleName("Trace")

    def show_lines(self, lines: Sequence[Line], chosen: tuple[str, ...] = ()) -> None:
        self.lines, self.chosen = lines, chosen
        self.setAccessibleDescription(self.text())
        self._lay_out()

    def text(self) -> str:
        return "\n".join(
            " ".join(filter(None, (line.stage, _sign(line), line.text, line.aside)))
            for line in self.lines
        )

    def box_of(self, line: Line) -> QRect:
        """In the viewport."""
        box = next(row.box for row in self._rows if row.line is line)
        return box.translated(0, -self.verticalScrollBar().value())

    def scroll_to_chosen(self) -> None:
        bar = self.verticalScrollBar()
        for row in self._rows:
            if self.chosen and row.line.key == self.chosen:
                least = row.box.bottom() + _MARGIN - self.viewport().height()
                bar.setValue(min(max(bar.value(), least), row.box.top()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shapes = Qt.CursorShape
        hand = self._line_at(event) is not None
        self.viewport().setCursor(shapes.PointingHandCursor if hand else shapes.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (line := self._line_at(event)):
            self.clicked.emit(line)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, top = self._host.theme, self.verticalScrollBar().value()
        card = next((line.stage for line in self.lines if line.style is Style.VERDICT), None)
        colour = theme.stage(card or Stage.UNSCORED)
        seen = event.rect().translated(0, top)
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme.base))
            painter.translate(0, -top)
            for row in self._rows:
                if row.box.intersects(seen):
                    self._draw_ground(painter, row, colour)
                    self._draw_line(painter, row)

    def _font(self, look: _Look) -> QFont:
        font = QFont(self.font())
        font.setPointSizeF(font.pointSizeF() * look.scale)
        font.setWeight(QFont.Weight.DemiBold if look.bold else QFont.Weight.Normal)
        return font

    def _lay_out(self) -> None:
        # As if the scroll bar were always there, so that its coming never wraps the lines anew.
        right = self.width() - max(_MARGIN, self.verticalScrollBar().sizeHint().width() + 2)
        self._rows, top = [], 0
        for line, after in zip(self.lines, [*self.lines[1:], None], strict=False):
            look, metrics = _LOOKS[line.style], self._metrics[line.style]
            left = self._left_of_words(line)
            aside = self.fontMetrics().horizontalAdvance(f" {line.aside}") if line.aside else 0
            width = max(right - left - aside, 1)
            text = self._typeset(line.text, line.style, width)
            height = max(round(text.size().height()), metrics.height() + (4 if line.stage else 0))
            ends_card = line.deciding and not (after and after.deciding)
            box = QRect(
                0, top, self.width(), look.above + height + (8 if ends_card else look.below)
            )
            self._rows.append(_Row(line, box, QRect(left, top + look.above, width, height), text))
            top += box.height()
        bar, room = self.verticalScrollBar(), self.viewport().height()
        bar.setRange(0, max(0, top + _MARGIN - room))
        bar.setPageStep(room)
        self.viewport().update()

    def _typeset(self, words: str, style: Style, width: int) -> QStaticText:
        """Most lines come again on the next page."""
        key = words, style, width
        if key not in self._texts:
            if len(self._texts) > _KEPT_TEXTS:
                self._texts.clear()
            text = self._texts[key] = QStaticText(words)
            text.setTextFormat(Qt.TextFormat.PlainText)
            text.setTextWidth(width)
            text.prepare(QTransform(), self._fonts[style])
        return self._texts[key]

    def _left_of_words(self, line: Line) -> int:
        metrics = self._metrics[line.style]
        if line.stage is not None:
            return _MARGIN + metrics.horizontalAdvance("N2") + 20
        return _MARGIN + (metrics.height() + 2 if line.met is not None else 0)

    def _line_at(self, event: QMouseEvent) -> Line | None:
        y = event.position().y() + self.verticalScrollBar().value()
        under = (row.line for row in self._rows if row.box.top() <= y <= row.box.bottom())
        return next((line for line in under if line.key), None)

    def _draw_ground(self, painter: QPainter, row: _Row, card_colour: str) -> None:
        theme = self._host.theme
        chosen = bool(self.chosen) and row.line.key[: len(self.chosen)] == self.chosen
        if chosen or row.line.deciding:
            ground = theme.tint(theme.accent, 0.28) if chosen else theme.tint(card_colour, 0.1)
            painter.fillRect(row.box, QColor(ground))
            bar = QRect(0, row.box.top(), _BAR, row.box.height())
            painter.fillRect(bar, QColor(theme.text if chosen else card_colour))

    def _draw_line(self, painter: QPainter, row: _Row) -> None:
        theme, line, words = self._host.theme, row.line, row.words
        painter.setFont(self._fonts[line.style])
        painter.setPen(QColor(getattr(theme, _LOOKS[line.style].ink)))
        spare = words.height() - round(row.text.size().height())
        painter.drawStaticText(words.left(), words.top() + spare // 2, row.text)
        height = self._metrics[line.style].height()
        if line.stage is not None:
            tile = QRectF(_MARGIN, words.top(), words.left() - _MARGIN - 6, height + 4)
            draw_stage(painter, tile, line.stage, theme, solid=False)
        if line.met is not None:
            painter.setPen(QColor(theme.good if line.met else theme.bad))
            painter.drawStaticText(_MARGIN, words.top(), self._typeset(_sign(line), line.style, -1))
        if line.aside:
            painter.setFont(self.font())
            painter.setPen(QColor(theme.muted))
            room = self.fontMetrics().horizontalAdvance(f" {line.aside}")
            box = QRect(words.right(), words.top(), room, words.height())
            painter.drawText(box, _AT_RIGHT, line.aside)


def _sign(line: Line) -> str:
    return {True: "✓", False: "✗", None: ""}[line.met]
