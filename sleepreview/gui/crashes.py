"""Turns an error that nothing caught into a dialog, and leaves the window open."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QMessageBox, QWidget

from sleepreview.domain.errors import Cancelled, OutputError, SleepreviewError
from sleepreview.gui import crash_log
from sleepreview.gui.widgets import message_box, show_dialog


@contextmanager
def reported() -> Iterator[None]:
    """Report an error and go on, so that one feature's fault does not stop the others."""
    try:
        yield
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)


class CrashReporter(QObject):
    """`seen` describes each different unexpected error."""

    # Queued, as an error may come from another thread, or from the middle of a repaint.
    _caught = Signal(object)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.seen: list[str] = []
        self._caught.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    @contextmanager
    def installed(self) -> Iterator[None]:
        hooks = sys.excepthook, threading.excepthook
        sys.excepthook = self._hook
        threading.excepthook = lambda raised: self._caught.emit(raised.exc_value)
        try:
            yield
        finally:
            sys.excepthook, threading.excepthook = hooks

    def _hook(
        self, kind: type[BaseException], error: BaseException, trail: TracebackType | None
    ) -> None:
        self._caught.emit(error.with_traceback(error.__traceback__ or trail))

    @Slot(object)
    def _tell(self, error: BaseException) -> None:
        if isinstance(error, SleepreviewError):
            self._show(QMessageBox.Icon.Warning, str(error))
        elif not isinstance(error, Cancelled | SystemExit):
            self._tell_unexpected(crash_log.describe(error))

    def _tell_unexpected(self, description: str) -> None:
        """Once for each error: one in a repaint would come back as soon as its dialog closed."""
        if description in self.seen:
            return
        self.seen.append(description)
        try:
            crash_log.append(description)
            where = f"The details are in {crash_log.log_path()}."
        except (OSError, OutputError):
            where = "The details could not be written to a file, but you can copy them below."
        self._show(
            QMessageBox.Icon.Critical,
            "Something went wrong inside sleepreview, and the last step may not have finished. "
            "Edits that were saved are safe, and you can go on working.\n\n"
            f"{where} They say nothing about the patient, so you can add them to a bug report.",
            description,
        )

    def _show(self, icon: QMessageBox.Icon, text: str, details: str = "") -> None:
        """An error that repeats must not bury the window in dialogs."""
        boxes = self._window.findChildren(QMessageBox)
        if not any(box.isVisible() and box.text() == text for box in boxes):
            box = message_box(self._window, icon, text)
            box.setDetailedText(details)
            show_dialog(box)
