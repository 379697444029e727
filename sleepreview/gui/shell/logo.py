"""The program's mark, from `resources/icon.svg`."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QImage, QPainter, QPaintEvent, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from sleepreview.paths import resource

_ICON_SIDES = (16, 32, 48, 256)


class Logo(QWidget):
    def __init__(self, side: int) -> None:
        super().__init__()
        self.setFixedSize(side, side)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            _mark().render(painter, self.rect())


def logo_icon() -> QIcon:
    icon = QIcon()
    for side in _ICON_SIDES:
        icon.addPixmap(QPixmap.fromImage(logo_image(side)))
    return icon


def logo_image(side: int) -> QImage:
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        _mark().render(painter)
    return image


def _mark() -> QSvgRenderer:
    return QSvgRenderer(resource("icon.svg").read_bytes())
