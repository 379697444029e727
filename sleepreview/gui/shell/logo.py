"""The program's mark: a hypnogram on a night-blue tile."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

_UNITS = 64
_STEPS = ((11, 18), (19, 18), (19, 33), (26, 33), (26, 47), (36, 47), (36, 33), (43, 33), (43, 23))


class Logo(QWidget):
    def __init__(self, side: int) -> None:
        super().__init__()
        self.setFixedSize(side, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            _draw(painter, self.width())


def logo_icon() -> QIcon:
    pixmap = QPixmap(128, 128)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        _draw(painter, pixmap.width())
    return QIcon(pixmap)


def _draw(painter: QPainter, side: int) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.scale(side / _UNITS, side / _UNITS)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor("#1b3f78"))
    painter.drawRoundedRect(QRectF(0, 0, _UNITS, _UNITS), 14, 14)
    pen = QPen(QColor("#ffffff"), 4)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    painter.drawPolyline([QPointF(*point) for point in _STEPS])
    pen.setColor(QColor("#f0bb45"))
    pen.setWidth(6)
    painter.setPen(pen)
    painter.drawLine(QPointF(43, 23), QPointF(53, 23))
