"""The main window: a frame, a host, and every feature installed."""

import importlib
import pkgutil
from functools import partial
from pathlib import Path
from types import ModuleType

from PySide6.QtCore import QByteArray, QMimeData, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QShowEvent

from sleepreview.gui import features
from sleepreview.gui.crashes import CrashReporter, reported
from sleepreview.gui.frame import Frame
from sleepreview.gui.host import Host
from sleepreview.gui.key_router import KeyRouter
from sleepreview.gui.settings import Settings
from sleepreview.gui.theme import THEME_SETTING

_GEOMETRY_SETTING = "layout.window"
_DEFAULT_ORDER = 50


class Window(Frame):
    """`theme` overrides the remembered one, for this window only."""

    def __init__(self, settings: Settings | None = None, *, theme: str | None = None) -> None:
        super().__init__(settings or Settings())
        self.setAcceptDrops(True)
        self.host = Host(self)
        self.crashes = CrashReporter(self)
        self.host.use_theme(theme or self.settings.get(THEME_SETTING, "system"))
        KeyRouter(self, self.host.actions)

    def install_features(self) -> None:
        for feature in _features():
            with reported():
                feature.install(self.host)
        self.host.night_changed.emit()

    def show_as_remembered(self) -> None:
        stored = QByteArray.fromBase64(self.settings.get(_GEOMETRY_SETTING, "").encode())
        if self.restoreGeometry(stored):
            self.show()
        else:
            self.resize(self.screen().availableSize() * 0.9)
            self.showMaximized()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.lay_out()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.host.close_night():
            event.ignore()
            return
        self.settings.set(_GEOMETRY_SETTING, bytes(self.saveGeometry().toBase64().data()).decode())
        # A job may take a moment to notice that it is cancelled.
        self.hide()
        self.host.jobs.shut_down()
        event.accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_local_files(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        event.accept()
        # The program that the files came from waits until this returns.
        QTimer.singleShot(0, self, partial(self.host.open_files, _local_files(event.mimeData())))


def _features() -> list[ModuleType]:
    modules = []
    for found in pkgutil.iter_modules(features.__path__):
        with reported():
            modules.append(importlib.import_module(f"{features.__name__}.{found.name}"))
    return sorted(modules, key=lambda m: (getattr(m, "ORDER", _DEFAULT_ORDER), m.__name__))


def _local_files(dropped: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]
