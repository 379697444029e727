"""Takes key presses to their actions, whichever widget has the focus.

Qt's own shortcuts will not do: they fire on Enter in a text field, and miss the digits of
layouts such as AZERTY.
"""

import sys

from PySide6.QtCore import QEvent, QKeyCombination, QObject, Qt, Slot
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QKeySequenceEdit,
    QLineEdit,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)

from sleepreview.gui.actions import Action, Actions

_Modifier = Qt.KeyboardModifier
_CHORD = _Modifier.ControlModifier | _Modifier.AltModifier | _Modifier.MetaModifier

# Where the keys 1 to 9 and 0 sit, whatever is printed on them.
_DIGIT_ROW = {
    "win32": range(2, 12),
    "darwin": (18, 19, 20, 21, 23, 22, 26, 28, 25, 29),
}.get(sys.platform, range(10, 20))


def key_spellings(event: QKeyEvent) -> list[str]:
    """What a press may mean, the likeliest first. The keypad counts as the main keys."""
    key = Qt.Key.Key_Return if event.key() == Qt.Key.Key_Enter else Qt.Key(event.key())
    modifiers = event.modifiers() & (_CHORD | _Modifier.ShiftModifier)
    if event.text().isprintable() and event.text() and modifiers & _CHORD == _ALT_GR:
        modifiers &= ~_CHORD
    meanings = []
    place = event.nativeVirtualKey() if sys.platform == "darwin" else event.nativeScanCode()
    if place in _DIGIT_ROW and not modifiers & _Modifier.ShiftModifier and _is_unshifted(event):
        meanings.append((modifiers, Qt.Key(ord("1234567890"[_DIGIT_ROW.index(place)]))))
    if Qt.Key.Key_Space < key < Qt.Key.Key_Escape and not chr(key).isalpha():
        # Shift is how this layout reaches the sign, as with "?".
        meanings.append((modifiers & ~_Modifier.ShiftModifier, key))
    meanings.append((modifiers, key))
    if 0x370 <= key < Qt.Key.Key_Escape and (letter := _latin_letter(event)):
        meanings.append((modifiers, letter))
    return [QKeySequence(QKeyCombination(held, key)).toString() for held, key in meanings]


# Windows reports AltGr as Ctrl and Alt together.
_ALT_GR = _Modifier.ControlModifier | _Modifier.AltModifier


def _is_unshifted(event: QKeyEvent) -> bool:
    """AltGr on the digit row gives signs such as "[", which must not score."""
    return event.text() not in tuple("~#{[|`\\^@]}²³€£$")


def _latin_letter(event: QKeyEvent) -> Qt.Key | None:
    """The letter in the same place on QWERTY, for Greek, Cyrillic and other layouts."""
    if sys.platform == "darwin":
        return None
    first_codes = (16, 30, 44) if sys.platform == "win32" else (24, 38, 52)
    for first, row in zip(first_codes, ("QWERTYUIOP", "ASDFGHJKL", "ZXCVBNM"), strict=True):
        if 0 <= event.nativeScanCode() - first < len(row):
            return Qt.Key(ord(row[event.nativeScanCode() - first]))
    return None


class KeyRouter(QObject):
    """Watches only the window and the focused widget, so other events cost nothing."""

    def __init__(self, window: QWidget, actions: Actions) -> None:
        super().__init__(window)
        self._window, self._actions = window, actions
        self._typing = False
        window.installEventFilter(self)
        application = QApplication.instance()
        if isinstance(application, QApplication):
            application.focusChanged.connect(self._follow_focus)

    @Slot(QWidget, QWidget)
    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None and old is not self._window:
            old.removeEventFilter(self)
        if new is not None and self._is_ours(new):
            new.installEventFilter(self)

    def _is_ours(self, widget: QWidget) -> bool:
        """In the window or a floating pane, but not in a dialog or a menu."""
        ancestor: QWidget | None = widget
        while ancestor is not None and ancestor is not self._window:
            popup = ancestor.windowType() == Qt.WindowType.Popup
            if popup or isinstance(ancestor, QDialog | QMenu | QMenuBar):
                return False
            ancestor = ancestor.parentWidget()
        return ancestor is not None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        focused = QApplication.focusWidget() or self._window.focusWidget()
        if event.spontaneous():
            self._typing = focused is not None and _takes_text(focused)
        elif self._typing and not _is_command(event):
            # A field passes Enter on, even after it has given up the focus in answer to it.
            return False
        if focused is not None and _keeps(focused, event, passed_on=watched is not focused):
            return self._leave_text(focused, event)
        action = self._action_for(event)
        if action is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress and (action.repeats or not event.isAutoRepeat()):
            self._actions.trigger(action.id)
        return True

    def _action_for(self, event: QKeyEvent) -> Action | None:
        action = next(filter(None, map(self._actions.bound_to, key_spellings(event))), None)
        # On the start page the keys belong to its buttons.
        return action if action and self._actions.applies(action) else None

    def _leave_text(self, focused: QWidget, event: QKeyEvent) -> bool:
        """Esc in a text field gives the keys back to scoring. The field hears it too."""
        if event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
            self._window.setFocus()
        return False


def _keeps(focused: QWidget, event: QKeyEvent, *, passed_on: bool) -> bool:
    """Whether the press is the widget's own. A chord that a text field passed on is not."""
    if _takes_text(focused):
        return not (passed_on and _is_command(event))
    if isinstance(focused, QAbstractButton) and focused.focusPolicy() == Qt.FocusPolicy.TabFocus:
        # Only the keyboard can have brought the focus here, so this is the button to press.
        return event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)
    steps = isinstance(focused, QAbstractItemView | QAbstractSlider | QComboBox)
    return steps and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down)


def _is_command(event: QKeyEvent) -> bool:
    """Whether a press in a text field may be meant for the window."""
    keys = QKeySequence.StandardKey
    if event.matches(keys.Undo) or event.matches(keys.Redo):
        return False
    chord = event.modifiers() & _CHORD in (_Modifier.ControlModifier, _Modifier.MetaModifier)
    return chord or Qt.Key.Key_F1 <= event.key() <= Qt.Key.Key_F35


def _takes_text(widget: QWidget) -> bool:
    if isinstance(widget, QLineEdit | QTextEdit | QPlainTextEdit | QAbstractSpinBox):
        return not widget.isReadOnly()
    if isinstance(widget, QComboBox):
        return widget.isEditable()
    return isinstance(widget, QKeySequenceEdit)
