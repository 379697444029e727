"""Panes that dock around the signals. Each is built for a night when it is first seen."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QMainWindow, QVBoxLayout, QWidget

from sleepreview.domain.errors import SleepreviewError
from sleepreview.gui.night import Night
from sleepreview.gui.widgets import plain_label, small_button

Build = Callable[[Night], QWidget]

# Raise it when the defaults change so much that a stored layout would be wrong.
_LAYOUT_VERSION = 1


class Area(Enum):
    LEFT = Qt.DockWidgetArea.LeftDockWidgetArea
    RIGHT = Qt.DockWidgetArea.RightDockWidgetArea
    BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea


@dataclass(frozen=True)
class Pane:
    """Panes with the same `area` and `group` are tabs. `keys` show and hide it."""

    id: str
    title: str
    build: Build
    area: Area = Area.RIGHT
    group: str = ""
    shown: bool = False
    keys: tuple[str, ...] = ()


class Place(QWidget):
    """Holds the widget that `build` makes for the open night."""

    def __init__(self, build: Build | None = None) -> None:
        super().__init__()
        self.build = build
        self.widget: QWidget | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def fill(self, night: Night) -> QWidget:
        if self.widget is None:
            self.widget = self._built(night)
            self._layout.addWidget(self.widget)
            self.widget.show()
        return self.widget

    def empty(self) -> None:
        if self.widget is not None:
            self._layout.removeWidget(self.widget)
            self.widget.close()
            self.widget.deleteLater()
            self.widget = None

    def _built(self, night: Night) -> QWidget:
        """A pane that fails must not take the others with it."""
        try:
            return self.build(night) if self.build else QWidget()
        except SleepreviewError as error:
            notice = plain_label(str(error), wrap=True, role="muted")
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
            notice = plain_label("This pane could not be shown.", wrap=True, role="muted")
        notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        return notice


def _title_bar(dock: QDockWidget) -> QWidget:
    """Qt's own has black buttons, which the dark theme hides. A drag or double click floats it."""
    close = small_button("×", dock.close)
    close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    close.setAccessibleName(f"Hide {dock.windowTitle()}")
    close.setToolTip("Hide. View › Panes brings it back.")
    bar = QWidget()
    row = QHBoxLayout(bar)
    row.setContentsMargins(10, 2, 2, 2)
    row.addWidget(plain_label(dock.windowTitle(), role="heading"), 1)
    row.addWidget(close)
    return bar


class Panes(QMainWindow):
    """The docking area, with the signals in its middle."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        options = QMainWindow.DockOption
        self.setDockOptions(options.AllowTabbedDocks | options.AllowNestedDocks)
        self.setCorner(Qt.Corner.BottomLeftCorner, Area.LEFT.value)
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RIGHT.value)
        self._panes: dict[str, Pane] = {}
        self._docks: dict[str, QDockWidget] = {}
        self._places: dict[str, Place] = {}
        self._in_view: set[str] = set()
        self._put_away: list[QDockWidget] = []
        self._night: Night | None = None

    def add(self, pane: Pane) -> None:
        dock = QDockWidget(pane.title, self)
        dock.setObjectName(pane.id)
        dock.setTitleBarWidget(_title_bar(dock))
        dock.setWidget(place := Place(pane.build))
        place.setMinimumWidth(self.fontMetrics().averageCharWidth() * 24)
        dock.visibilityChanged.connect(lambda seen: self._seen(pane.id, seen))
        self._panes[pane.id], self._docks[pane.id], self._places[pane.id] = pane, dock, place
        self._dock_by_default(pane)

    def widget(self, pane_id: str) -> QWidget | None:
        return self._places[pane_id].widget

    def is_open(self, pane_id: str) -> bool:
        """In view, or behind another tab."""
        return not self._docks[pane_id].isHidden()

    def reveal(self, pane_id: str, night: Night) -> QWidget:
        dock = self._docks[pane_id]
        area = self.dockWidgetArea(dock)
        alone = not any(self.dockWidgetArea(other) == area for other in self._open_docks())
        widget = self._places[pane_id].fill(night)
        dock.show()
        dock.raise_()
        if alone and not dock.isFloating():
            self._size_by_default([dock])
        return widget

    def hide_pane(self, pane_id: str) -> None:
        self._docks[pane_id].hide()

    def toggle(self, pane_id: str, night: Night) -> None:
        if pane_id in self._in_view:
            self.hide_pane(pane_id)
        else:
            self.reveal(pane_id, night)

    def set_night(self, night: Night | None) -> None:
        self._night = night
        if night is None:
            for place in self._places.values():
                place.empty()
            self._put_away += [dock for dock in self._open_docks() if dock.isFloating()]
            for dock in self._put_away:
                dock.hide()
            return
        while self._put_away:
            self._put_away.pop().show()
        for pane_id in sorted(self._in_view):
            self._places[pane_id].fill(night)

    def layout_text(self) -> str:
        return bytes(self.saveState(_LAYOUT_VERSION).toBase64().data()).decode()

    def restore_layout(self, text: str) -> bool:
        return self.restoreState(QByteArray.fromBase64(text.encode()), _LAYOUT_VERSION)

    def reset_layout(self) -> None:
        for dock in self._docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        for pane in self._panes.values():
            self._dock_by_default(pane)
        self._size_by_default(self._open_docks())

    def _open_docks(self) -> list[QDockWidget]:
        return [dock for dock in self._docks.values() if not dock.isHidden()]

    def _dock_by_default(self, pane: Pane) -> None:
        dock = self._docks[pane.id]
        earlier = list(self._panes.values())[: list(self._panes).index(pane.id)]
        mates = [p for p in earlier if pane.group and (p.area, p.group) == (pane.area, pane.group)]
        self.addDockWidget(pane.area.value, dock)
        if mates:
            self.tabifyDockWidget(self._docks[mates[-1].id], dock)
        dock.setVisible(pane.shown)
        if front := next((mate for mate in mates if mate.shown), None):
            self._docks[front.id].raise_()

    def _size_by_default(self, docks: list[QDockWidget]) -> None:
        """The signals get most of the room."""
        character = self.fontMetrics().averageCharWidth()
        for dock in docks:
            area = self.dockWidgetArea(dock)
            if area == Area.BOTTOM.value:
                self.resizeDocks([dock], [self.height() // 3], Qt.Orientation.Vertical)
            else:
                share, least = (0.14, 30) if area == Area.LEFT.value else (0.2, 50)
                width = max(round(self.window().width() * share), least * character)
                self.resizeDocks([dock], [width], Qt.Orientation.Horizontal)

    def _seen(self, pane_id: str, seen: bool) -> None:
        if not seen:
            self._in_view.discard(pane_id)
            return
        self._in_view.add(pane_id)
        if self._night is not None:
            self._places[pane_id].fill(self._night)
