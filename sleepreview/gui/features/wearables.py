"""Opinions without EEG: their tracks, attached watch files, and the images of an epoch."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from sleepreview.domain.body import WatchFile
from sleepreview.formats.watch_night import is_watch_file, is_watch_night, sensor_of
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host, Level, Night, Pane
from sleepreview.gui.wearables.attach_dialog import FILE_KINDS, AttachDialog
from sleepreview.gui.wearables.opinions import TITLES, Opinions
from sleepreview.gui.widgets import show_dialog

ORDER = 60

_SUBMENU = "Opinions without EEG"


def install(host: Host) -> None:
    opinions = Opinions(host)
    in_file = partial(Action, menu=Menu.FILE, section="open", repeats=False)
    choose, attach = partial(_choose_night, host), partial(_attach, host, opinions)
    host.add_action(
        in_file("wearables.open", text="Open a watch night…", run=choose, needs_night=False)
    )
    host.add_action(in_file("wearables.attach", text="Attach watch files…", run=attach, edits=True))
    host.add_opener(is_watch_file, partial(_dropped, host, opinions))
    host.add_pane(Pane("images", "Images", partial(_images_pane, opinions), group="why"))

    host.analyser.changed.connect(partial(_explain_watch_night, host))

    add = partial(Action, menu=Menu.ANALYSIS, section="opinions", submenu=_SUBMENU, repeats=False)
    for method, title in TITLES.items():
        toggle, shown = partial(opinions.toggle, method), partial(opinions.is_shown, method)
        host.add_action(add(f"wearables.show.{method}", text=title, run=toggle, checked=shown))
    host.add_action(
        add(
            "wearables.fit",
            text="Fit my own SleePic to the reviewed epochs",
            run=opinions.fit_own,
            enabled=lambda: host.night is not None and not host.workspace.concealed,
        )
    )
    host.add_action(add("wearables.forget", text="Forget my own SleePic…", run=opinions.forget_own))


def _images_pane(opinions: Opinions, night: Night) -> QWidget:
    from sleepreview.gui.wearables.images_pane import ImagesPane

    return ImagesPane(opinions, night)


def _attach(host: Host, opinions: Opinions, new: WatchFile | None = None) -> None:
    show_dialog(AttachDialog(host, opinions.body, new))


def _dropped(host: Host, opinions: Opinions, path: Path) -> None:
    if host.night is None or path in host.workspace.recording.files:
        host.open_night(path)
    else:
        _attach(host, opinions, WatchFile(path, sensor_of(path)))


def _choose_night(host: Host) -> None:
    title = "Open a file of heart rate, heartbeats, activity or acceleration"
    name, _ = QFileDialog.getOpenFileName(host.window, title, "", FILE_KINDS)
    if name:
        # This names the columns that are expected, which opening it as a recording would not.
        sensor_of(Path(name))
        host.open_night(Path(name))


def _explain_watch_night(host: Host) -> None:
    """In place of the warning that the EEG is missing, which is no fault here."""
    failed = host.analyser.state is AnalysisState.FAILED
    if failed and host.night is not None and is_watch_night(host.workspace.recording):
        text = "A watch has no EEG for the rules to stage. The strip shows the opinion without EEG."
        files = {"Watch files…": partial(host.actions.trigger, "wearables.attach")}
        host.banner("analysis", text, Level.INFO, files)
