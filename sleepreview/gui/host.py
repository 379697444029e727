"""What a feature may ask of the window."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QMenu, QMessageBox, QToolButton, QWidget

from sleepreview.domain.errors import SleepreviewError, Unavailable
from sleepreview.gui.actions import Action, Actions, Menu
from sleepreview.gui.analyser import Analyser
from sleepreview.gui.banners import Buttons, Level
from sleepreview.gui.crashes import reported
from sleepreview.gui.frame import Frame
from sleepreview.gui.jobs import Jobs
from sleepreview.gui.menus import Fill, Menus
from sleepreview.gui.night import Night
from sleepreview.gui.panes import Area, Build, Pane
from sleepreview.gui.status_bar import StatusBar
from sleepreview.gui.style import apply_theme, theme_for
from sleepreview.gui.widgets import message_box, show_dialog
from sleepreview.review.storage import SaveState
from sleepreview.workspace.opening import add_scorings, likeliest_recording, open_workspace
from sleepreview.workspace.workspace import Workspace

__all__ = ["Area", "Host", "Level", "Night", "Pane"]


class StartEntry(NamedTuple):
    title: str
    description: str
    run: Callable[[], object]


class Host(QObject):
    """Each module in `gui/features` gets this in its `install`. Use it on the GUI thread."""

    night_changed = Signal()
    theme_changed = Signal()

    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        self.window = window
        self.settings = window.settings
        self.night: Night | None = None
        self.theme_choice = "system"
        self.theme = theme_for(self.theme_choice)
        self.start_entries: list[StartEntry] = []
        self.jobs = Jobs(self, self._job_failed)
        self.analyser = Analyser(self, self.jobs)
        self.actions = Actions(
            self, self.settings, night_open=lambda: bool(self.night), read_only=self._read_only
        )
        self.status_bar = StatusBar(self.jobs)
        self._menus = Menus(window, self.actions)
        self._on_night: list[Callable[[Night], object]] = []
        self._before_close: list[Callable[[Night], bool]] = []
        self._openers: list[tuple[Callable[[Path], bool], Callable[[Path], object]]] = []
        window.setStatusBar(self.status_bar)
        self.actions.refused.connect(self.say)
        self.night_changed.connect(self.update_actions)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    # Adding to the window

    def set_central(self, build: Build) -> None:
        self.window.central.build = build

    def set_top(self, build: Build) -> None:
        self.window.top.build = build

    def add_pane(self, pane: Pane) -> None:
        panes = self.window.panes
        panes.add(pane)
        self.add_action(
            Action(
                f"pane.{pane.id}",
                Menu.VIEW,
                pane.title,
                lambda: panes.toggle(pane.id, self._open_night()),
                keys=pane.keys,
                section="layout",
                submenu="Panes",
                checked=lambda: panes.is_open(pane.id),
                repeats=False,
            )
        )

    def show_pane(self, pane_id: str) -> QWidget:
        return self.window.panes.reveal(pane_id, self._open_night())

    def pane_widget(self, pane_id: str) -> QWidget | None:
        """The pane's widget, if it has been built for this night."""
        return self.window.panes.widget(pane_id)

    def add_action(self, action: Action) -> QAction:
        item = self.actions.add(action)
        self._menus.add_action(action, item)
        return item

    def add_submenu(
        self, menu: Menu, text: str, fill: Fill, section: str = "", *, needs_night: bool = True
    ) -> QMenu:
        """`fill` gets the emptied menu each time that it opens."""
        return self._menus.add_submenu(menu, text, fill, section=section, needs_night=needs_night)

    def add_toolbar_menu(self, text: str, fill: Fill, order: int = 50) -> QToolButton:
        return self._menus.add_toolbar_menu(text, fill, order)

    def add_status(self, widget: QWidget, order: int = 50) -> None:
        self.status_bar.add(widget, order)

    def add_start_entry(self, title: str, description: str, run: Callable[[], object]) -> None:
        self.start_entries.append(StartEntry(title, description, run))

    def add_opener(self, accepts: Callable[[Path], bool], open: Callable[[Path], object]) -> None:
        """For dropped files that are not recordings."""
        self._openers.append((accepts, open))

    def update_actions(self) -> None:
        """Menus do this as they open. A toolbar button with `checked` or `enabled` needs a call."""
        self._menus.set_night_open(self.night is not None)
        self.actions.refresh()

    # The open night

    @property
    def workspace(self) -> Workspace:
        return self._open_night().workspace

    def on_night(self, callback: Callable[[Night], object]) -> None:
        """Run `callback` for each night that opens, before its widgets are built."""
        self._on_night.append(callback)

    def before_close(self, ask: Callable[[Night], bool]) -> None:
        """If `ask` returns False, the night stays open."""
        self._before_close.append(ask)

    def open_night(
        self, path: Path, scorings: Sequence[Path] = (), epoch: int | None = None
    ) -> bool:
        """Open it in this window. If it cannot be read, say why and keep what is open."""
        QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            if self._is_open(path):
                workspace, warnings = self.workspace, add_scorings(self.workspace, scorings)
            else:
                workspace, warnings = open_workspace(path, scorings)
        except SleepreviewError as error:
            self.show_error(error)
            return False
        finally:
            QGuiApplication.restoreOverrideCursor()
        if epoch is not None:
            workspace.cursor.go_to(epoch - 1)
        return self.show_workspace(workspace, warnings)

    def open_files(self, paths: Sequence[Path]) -> None:
        """Open dropped files: what a feature accepts, or a recording with its scorings."""
        if len(paths) == 1:
            openers = (open for accepts, open in self._openers if accepts(paths[0]))
            next(openers, self.open_night)(paths[0])
        elif paths and self.open_night(likeliest_recording(paths)):
            recording = self.workspace.recording
            # Some recordings are several files, which come along together.
            own = {path.resolve() for path in (recording.path, *recording.files)}
            self.open_night(recording.path, [path for path in paths if path.resolve() not in own])

    def show_workspace(self, workspace: Workspace, warnings: Sequence[str] = ()) -> bool:
        """The window takes the workspace over, and closes it. False if the open night stays."""
        if self.night is not None and self.night.workspace is workspace:
            self.night.warn(warnings)
            return True
        if not self.close_night():
            workspace.close()
            return False
        night = self.night = Night(workspace)
        night.warn(warnings)
        for callback in self._on_night:
            with reported():
                callback(night)
        self.night_changed.emit()
        self.window.show_night(night)
        return True

    def close_night(self) -> bool:
        night = self.night
        if night is None:
            return True
        if not all(ask(night) for ask in self._before_close):
            return False
        self.jobs.cancel_for_night()
        with reported():
            night.end_subscriptions()
        self.window.show_start()
        self.night = None
        self.jobs.cancel_for_night()
        night.workspace.close()
        self.night_changed.emit()
        return True

    # Telling the user

    def say(self, text: str) -> None:
        """A passing line in the status bar."""
        self.status_bar.say(text)

    def banner(
        self, key: str, text: str, level: Level = Level.WARNING, buttons: Buttons | None = None
    ) -> None:
        """It replaces the banner with this key, and goes when the night closes."""
        self.window.banners.put(key, text, level, buttons or {})

    def clear_banner(self, key: str) -> None:
        self.window.banners.remove(key)

    def show_error(self, error: str | Exception) -> None:
        show_dialog(message_box(self.window, QMessageBox.Icon.Warning, str(error)))

    def confirm(self, question: str, yes: str = "OK") -> bool:
        box = message_box(self.window, QMessageBox.Icon.Question, question)
        agree = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.exec()
        box.deleteLater()
        return box.clickedButton() is agree

    def use_theme(self, choice: str) -> None:
        """Switch to "light", "dark" or "system"."""
        self.theme_choice, self.theme = choice, theme_for(choice)
        apply_theme(self.theme, self.window)
        self.theme_changed.emit()

    def _follow_system_theme(self) -> None:
        if theme_for(self.theme_choice) is not self.theme:
            self.use_theme(self.theme_choice)

    def _open_night(self) -> Night:
        if self.night is None:
            raise Unavailable("Open a night first.")
        return self.night

    def _is_open(self, path: Path) -> bool:
        """Opening it a second time would only give a read-only copy."""
        return bool(self.night) and self.workspace.recording.path.resolve() == path.resolve()

    def _read_only(self) -> bool:
        if self.night is None or self.workspace.concealed:
            return False
        return self.workspace.storage.state is SaveState.READ_ONLY

    def _job_failed(self, label: str, error: SleepreviewError) -> None:
        self.banner(f"job.{label}", f"{label}: {error}" if label else str(error))
