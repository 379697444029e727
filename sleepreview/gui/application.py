"""Starts Qt, or says plainly why it cannot."""

import os
import sys

from PySide6.QtCore import QLoggingCategory, QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from sleepreview.domain.errors import Unavailable
from sleepreview.version import __version__

_PLATFORM_VARIABLE = "QT_QPA_PLATFORM"
_WITHOUT_DISPLAY = (
    "Add --screenshot PICTURE.png to save a picture of the window, or use a command that needs "
    "no display: see `sleepreview --help`."
)


def qt_application(*, on_screen: bool) -> QApplication:
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    arguments = ["sleepreview"]
    if sys.platform not in ("win32", "darwin"):
        if not on_screen:
            arguments += ["-platform", "offscreen"]
            # That platform remarks on each thing that it has no need of.
            QLoggingCategory.setFilterRules("default.warning=false")
        elif not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", _PLATFORM_VARIABLE))):
            raise Unavailable(f"There is no display to open the window on. {_WITHOUT_DISPLAY}")
    said: list[str] = []

    def hear(kind: QtMsgType, _context: QMessageLogContext, text: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            _exit_before_qt_aborts(said)
        said.append(text)

    qInstallMessageHandler(hear)
    try:
        application = QApplication(arguments)
    finally:
        qInstallMessageHandler(None)
    application.setApplicationName("sleepreview")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("sleepreview")
    return application


def _exit_before_qt_aborts(said: list[str]) -> None:
    """Qt gives no way to recover from a display that it cannot use."""
    print(
        "Error: The window could not be opened: the display cannot be reached, or a system "
        f"library that Qt needs is missing. {_WITHOUT_DISPLAY}",
        *(f"Qt says: {text}" for text in said),
        sep="\n",
        file=sys.stderr,
        flush=True,
    )
    os._exit(2)
