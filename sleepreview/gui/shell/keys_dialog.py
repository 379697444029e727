"""Giving actions other keys. Nothing changes until OK."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from sleepreview.gui.actions import Actions, key_name
from sleepreview.gui.key_router import key_spellings
from sleepreview.gui.widgets import fit_to_parent, plain_label, set_role

_Key = Qt.Key
_MODIFIERS = (_Key.Key_Shift, _Key.Key_Control, _Key.Key_Alt, _Key.Key_Meta, _Key.Key_AltGr)
_NOT_KEYS = (*_MODIFIERS, _Key.Key_CapsLock, _Key.Key_unknown, 0)
_HINT = "Choose an action and press Enter, then its new key."
_ID = Qt.ItemDataRole.UserRole


class _ActionList(QTreeWidget):
    """While `listening`, it gives the next key to `heard`, and "" for Esc."""

    heard = Signal(str)
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        self.listening = False
        self.setHeaderLabels(["Menu", "Action", "Keys"])
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.itemDoubleClicked.connect(self.chosen)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and self.listening:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.listening:
            if event.key() not in _NOT_KEYS and not event.isAutoRepeat():
                self.heard.emit("" if event.key() == _Key.Key_Escape else key_spellings(event)[0])
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self.chosen.emit()
        else:
            super().keyPressEvent(event)


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget, actions: Actions) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        self._actions = actions
        self._keys = {action.id: actions.keys(action.id) for action in actions}
        self._kept: tuple[str, ...] = ()
        self.search = QLineEdit(placeholderText="Find an action or a key", clearButtonEnabled=True)
        self.list = _ActionList()
        self.hint = plain_label(_HINT, wrap=True, role="muted")
        self._items: dict[str, QTreeWidgetItem] = {}
        for action in actions.by_menu():
            item = self._items[action.id] = QTreeWidgetItem(self.list, [action.menu, action.title])
            item.setData(0, _ID, action.id)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel | standard.RestoreDefaults)
        layout = QVBoxLayout(self)
        layout.addWidget(self.search)
        layout.addWidget(self.list)
        layout.addLayout(self._row_of_buttons())
        layout.addWidget(self.hint)
        layout.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(standard.RestoreDefaults).clicked.connect(self.restore_defaults)
        self.accepted.connect(lambda: actions.rebind(self._keys))
        self.search.textChanged.connect(self._filter)
        self.list.chosen.connect(self.change_key)
        self.list.heard.connect(self._heard)
        self.list.currentItemChanged.connect(lambda: self._show(_HINT))
        self._show(_HINT)
        self._filter("")
        fit_to_parent(self, 640, 620)

    def change_key(self) -> None:
        self._listen(())

    def add_key(self) -> None:
        self._listen(self._keys.get(self._current, ()))

    def remove_keys(self) -> None:
        if self._current:
            self._keys[self._current] = ()
            self._show(_HINT)

    def restore_defaults(self) -> None:
        self._keys = {action.id: action.default_keys for action in self._actions}
        self._show("Every action has its first keys again.")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter after a search goes on to what was found, instead of closing the dialog."""
        if self.focusWidget() is self.search and event.key() in (_Key.Key_Return, _Key.Key_Down):
            self.list.setFocus()
        else:
            super().keyPressEvent(event)

    def _row_of_buttons(self) -> QHBoxLayout:
        row = QHBoxLayout()
        for title, run in (
            ("&Change the key", self.change_key),
            ("&Add a key", self.add_key),
            ("&No key", self.remove_keys),
        ):
            button = QPushButton(title, autoDefault=False)
            button.clicked.connect(run)
            row.addWidget(button)
        row.addStretch(1)
        return row

    @property
    def _current(self) -> str:
        return next((key for key, item in self._items.items() if item.isSelected()), "")

    def _listen(self, kept: tuple[str, ...]) -> None:
        if self._current:
            title = self._actions[self._current].title
            self._show(f"Press the key for “{title}”, or Esc to leave it.", role="strong")
            self._kept, self.list.listening = kept, True
            self.list.setFocus()

    def _heard(self, key: str) -> None:
        if not key:
            self._show(_HINT)
            return
        current = self._current
        loser = next((a for a, keys in self._keys.items() if key in keys and a != current), "")
        self._keys[current] = tuple(dict.fromkeys((*self._kept, key)))
        if loser:
            self._keys[loser] = tuple(other for other in self._keys[loser] if other != key)
            title = self._actions[loser].title
            self._show(f"{key_name(key)} no longer does “{title}”.", role="warning")
        else:
            self._show(_HINT)

    def _show(self, hint: str, role: str = "muted") -> None:
        self.list.listening = False
        self.hint.setText(hint)
        set_role(self.hint, role)
        for action_id, item in self._items.items():
            item.setText(2, " or ".join(map(key_name, self._keys[action_id])))

    def _filter(self, text: str) -> None:
        words = text.casefold().split()
        for item in self._items.values():
            line = " ".join(item.text(column) for column in range(3)).casefold()
            item.setHidden(not all(word in line for word in words))
        self.list.clearSelection()
        if first := next((item for item in self._items.values() if not item.isHidden()), None):
            self.list.setCurrentItem(first)
