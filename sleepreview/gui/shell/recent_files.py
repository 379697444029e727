"""The recordings that were opened last."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from sleepreview.gui.settings import Settings

_SETTING = "recent_files"
_KEPT = 8


class RecentFiles(QObject):
    """No one checks that they still exist: a network drive that is gone would hold up the page."""

    changed = Signal()

    def __init__(self, parent: QObject, settings: Settings) -> None:
        super().__init__(parent)
        self._settings = settings

    @property
    def paths(self) -> list[Path]:
        names = self._settings.get(_SETTING, list[object]())
        return [Path(name) for name in names if isinstance(name, str)]

    def add(self, path: Path) -> None:
        self._store(list(dict.fromkeys([path.absolute(), *self.paths]))[:_KEPT])

    def clear(self) -> None:
        self._store([])

    def _store(self, paths: list[Path]) -> None:
        self._settings.set(_SETTING, [str(path) for path in paths])
        self.changed.emit()
