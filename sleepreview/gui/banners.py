"""Messages that stay above the signals until they are dealt with, and never take the keyboard."""

from collections.abc import Callable, Mapping
from enum import StrEnum

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from sleepreview.gui.widgets import plain_label, small_button

Buttons = Mapping[str, Callable[[], object]]


class Level(StrEnum):
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


_SIGNS = {Level.INFO: "Note", Level.WARNING: "Warning", Level.ERROR: "Problem"}


class Banners(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._frames: dict[str, QFrame] = {}
        self.texts: dict[str, str] = {}

    def put(self, key: str, text: str, level: Level, buttons: Buttons) -> None:
        self.remove(key)
        frame = QFrame()
        frame.setProperty("banner", level.value)
        row = QHBoxLayout(frame)
        row.setContentsMargins(10, 4, 4, 4)
        row.addWidget(plain_label(_SIGNS[level], role="strong"))
        label = plain_label(text, wrap=True)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        row.addWidget(label, 1)
        for title, run in buttons.items():
            row.addWidget(small_button(title, run, role="chip"))
        dismiss = small_button("×", lambda: self.remove(key))
        dismiss.setAccessibleName("Dismiss")
        dismiss.setToolTip("Dismiss")
        row.addWidget(dismiss)
        self._layout.addWidget(frame)
        self._frames[key], self.texts[key] = frame, text

    def remove(self, key: str) -> None:
        if frame := self._frames.pop(key, None):
            del self.texts[key]
            self._layout.removeWidget(frame)
            frame.hide()
            frame.deleteLater()

    def clear(self) -> None:
        for key in list(self._frames):
            self.remove(key)
