"""Everything that a user can ask for, declared as data, and the keys that ask for it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence

from sleepreview.gui.settings import Settings

_KEYS_SETTING = "keys"


class Menu(StrEnum):
    """The menu bar, from the left."""

    FILE = "File"
    EDIT = "Edit"
    SCORE = "Score"
    GO = "Go"
    VIEW = "View"
    ANALYSIS = "Analysis"
    TOOLS = "Tools"
    LEARN = "Learn"
    HELP = "Help"


@dataclass(frozen=True)
class Action:
    """`id` is stored with a user's own keys, so it never changes.

    `keys` are the defaults, in Qt's portable text. Actions of one `section` stand together in
    their menu. One that `edits` is off while the review is read-only. `checked` and `enabled` are
    asked when they are needed. `repeats` lets a held key run it again.
    """

    id: str
    menu: Menu
    text: str
    run: Callable[[], object]
    keys: tuple[str, ...] = ()
    needs_night: bool = True
    edits: bool = False
    section: str = ""
    submenu: str = ""
    checked: Callable[[], bool] | None = None
    enabled: Callable[[], bool] | None = None
    toolbar: bool = False
    repeats: bool = True

    @property
    def title(self) -> str:
        """Its name outside its menu."""
        text = self.text.removesuffix("…")
        return f"{self.submenu}: {text}" if self.submenu else text

    @property
    def default_keys(self) -> tuple[str, ...]:
        return _canonical(self.keys)


def canonical_key(text: str) -> str:
    """One spelling for each key, and "" for text that names none."""
    sequence = QKeySequence(text)
    return sequence.toString() if sequence.count() == 1 else ""


def key_name(key: str, *, native: bool = True) -> str:
    """A key as this system prints it, or the same on every system."""
    name = QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) if native else key
    *modifiers, last = name.split("+")
    return "+".join([*modifiers, _KEY_NAMES.get(last, last)])


_KEY_NAMES = {"Left": "←", "Right": "→", "Up": "↑", "Down": "↓", "Return": "Enter"}


class Actions(QObject):
    """The window's actions. `refused` carries the reason why a key did nothing."""

    keys_changed = Signal()
    refused = Signal(str)

    def __init__(
        self,
        parent: QObject,
        settings: Settings,
        *,
        night_open: Callable[[], bool],
        read_only: Callable[[], bool],
    ) -> None:
        super().__init__(parent)
        self._settings, self._night_open, self._read_only = settings, night_open, read_only
        self._actions: dict[str, Action] = {}
        self._items: dict[str, QAction] = {}
        self._handlers: dict[str, list[Callable[[], bool]]] = {}
        self._owners: dict[str, str] = {}
        self._own_keys = {
            action_id: _canonical(key for key in keys if isinstance(key, str))
            for action_id, keys in settings.get(_KEYS_SETTING, dict[str, object]()).items()
            if isinstance(keys, list)
        }

    def __iter__(self) -> Iterator[Action]:
        return iter(self._actions.values())

    def __contains__(self, action_id: str) -> bool:
        return action_id in self._actions

    def __getitem__(self, action_id: str) -> Action:
        return self._actions[action_id]

    def by_menu(self) -> list[Action]:
        return sorted(self, key=lambda action: list(Menu).index(action.menu))

    def add(self, action: Action) -> QAction:
        if action.id in self._actions:
            raise ValueError(f"two actions have the id {action.id}")
        item = QAction(action.text, self)
        item.setCheckable(action.checked is not None)
        # The menu only shows the key: presses come through the key router.
        item.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        item.triggered.connect(lambda: self.trigger(action.id))
        self._actions[action.id], self._items[action.id] = action, item
        self._claim_keys(action)
        return item

    def item(self, action_id: str) -> QAction:
        return self._items[action_id]

    def applies(self, action: Action) -> bool:
        return self._night_open() or not action.needs_night

    def trigger(self, action_id: str) -> None:
        """Run it as its key would. Nothing happens while it is off."""
        action = self._actions[action_id]
        if not any(handler() for handler in reversed(self._handlers.get(action_id, []))):
            if obstacle := self._obstacle(action):
                self.refused.emit(obstacle)
            elif action.enabled is None or action.enabled():
                action.run()
        if action.checked is not None:
            self._refresh(action)

    def intercept(self, action_id: str, handler: Callable[[], bool]) -> Callable[[], None]:
        """Ask `handler` first: if it returns True, the action is done. Gives a way to stop."""
        handlers = self._handlers.setdefault(action_id, [])
        handlers.append(handler)
        return lambda: handlers.remove(handler) if handler in handlers else None

    def refresh(self) -> None:
        """Bring the ticks and the greyed entries up to date."""
        for action in self:
            self._refresh(action)

    def keys(self, action_id: str) -> tuple[str, ...]:
        wanted = self._wanted_keys(self._actions[action_id])
        return tuple(key for key in wanted if self._owners.get(key) == action_id)

    def key_text(self, action_id: str) -> str:
        """Its keys for a hint, such as "W or 0"."""
        return " or ".join(key_name(key) for key in self.keys(action_id))

    def bound_to(self, key: str) -> Action | None:
        return self._actions.get(self._owners.get(key, ""))

    def rebind(self, keys: dict[str, tuple[str, ...]]) -> None:
        """Give these actions these keys. Only what differs from the defaults is stored."""
        for action_id, chosen in keys.items():
            self._own_keys[action_id] = _canonical(chosen)
            if self._own_keys[action_id] == self._actions[action_id].default_keys:
                del self._own_keys[action_id]
        self._settings.set(_KEYS_SETTING, self._own_keys)
        self._owners.clear()
        for action in self:
            self._claim_keys(action)
        self.keys_changed.emit()

    def _obstacle(self, action: Action) -> str:
        if not self.applies(action):
            return "Open a night first."
        return "This review is read-only." if action.edits and self._read_only() else ""

    def _wanted_keys(self, action: Action) -> tuple[str, ...]:
        return self._own_keys.get(action.id, action.default_keys)

    def _claim_keys(self, action: Action) -> None:
        """A key that the user chose beats a default, as when a new version brings new actions."""
        for key in self._wanted_keys(action):
            owner = self._owners.setdefault(key, action.id)
            if action.id in self._own_keys and owner not in self._own_keys:
                self._owners[key] = action.id
                self._show_keys(owner)
        self._show_keys(action.id)

    def _show_keys(self, action_id: str) -> None:
        self._items[action_id].setShortcuts([QKeySequence(key) for key in self.keys(action_id)])

    def _refresh(self, action: Action) -> None:
        item = self._items[action.id]
        possible = not self._obstacle(action)
        item.setEnabled(possible and (action.enabled is None or action.enabled()))
        if action.checked is not None:
            item.setChecked(possible and action.checked())


def _canonical(keys: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(canonical_key, keys))))
