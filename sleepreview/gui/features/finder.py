"""Files that macOS hands over. Finder sends an event where other systems pass an argument."""

import sys
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent, QGuiApplication

from sleepreview.gui.host import Host


def install(host: Host) -> None:
    # The filter sees every event of the program, so other systems are spared it.
    if sys.platform == "darwin":
        FinderFiles(host)


class FinderFiles(QObject):
    """Files that are opened together arrive one by one, and are gathered as a drop would be."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._paths: list[Path] = []
        self._soon = QTimer(self, singleShot=True, interval=50)
        self._soon.timeout.connect(partial(_open, host, self._paths))
        if application := QGuiApplication.instance():
            application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QFileOpenEvent) and event.file()):
            return False
        # macOS repeats the files of the command line, which are open already.
        if event.file() not in sys.argv:
            self._paths.append(Path(event.file()))
            self._soon.start()
        return True


def _open(host: Host, waiting: list[Path]) -> None:
    paths = waiting.copy()
    waiting.clear()
    host.open_files(paths)
