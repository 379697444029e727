"""Scoring from the keyboard: stages, marks, lights, undo and redo."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QInputDialog

from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host
from sleepreview.gui.widgets import show_dialog

ORDER = 11

_STAGE_KEYS = {
    Stage.W: ("W", "0"),
    Stage.N1: ("1",),
    Stage.N2: ("2",),
    Stage.N3: ("3",),
    Stage.R: ("R", "5"),
}


def install(host: Host) -> None:
    def add(
        action_id: str, text: str, run: Callable[[Host], object], *keys: str, section: str
    ) -> None:
        # A held stage key runs through a stable stretch. A held switch would only flicker.
        host.add_action(
            Action(
                action_id,
                Menu.SCORE,
                text,
                partial(run, host),
                keys,
                edits=True,
                section=section,
                repeats=section == "stages",
            )
        )

    for stage, keys in _STAGE_KEYS.items():
        add(f"score.{stage}", f"Score {stage}", partial(_score, stage), *keys, section="stages")
    add("score.clear", "Unscore", partial(_score, Stage.UNSCORED), "Delete", section="stages")
    add("score.unsure", "Mark or unmark as unsure", _toggle_unsure, "Q", section="marks")
    add("score.comment", "Comment…", _comment, "C", section="marks")
    add("lights.off", "Lights off before this epoch", _lights_off, "L", section="lights")
    add("lights.on", "Lights on after this epoch", _lights_on, "Shift+L", section="lights")
    _add_undo(host)


def _add_undo(host: Host) -> None:
    in_edit = partial(Action, menu=Menu.EDIT, edits=True, section="undo")
    host.add_action(
        in_edit(
            "edit.undo",
            text="Undo",
            run=partial(_undo, host),
            keys=("Ctrl+Z",),
            enabled=lambda: host.workspace.history.can_undo,
        )
    )
    host.add_action(
        in_edit(
            "edit.redo",
            text="Redo",
            run=partial(_redo, host),
            keys=("Ctrl+Shift+Z", "Ctrl+Y"),
            enabled=lambda: host.workspace.history.can_redo,
        )
    )


def _score(stage: Stage, host: Host) -> None:
    host.workspace.edit.score(stage)


def _toggle_unsure(host: Host) -> None:
    host.workspace.edit.toggle_unsure()


def _comment(host: Host) -> None:
    workspace = host.workspace
    index = workspace.cursor.index
    dialog = QInputDialog(host.window)
    dialog.setWindowTitle("Comment")
    dialog.setLabelText(f"Comment on epoch {index + 1}. Leave it empty to remove it.")
    dialog.setTextValue(workspace.scorings.active.comments.get(index, ""))
    dialog.resize(520, dialog.sizeHint().height())
    dialog.textValueSelected.connect(workspace.edit.comment)
    show_dialog(dialog)


def _lights_off(host: Host) -> None:
    """Setting the mark where it already stands removes it."""
    workspace = host.workspace
    time_s = workspace.cursor.index * EPOCH_S
    there = workspace.scorings.active.lights_off_s == time_s
    workspace.edit.set_lights_off(None if there else time_s)


def _lights_on(host: Host) -> None:
    workspace = host.workspace
    time_s = min((workspace.cursor.index + 1) * EPOCH_S, workspace.recording.duration_s)
    there = workspace.scorings.active.lights_on_s == time_s
    workspace.edit.set_lights_on(None if there else time_s)


def _undo(host: Host) -> None:
    host.say(f"Undone: {host.workspace.history.undo_text}")
    host.workspace.history.undo()


def _redo(host: Host) -> None:
    host.say(f"Redone: {host.workspace.history.redo_text}")
    host.workspace.history.redo()
