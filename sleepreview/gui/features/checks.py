"""The review queue, the flags and the conditions."""

from functools import partial

from PySide6.QtWidgets import QLabel

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.checks.choice import ConditionsChoice
from sleepreview.gui.checks.conditions_pane import ConditionsPane
from sleepreview.gui.checks.flags_pane import FlagsPane, ask_to_dismiss
from sleepreview.gui.checks.jobs import CheckJobs
from sleepreview.gui.checks.queue_pane import QueuePane
from sleepreview.gui.host import Area, Host, Night, Pane
from sleepreview.gui.widgets import plain_label
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.jumps import JumpFilter

ORDER = 30


def install(host: Host) -> None:
    choice, status = ConditionsChoice(host), plain_label(role="muted")
    host.add_status(status, 20)
    status.hide()
    host.on_night(partial(_open, host, choice, status))
    host.add_pane(Pane("queue", "Review queue", partial(QueuePane, host), Area.LEFT, shown=True))
    host.add_pane(Pane("flags", "Flags", partial(FlagsPane, host), group="more"))
    host.add_pane(Pane("conditions", "Conditions", partial(ConditionsPane, host), group="why"))
    host.add_submenu(Menu.ANALYSIS, "Conditions", choice.fill_menu, "checks", needs_night=False)

    def settle_group(*, take: bool) -> None:
        checks_of(host.workspace).list.settle_group(take=take)

    def sort_again() -> None:
        checks_of(host.workspace).list.sort_again()

    take, keep = partial(settle_group, take=True), partial(settle_group, take=False)
    for action_id, text, run, key in (
        ("queue.take_group", "Take the group's suggestions, and jump", take, "Shift+Return"),
        ("queue.keep_group", "Keep the group's stages, and jump", keep, "Shift+Space"),
        ("flags.dismiss", "Dismiss this epoch's flags…", partial(ask_to_dismiss, host), "D"),
    ):
        host.add_action(
            Action(
                action_id, Menu.SCORE, text, run, (key,), edits=True, section="jump", repeats=False
            )
        )
    host.add_action(
        Action("queue.sort", Menu.GO, "Sort the queue again", sort_again, section="jump")
    )


def _open(host: Host, choice: ConditionsChoice, status: QLabel, night: Night) -> None:
    checks = checks_of(night.workspace)
    CheckJobs(host, choice, night)
    flagged = JumpFilter("flag", "Flagged epochs", lambda: sorted({f.index for f in checks.flags}))
    night.workspace.jumps.register(flagged)

    def show_progress() -> None:
        status.setText(checks.list.progress_text)
        status.setVisible(bool(status.text()))

    night.subscribe(checks.list.changed, show_progress)
    night.on_close(status.hide)
    show_progress()
