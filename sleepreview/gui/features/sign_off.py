"""Signing a scoring off, and showing when it is no longer the one that was signed."""

from functools import partial

from PySide6.QtWidgets import QLabel

from sleepreview.domain.stage import Stage
from sleepreview.domain.wording import counted
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.banners import Buttons
from sleepreview.gui.host import Host, Night
from sleepreview.gui.review.form_dialog import FormDialog
from sleepreview.gui.review.scorer import score_as
from sleepreview.gui.widgets import plain_label, plain_tooltip, set_role, show_dialog
from sleepreview.review.scorings import ScoringKind, ScoringState
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.review_list import ReviewList

ORDER = 23

_BANNER = "sign-off"


def install(host: Host) -> None:
    host.add_action(
        Action(
            "scoring.sign",
            Menu.SCORE,
            "Sign off…",
            partial(_ask, host),
            edits=True,
            section="scorings",
            enabled=lambda: bool(host.workspace.scorings.active.id),
            repeats=False,
        )
    )
    label = plain_label()
    host.add_status(label, 5)
    label.hide()
    host.on_night(partial(_follow, host, label))


def _ask(host: Host) -> None:
    workspace = host.workspace
    active = workspace.scorings.active

    def sign(name: str) -> None:
        score_as(host, name)
        workspace.scorings.sign_off()

    text = (
        f"Sign off {active.name} as finished. Your name and the time are recorded. It can still "
        "be edited, and then shows that it is no longer what you signed."
    )
    fields = {"Your name": workspace.user}
    caution = _loose_ends(active, checks_of(workspace).list)
    show_dialog(
        FormDialog(host.window, "Sign off", text, fields, sign, button="Sign off", caution=caution)
    )


def _loose_ends(scoring: ScoringState, listing: ReviewList) -> str:
    unscored = scoring.hypnogram.stages.count(Stage.UNSCORED)
    proposed = len(scoring.hypnogram) - unscored - len(scoring.by_person)
    counts = {
        "unscored": unscored,
        "in the queue not reviewed": len(listing.entries.keys() - listing.reviewed),
        "marked unsure": len(scoring.unsure),
        "still as the method proposed": proposed * (scoring.base_kind is ScoringKind.PROPOSED),
    }
    return "\n".join(f"{counted(n, 'epoch')} {what}." for what, n in counts.items() if n)


def _follow(host: Host, label: QLabel, night: Night) -> None:
    scorings = night.workspace.scorings
    before = scorings.active

    def refresh() -> None:
        nonlocal before
        was, now = before, scorings.active
        before, signature = now, now.signature
        label.setVisible(signature is not None)
        if signature is None or signature.intact or was.id != now.id:
            host.clear_banner(_BANNER)
        if signature is None:
            return
        signed = f"{signature.who}, {signature.at.astimezone():%Y-%m-%d %H:%M}"
        label.setText(f"✓ Signed off by {signed}" if signature.intact else "Edited since sign-off")
        label.setToolTip(plain_tooltip(f"Signed off by {signed}"))
        set_role(label, "good" if signature.intact else "warning")
        if was.id == now.id and was.signature and was.signature.intact and not signature.intact:
            text = f"This scoring is no longer the one that was signed off ({signed})."
            buttons: Buttons = {
                "Back to what was signed": scorings.return_to_signed,
                "Sign off again…": partial(host.actions.trigger, "scoring.sign"),
            }
            host.banner(_BANNER, text, buttons=buttons)

    night.subscribe(scorings.changed, refresh)
    night.on_close(label.hide)
    refresh()
