"""The menu bar and the toolbar, to which features add in any order."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from sleepreview.gui.actions import Action, Actions, Menu

Fill = Callable[[QMenu], object]

_LAST_SECTION = "last"
_BEFORE_LAST = "before last"
_ACTION_ORDER = 5


class Menus:
    """Sections stand in the order of their first use, but one named "last" ends its menu."""

    def __init__(self, window: QMainWindow, actions: Actions) -> None:
        self._toolbar = QToolBar("Toolbar", window, movable=False)
        self._toolbar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        window.addToolBar(self._toolbar)
        self._menus: dict[tuple[Menu, str], QMenu] = {}
        self._section_ends: dict[QMenu, dict[str, QAction]] = {}
        self._toolbar_orders: list[tuple[int, QAction]] = []
        self._night_only: dict[QAction, QMenu] = {}
        for name in Menu:
            menu = self._menus[name, ""] = QMenu(f"&{name}", window)
            window.menuBar().addMenu(menu)
            menu.menuAction().setVisible(False)
            menu.aboutToShow.connect(actions.refresh)

    def add_action(self, action: Action, item: QAction) -> None:
        if action.submenu:
            submenu = self._submenu(action.menu, action.submenu, action.section)
            self._insert(submenu, action.section, item)
        else:
            self._insert(self._menus[action.menu, ""], action.section, item)
        if action.toolbar:
            self._insert_in_toolbar(item, _ACTION_ORDER)

    def add_submenu(
        self, menu: Menu, text: str, fill: Fill, *, section: str, needs_night: bool
    ) -> QMenu:
        submenu = self._submenu(menu, text, section)
        submenu.aboutToShow.connect(partial(_refill, submenu, fill))
        if needs_night:
            self._night_only[submenu.menuAction()] = submenu
        return submenu

    def add_toolbar_menu(self, text: str, fill: Fill, order: int) -> QToolButton:
        button = QToolButton(self._toolbar)
        button.setText(text)
        button.setProperty("menuButton", True)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(button)
        menu.aboutToShow.connect(partial(_refill, menu, fill))
        button.setMenu(menu)
        item = self._toolbar.insertWidget(self._place_in_toolbar(order), button)  # type: ignore[arg-type]
        self._toolbar_orders.append((order, item))
        self._night_only[item] = menu
        return button

    def set_night_open(self, is_open: bool) -> None:
        self._toolbar.setVisible(is_open)
        for item, menu in self._night_only.items():
            item.setEnabled(is_open)
            if not is_open:
                # Its entries would keep the closed night in memory.
                _empty(menu)

    def _submenu(self, menu: Menu, text: str, section: str) -> QMenu:
        if (menu, text) not in self._menus:
            parent = self._menus[menu, ""]
            submenu = self._menus[menu, text] = QMenu(text, parent)
            self._insert(parent, section, submenu.menuAction())
        return self._menus[menu, text]

    def _insert(self, menu: QMenu, section: str, item: QAction) -> None:
        ends = self._section_ends.setdefault(menu, {})
        if not ends:
            ends[_BEFORE_LAST], ends[_LAST_SECTION] = menu.addSeparator(), menu.addSeparator()
        if section not in ends:
            ends[section] = menu.insertSeparator(ends[_BEFORE_LAST])
        menu.insertAction(ends[section], item)
        menu.menuAction().setVisible(True)

    def _insert_in_toolbar(self, item: QAction, order: int) -> None:
        self._toolbar.insertAction(self._place_in_toolbar(order), item)  # type: ignore[arg-type]
        self._toolbar_orders.append((order, item))

    def _place_in_toolbar(self, order: int) -> QAction | None:
        later = [entry for entry in self._toolbar_orders if entry[0] > order]
        return min(later, key=lambda entry: entry[0])[1] if later else None


def _refill(menu: QMenu, fill: Fill) -> None:
    _empty(menu)
    fill(menu)


def _empty(menu: QMenu) -> None:
    menu.clear()
    for child in menu.children():
        if isinstance(child, QMenu | QActionGroup):
            child.deleteLater()
