"""Exporting the scoring, its events and the history."""

import os
from functools import partial
from pathlib import Path

from sleepreview.domain.errors import SleepreviewError
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.analyser import METHOD_TITLES
from sleepreview.gui.host import Host, Level
from sleepreview.gui.review.file_names import ask_where_to_save
from sleepreview.workspace.exports import SCORING_EXPORTS, TABLE_EXPORTS, Export

ORDER = 22

_BANNER = "export"
_KEYS = {"csv": ("Ctrl+E",), "edf": ("Ctrl+Shift+E",)}


def install(host: Host) -> None:
    folders: dict[Path, Path] = {}
    entries = [(export, f"Scoring as {export.title}…", "exchange") for export in SCORING_EXPORTS]
    entries += [(export, f"{export.title} as CSV…", "tables") for export in TABLE_EXPORTS]
    for export, text, section in entries:
        host.add_action(
            Action(
                f"export.{export.id}",
                Menu.FILE,
                text,
                partial(_export, host, folders, export),
                keys=_KEYS.get(export.id, ()),
                section=section,
                submenu="Export",
                enabled=lambda: not host.workspace.concealed,
                repeats=False,
            )
        )


def _export(host: Host, folders: dict[Path, Path], export: Export) -> None:
    """`folders` says where each night was last exported to."""
    workspace = host.workspace
    if export in SCORING_EXPORTS and not _has_something_to_export(host):
        return
    night = workspace.recording.path
    suggested = export.suggested_path(workspace, folders.get(night) or _usual_folder(night))
    path = ask_where_to_save(
        host, f"Export {workspace.scorings.active.name}", suggested, export.title
    )
    if path is None:
        return
    try:
        export.write(workspace, path)
    except SleepreviewError as error:
        host.show_error(error)
        return
    folders[night] = path.parent
    host.clear_banner(_BANNER)
    host.say(f"Exported {path}")
    if lost := export.left_out(workspace):
        buttons = {"Export the events too…": partial(host.actions.trigger, "export.events")}
        host.banner(_BANNER, f"Exported {path.name}. {lost}", Level.INFO, buttons)


def _has_something_to_export(host: Host) -> bool:
    """With only the method's stages on the screen, those are what the user means."""
    scorings, analysis = host.workspace.scorings, host.workspace.analysis
    if scorings.active.hypnogram.scored().any() or scorings.active.events:
        return True
    if analysis is None:
        host.say("Nothing is scored yet, so there is nothing to export.")
        return False
    title = METHOD_TITLES[analysis.method]
    question = f"Nothing is scored yet. Start a scoring from {title}, and export that?"
    return host.confirm(question, "Export") and scorings.add_proposal(
        title, analysis.staging.hypnogram
    )


def _usual_folder(recording: Path) -> Path:
    return recording.parent if os.access(recording.parent, os.W_OK) else Path.home()
