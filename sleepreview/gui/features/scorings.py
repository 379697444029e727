"""The night's scorings: switching between them, starting one, and naming them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.analyser import METHOD_TITLES
from sleepreview.gui.host import Host, Night
from sleepreview.gui.review.form_dialog import FormDialog
from sleepreview.gui.review.scorer import score_as, use_remembered_name
from sleepreview.gui.widgets import add_choices, menu_text, plain_tooltip, show_dialog
from sleepreview.review.scorings import ScoringKind, ScoringState

ORDER = 20

_BUTTON_CHARACTERS = 44
_KIND_WORDS = {ScoringKind.IMPORTED: "imported original", ScoringKind.PROPOSED: "proposal"}
_SHORTCUTS = {
    "import.scoring": "Import a scoring…",
    "export.csv": "Export as CSV…",
    "export.edf": "Export as EDF+…",
    "scoring.sign": "Sign off…",
    "pane.history": "History",
}


def install(host: Host) -> None:
    def add(
        name: str, text: str, run: Callable[[Host], object], enabled: Callable[[], bool]
    ) -> QAction:
        return host.add_action(
            Action(
                f"scoring.{name}",
                Menu.SCORE,
                text,
                partial(run, host),
                edits=True,
                section="scorings",
                enabled=lambda: not host.workspace.concealed and enabled(),
                repeats=False,
            )
        )

    def stored() -> bool:
        return bool(host.workspace.scorings.active.id)

    def analysed() -> bool:
        return host.workspace.analysis is not None

    host.add_submenu(Menu.SCORE, "Switch scoring", partial(_list_scorings, host), "scorings")
    items = [
        add("new", "New scoring from nothing…", _new, lambda: True),
        add("propose", "New scoring from the method's stages", _propose, analysed),
        add("copy", "Copy this scoring…", _copy, stored),
        add("rename", "Rename this scoring…", _rename, stored),
        add("remove", "Remove this scoring…", _remove, stored),
        add("who", "Who is scoring…", _ask_who, lambda: True),
    ]
    button = host.add_toolbar_menu("Scoring", partial(_fill, host, items), order=10)
    host.on_night(partial(use_remembered_name, host))
    host.on_night(partial(_follow, host, button))


def _fill(host: Host, items: list[QAction], menu: QMenu) -> None:
    host.actions.refresh()
    _list_scorings(host, menu)
    menu.addSeparator()
    menu.addActions(items)
    menu.addSeparator()
    for action_id, text in _SHORTCUTS.items():
        item = host.actions.item(action_id)
        menu.addAction(text, item.trigger).setEnabled(item.isEnabled())


def _list_scorings(host: Host, menu: QMenu) -> None:
    scorings = host.workspace.scorings
    titles = {scoring.id: _title(scoring) for scoring in scorings.all}
    add_choices(menu, titles, scorings.active.id, scorings.activate)


def _title(scoring: ScoringState) -> str:
    remarks = [_KIND_WORDS.get(scoring.kind, "")]
    if scoring.scorer not in scoring.name:
        remarks.append(f"by {scoring.scorer}")
    if scoring.signature:
        remarks.append("signed off" if scoring.signature.intact else "edited since sign-off")
    return "  –  ".join(filter(None, (scoring.name, ", ".join(filter(None, remarks)))))


def _follow(host: Host, button: QToolButton, night: Night) -> None:
    scorings = night.workspace.scorings
    metrics = button.fontMetrics()
    room = _BUTTON_CHARACTERS * metrics.averageCharWidth()

    def rename() -> None:
        name = metrics.elidedText(scorings.active.name, Qt.TextElideMode.ElideMiddle, room)
        button.setText(menu_text(f"Scoring: {name}"))
        button.setToolTip(plain_tooltip(_title(scorings.active)))

    def tell_of_copy(original: str) -> None:
        host.say(f"Your edits go into {scorings.active.name}. {original} stays as it was.")

    night.subscribe(scorings.changed, rename)
    night.subscribe(scorings.diverted, tell_of_copy)
    rename()


def _new(host: Host) -> None:
    scorings = host.workspace.scorings
    text = "Start with every epoch unscored. The other scorings stay."
    fields = {"Name": scorings.own_name}
    show_dialog(FormDialog(host.window, "New scoring", text, fields, scorings.new, button="Start"))


def _propose(host: Host) -> None:
    workspace = host.workspace
    if analysis := workspace.analysis:
        title = METHOD_TITLES[analysis.method]
        if workspace.scorings.add_proposal(title, analysis.staging.hypnogram):
            host.say(f"Started from {title}. Each stage is a proposal until you score or keep it.")


def _copy(host: Host) -> None:
    scorings = host.workspace.scorings
    text = f"Work on a copy. {scorings.active.name} stays as it is."
    fields = {"Name": f"{scorings.active.name} (copy)"}
    show_dialog(FormDialog(host.window, "Copy scoring", text, fields, scorings.copy, button="Copy"))


def _rename(host: Host) -> None:
    workspace = host.workspace
    active = workspace.scorings.active

    def rename(name: str, scorer: str) -> None:
        with workspace.history.group():
            workspace.scorings.rename(name)
            workspace.scorings.set_scorer(scorer)

    text = "The history keeps who made each edit, whatever is written here."
    fields = {"Name": active.name, "Scored by": active.scorer}
    show_dialog(FormDialog(host.window, "Rename scoring", text, fields, rename, button="Rename"))


def _remove(host: Host) -> None:
    scorings = host.workspace.scorings
    active = scorings.active
    if obstacle := scorings.obstacle_to_removing(active.id):
        host.show_error(obstacle)
    elif host.confirm(
        f"Take {active.name} off the list? It stays in the review file, and Undo brings it back.",
        "Remove",
    ):
        scorings.remove(active.id)


def _ask_who(host: Host) -> None:
    text = "Your edits and sign-offs are recorded under this name, in this night and the next."
    fields = {"Your name": host.workspace.user}
    show_dialog(FormDialog(host.window, "Who is scoring", text, fields, partial(score_as, host)))
