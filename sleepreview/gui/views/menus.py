"""Small pieces of the views' menus."""

from collections.abc import Callable

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QIcon, QPixmap
from PySide6.QtWidgets import QMenu

from sleepreview.gui.views.ink import paint
from sleepreview.gui.widgets import menu_text


def add_switch(menu: QMenu, title: str, on: bool, toggle: Callable[[], object]) -> QAction:
    item = menu.addAction(menu_text(title), toggle)
    item.setCheckable(True)
    item.setChecked(on)
    return item


def swatch(colour: str) -> QIcon:
    square = QPixmap(12, 12)
    square.fill(paint(colour))
    return QIcon(square)


def pop_up(menu: QMenu, point: QPoint) -> None:
    """Without blocking the caller. The menu is deleted once it has closed."""
    menu.aboutToHide.connect(menu.deleteLater)
    menu.popup(point)
