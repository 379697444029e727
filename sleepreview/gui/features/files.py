"""Opening and closing nights, and the start page."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu

from sleepreview.domain.progress import Progress
from sleepreview.formats.recording_formats import RECORDING_SUFFIXES
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.shell.recent_files import RecentFiles
from sleepreview.gui.shell.start_page import StartPage
from sleepreview.gui.widgets import menu_text

ORDER = 10


def install(host: Host) -> None:
    recent = RecentFiles(host, host.settings)
    choose, demo = partial(_choose, host, recent), partial(_open_demo, host)
    in_file = partial(Action, menu=Menu.FILE, needs_night=False, section="open")
    host.add_action(in_file("file.open", text="Open…", run=choose, keys=("Ctrl+O",), toolbar=True))
    host.add_submenu(
        Menu.FILE, "Open recent", partial(_list_recent, host, recent), "open", needs_night=False
    )
    host.add_action(in_file("file.demo", text="Open the demo night (simulated)", run=demo))
    leave = partial(Action, menu=Menu.FILE, section="last", repeats=False)
    host.add_action(leave("file.close", text="Close", run=host.close_night, keys=("Ctrl+W",)))
    host.add_action(
        leave("file.quit", text="Quit", run=host.window.close, keys=("Ctrl+Q",), needs_night=False)
    )
    host.add_start_entry("Open a recording", "EDF, BDF, BrainVision, EEGLAB and more", choose)
    host.add_start_entry("Try the demo", "A simulated night, with a few mistakes to find", demo)
    host.on_night(partial(_remember, recent))
    host.night_changed.connect(partial(_name_window, host))
    host.window.set_start_page(StartPage(host, recent))


def _choose(host: Host, recent: RecentFiles) -> None:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in RECORDING_SUFFIXES)
    folder = recent.paths[0].parent if recent.paths else Path.home()
    name, _ = QFileDialog.getOpenFileName(
        host.window, "Open a recording", str(folder), f"Recordings ({patterns});;All files (*)"
    )
    if name:
        host.open_night(Path(name))


def _open_demo(host: Host) -> None:
    def make(progress: Progress) -> tuple[Path, Path]:
        from sleepreview.analysis.demo import demo_files

        return demo_files(progress)

    if host.jobs.find("demo") is None:
        host.jobs.start(
            "Simulating the demo night",
            make,
            lambda files: host.open_night(files[0], files[1:]),
            key="demo",
            lane=Lane.NOW,
        )


def _list_recent(host: Host, recent: RecentFiles, menu: QMenu) -> None:
    for path in recent.paths:
        menu.addAction(menu_text(f"{path.name}  –  {path.parent}"), partial(host.open_night, path))
    menu.addSeparator()
    menu.addAction("Clear this list", recent.clear).setEnabled(bool(recent.paths))


def _remember(recent: RecentFiles, night: Night) -> None:
    if night.workspace.recording.files:
        recent.add(night.workspace.recording.path)


def _name_window(host: Host) -> None:
    title = "sleepreview"
    if host.night is not None:
        recording = host.workspace.recording
        title = f"{recording.path.name}{' (simulated)' if recording.simulated else ''} – {title}"
    host.window.setWindowTitle(title.replace("[*]", "[*][*]"))
