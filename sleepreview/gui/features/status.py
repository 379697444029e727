"""The header line, and the status bar's own items: saving, progress of scoring and warnings."""

from functools import partial

from PySide6.QtWidgets import QLabel, QToolButton

from sleepreview.domain.stage import Stage
from sleepreview.domain.wording import counted
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.shell.header import Header
from sleepreview.gui.shell.warnings_dialog import WarningsDialog
from sleepreview.gui.widgets import plain_label, plain_tooltip, set_role, show_dialog, small_button
from sleepreview.review.storage import SaveState

ORDER = 15

_SAVE_ROLES = {SaveState.SAVED: "good", SaveState.UNSAVED: "bad"}


def install(host: Host) -> None:
    host.window.header.build = partial(Header, host)
    show_warnings = partial(_show_warnings, host)
    host.add_action(Action("file.warnings", Menu.FILE, "Warnings…", show_warnings, section="about"))
    saved, scored = plain_label(), plain_label(role="muted")
    warnings = small_button("", show_warnings)
    for order, widget in ((0, saved), (10, scored), (90, warnings)):
        host.add_status(widget, order)
        widget.hide()
    host.on_night(partial(_follow_saving, host, saved))
    host.on_night(partial(_follow_scoring, scored))
    host.on_night(partial(_follow_warnings, warnings))
    if host.settings.problem:
        host.banner("settings", host.settings.problem, Level.INFO)


def _follow_saving(host: Host, label: QLabel, night: Night) -> None:
    storage = night.workspace.storage

    def refresh() -> None:
        label.setText(storage.summary)
        label.setToolTip(plain_tooltip(storage.detail))
        set_role(label, _SAVE_ROLES.get(storage.state, "warning"))

    night.subscribe(night.workspace.refused, host.say)
    night.subscribe(storage.changed, refresh)
    night.on_close(label.hide)
    refresh()
    label.show()


def _follow_scoring(label: QLabel, night: Night) -> None:
    workspace = night.workspace

    def refresh() -> None:
        stages = workspace.hypnogram.stages
        label.setText(f"{len(stages) - stages.count(Stage.UNSCORED)} of {len(stages)} scored")
        label.setVisible(not workspace.concealed)

    night.subscribe(workspace.scorings.changed, refresh)
    night.on_close(label.hide)
    refresh()


def _follow_warnings(button: QToolButton, night: Night) -> None:
    def refresh() -> None:
        texts = [text for group in night.all_warnings().values() for text in group]
        button.setText(f"⚠ {counted(len(texts), 'warning')}")
        button.setToolTip(plain_tooltip("\n".join(texts[:8])))
        button.setVisible(bool(texts))

    workspace = night.workspace
    for signal in (night.warnings_changed, workspace.recording_changed, workspace.analysis_changed):
        night.subscribe(signal, refresh)
    night.on_close(button.hide)
    refresh()


def _show_warnings(host: Host) -> None:
    if host.night is not None:
        dialog = WarningsDialog(host.window, host.night.all_warnings())
        dialog.offer("Channel roles and scales…", partial(host.actions.trigger, "channels.edit"))
        show_dialog(dialog)
