"""Which conditions file and which HRV settings the window uses. They last between nights."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu

from sleepreview.checks.conditions import Conditions, load_conditions, shipped_conditions_path
from sleepreview.domain.errors import InputError
from sleepreview.formats.atomic import refuse_to_overwrite, write_text
from sleepreview.formats.text import read_text
from sleepreview.gui.host import Host, Level
from sleepreview.gui.widgets import add_choices
from sleepreview.workspace.signal import Signal

_FILE, _WINDOW, _ENGINE = "checks.conditions", "checks.hrv_window_s", "checks.hrv_engine"
_FILE_KINDS = "Conditions (*.toml)"
_AS_IN_THE_FILE = {"": "As in the conditions file"}
_WINDOWS = _AS_IN_THE_FILE | {"30": "30 s, as in the SOUP paper", "150": "150 s", "300": "300 s"}
_ENGINES = _AS_IN_THE_FILE | {"scipy": "scipy", "pyhrv": "pyhrv"}


class ConditionsChoice:
    def __init__(self, host: Host) -> None:
        self.changed: Signal[[]] = Signal()
        self._host = host
        self._from_file: Conditions | None = None

    @property
    def conditions(self) -> Conditions:
        if self._from_file is None:
            self._from_file = self._load()
        window, engine = self._chosen(_WINDOW, _WINDOWS), self._chosen(_ENGINE, _ENGINES)
        return self._from_file.with_hrv(window_s=int(window or 0) or None, engine=engine or None)

    def use(self, path: Path | None) -> None:
        """A file with a mistake raises `InputError`, and changes nothing."""
        self._from_file = load_conditions(path)
        self._host.clear_banner(_FILE)
        self._set(_FILE, str(path.absolute()) if path else "")

    def fill_menu(self, menu: QMenu) -> None:
        path = self._path()
        menu.addAction("Save a copy to edit…", self._save_copy)
        menu.addAction("Use a conditions file…", self._choose)
        menu.addAction("Read the file again", partial(self.use, path)).setEnabled(bool(path))
        menu.addAction("Use the shipped conditions", partial(self.use, None)).setEnabled(bool(path))
        menu.addSeparator()
        for title, key, titles in (
            ("Window for LF and HF", _WINDOW, _WINDOWS),
            ("HRV engine", _ENGINE, _ENGINES),
        ):
            add_choices(
                menu.addMenu(title), titles, self._chosen(key, titles), partial(self._set, key)
            )

    def _path(self) -> Path | None:
        name = self._host.settings.get(_FILE, "")
        return Path(name) if name else None

    def _chosen(self, key: str, titles: dict[str, str]) -> str:
        chosen = str(self._host.settings.get(key, ""))
        return chosen if chosen in titles else ""

    def _set(self, key: str, value: str) -> None:
        self._host.settings.set(key, value)
        self.changed.emit()

    def _load(self) -> Conditions:
        try:
            return load_conditions(self._path())
        except InputError as error:
            self._host.banner(_FILE, f"The shipped conditions are used. {error}", Level.WARNING)
            return load_conditions()

    def _choose(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._host.window, "Conditions", "", _FILE_KINDS)
        if name:
            self.use(Path(name))

    def _save_copy(self) -> None:
        window, shipped = self._host.window, shipped_conditions_path()
        name, _ = QFileDialog.getSaveFileName(window, "Save a copy", shipped.name, _FILE_KINDS)
        if name:
            refuse_to_overwrite([Path(name)], [shipped])
            write_text(Path(name), read_text(shipped))
            self.use(Path(name))
            self._host.say("The copy is in use. Edit it, then choose “Read the file again”.")
