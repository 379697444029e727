"""Importing a scoring, from the menu, a dropped file or the recording itself."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from sleepreview.formats.scoring import READABLE_SUFFIXES
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.review.import_dialog import ImportDialog
from sleepreview.gui.review.other_review import bring_in_review
from sleepreview.gui.widgets import show_dialog
from sleepreview.review.database import SUFFIX
from sleepreview.workspace.events import is_stage
from sleepreview.workspace.importing import Choices, is_scoring_file, try_import, without_options

# Late, so that features with files of their own are asked first about a dropped table.
ORDER = 80

_BANNER = "import"


def install(host: Host) -> None:
    host.add_action(
        Action(
            "import.scoring",
            Menu.FILE,
            "Import a scoring…",
            partial(_choose, host),
            keys=("Ctrl+I",),
            section="open",
            enabled=lambda: not host.workspace.concealed,
            repeats=False,
        )
    )
    host.add_opener(partial(_accepts, host), partial(_import, host))
    host.on_night(partial(_offer_own_stages, host))


def _choose(host: Host) -> None:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in READABLE_SUFFIXES)
    kinds = f"Scorings ({patterns});;Another review of this night (*{SUFFIX});;All files (*)"
    folder = str(host.workspace.recording.path.parent)
    name, _ = QFileDialog.getOpenFileName(host.window, "Import a scoring", folder, kinds)
    if name:
        _import(host, Path(name))


def _accepts(host: Host, path: Path) -> bool:
    if host.night is None or host.workspace.concealed:
        return False
    return path.suffix == SUFFIX or is_scoring_file(path)


def _import(host: Host, path: Path) -> None:
    night = host.night
    if night is None:
        return
    host.clear_banner(_BANNER)
    if path.suffix == SUFFIX:
        bring_in_review(host, path)
        return
    recording = night.workspace.recording
    host.jobs.start(
        f"Reading {path.name}",
        lambda _: try_import(path, recording, Choices()),
        lambda trial: show_dialog(ImportDialog(host, night, path, trial)),
        failed=lambda error: host.show_error(without_options(str(error))),
        key=_BANNER,
        lane=Lane.NOW,
    )


def _offer_own_stages(host: Host, night: Night) -> None:
    workspace = night.workspace
    if not workspace.scorings.active.id and any(map(is_stage, workspace.recording.annotations)):
        buttons = {"Import them…": partial(_import, host, workspace.recording.path)}
        host.banner(_BANNER, "This recording holds sleep stages of its own.", Level.INFO, buttons)
