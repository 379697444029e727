"""What the plots draw with. They use QPainter itself: a page is a few polylines and rectangles."""

import html
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFont,
    QFontInfo,
    QFontMetricsF,
    QPainter,
    QPen,
    QPixmap,
    QPolygonF,
    QStaticText,
    QWheelEvent,
)
from shiboken6 import VoidPtr

from sleepreview.domain.arrays import Floats
from sleepreview.gui.theme import Theme

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


class Word(NamedTuple):
    """Text that is laid out once, for what every page repeats."""

    laid_out: QStaticText
    font: QFont
    size: QSizeF


class Ink:
    """A theme, and a widget's font in the sizes that plots need."""

    def __init__(self, theme: Theme, font: QFont) -> None:
        self.theme = theme
        self.font = QFont(font)
        self.small = QFont(font)
        self.small.setPixelSize(max(11, round(QFontInfo(font).pixelSize() * 0.85)))
        self.small_bold = QFont(self.small)
        self.small_bold.setBold(True)
        self.metrics = QFontMetricsF(self.small)
        self.line_px = round(self.metrics.height())
        self.gutter_px = round(7.4 * self.line_px)
        self.word = lru_cache(maxsize=512)(self._word)
        self.width_px = lru_cache(maxsize=512)(self.metrics.horizontalAdvance)

    def blank(self, width: float, height: float, pixel_ratio: float) -> QPixmap:
        size = QSizeF(max(width, 1), max(height, 1)) * pixel_ratio
        picture = QPixmap(size.toSize())
        picture.setDevicePixelRatio(pixel_ratio)
        picture.fill(paint(self.theme.base))
        return picture

    def tiny(self, height_px: float) -> QFont:
        """No larger than the small font."""
        font = QFont(self.small)
        font.setPixelSize(min(round(height_px), self.small.pixelSize()))
        return font

    def _word(self, text: str, *, tiny: bool = False, bold: bool = False) -> Word:
        font = self.tiny(0.8 * self.small.pixelSize()) if tiny else QFont(self.small)
        font.setBold(bold)
        laid_out = QStaticText(" ".join(text.split()))
        laid_out.setTextFormat(Qt.TextFormat.PlainText)
        laid_out.prepare(font=font)
        return Word(laid_out, font, laid_out.size())

    def stamp(self, painter: QPainter, word: Word, left: float, top: float, colour: str) -> None:
        painter.setFont(word.font)
        painter.setPen(paint(colour))
        painter.drawStaticText(round(left), round(top), word.laid_out)

    def write(
        self,
        painter: QPainter,
        rect: QRectF,
        text: str,
        colour: str,
        align: Qt.AlignmentFlag = LEFT,
        font: QFont | None = None,
    ) -> None:
        """One line, cut short with an ellipsis where it does not fit."""
        painter.setFont(font or self.small)
        painter.setPen(paint(colour))
        text = " ".join(text.split())
        if self.width_px(text) > rect.width():
            metrics = QFontMetricsF(font) if font else self.metrics
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
        painter.drawText(rect, align | Qt.TextFlag.TextDontClip, text)

    def tag(self, painter: QPainter, rect: QRectF, text: str, colour: str) -> None:
        """Text that stays legible over waves."""
        painter.fillRect(rect, paint(self.theme.base, 0.8))
        self.write(painter, rect, text, colour, CENTRE)

    def solid_tag(self, painter: QPainter, rect: QRectF, text: str, colour: str) -> None:
        painter.fillRect(rect, paint(colour))
        self.write(painter, rect, text, self.theme.on(colour), CENTRE)

    def tag_rect(self, text: str, left: float, top: float) -> QRectF:
        return QRectF(left, top, self.width_px(text) + 5, self.line_px)

    def legible(self, colour: str) -> str:
        """A mark's colour, moved towards the text's until small print in it can be read."""
        return blend(colour, self.theme.text, 0.25)


@lru_cache(maxsize=512)
def paint(colour: str, opacity: float = 1.0) -> QColor:
    """Shared: do not change it."""
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


@lru_cache(maxsize=256)
def blend(colour: str, other: str, share: float) -> str:
    first, second = (bytes.fromhex(text[1:]) for text in (colour, other))
    mixed = (round(a + (b - a) * share) for a, b in zip(first, second, strict=True))
    return "#" + bytes(mixed).hex()


@lru_cache(maxsize=128)
def hairline(colour: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine, opacity: float = 1.0) -> QPen:
    """One device pixel wide, which Qt draws many times faster than any wider pen."""
    return QPen(paint(colour, opacity), 0, style)


def polyline(x: Floats, y: Floats) -> QPolygonF:
    """Fills Qt's own memory, since making a QPointF for each point would take most of a frame."""
    polygon = QPolygonF()
    polygon.resize(len(x))
    if len(x):
        memory = VoidPtr(polygon.data(), 16 * len(x), True)  # type: ignore[call-arg, arg-type]
        points = np.frombuffer(memory, np.float64).reshape(-1, 2)  # type: ignore[call-overload]
        points[:, 0], points[:, 1] = x, y
    return polygon


def fill_shape(painter: QPainter, colour: str, *corners: tuple[float, float]) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(paint(colour))
    painter.drawPolygon([QPointF(x, y) for x, y in corners])
    painter.restore()


def hatch(painter: QPainter, rect: QRectF, colour: str) -> None:
    """For what is not there: a gap in the signal, an epoch without a stage."""
    painter.fillRect(rect, QBrush(paint(colour), Qt.BrushStyle.BDiagPattern))


def plain_tip(lines: Iterable[str]) -> str:
    """A tooltip in which text from a file stays text."""
    escaped = "<br>".join(html.escape(line).replace("\n", "<br>") for line in lines)
    wraps = "normal" if any(len(line) > 90 for line in escaped.split("<br>")) else "pre"
    return f"<p style='white-space:{wraps}'>{escaped}</p>" if escaped else ""


class WheelSteps:
    """Adds a touchpad's many small turns up to a wheel's whole notches."""

    _NOTCH = 120

    def __init__(self) -> None:
        self._turned = 0

    def steps(self, event: QWheelEvent) -> int:
        self._turned += event.angleDelta().y() or event.angleDelta().x()
        steps = int(self._turned / self._NOTCH)
        self._turned -= steps * self._NOTCH
        return steps
