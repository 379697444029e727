"""Jumping to the next epoch worth a look, and settling it with one key."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton

from sleepreview.domain.stage import Stage
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import add_choices, menu_text
from sleepreview.review.scorings import ScoringKind

ORDER = 13


def install(host: Host) -> None:
    def add(action_id: str, menu: Menu, text: str, run: Callable[[], object], key: str) -> None:
        edits = menu is Menu.SCORE
        host.add_action(
            Action(
                action_id, menu, text, run, (key,), edits=edits, section="jump", repeats=not edits
            )
        )

    button = host.add_toolbar_menu("Jump to", partial(_list_filters, host), order=70)
    add("jump.next", Menu.GO, "Jump to the next", partial(_jump, host, forwards=True), "N")
    add("jump.previous", Menu.GO, "Jump to the previous", partial(_jump, host, forwards=False), "P")
    add("jump.filter", Menu.GO, "Choose what to jump to…", partial(_pop_up, button), "F")
    add("jump.take", Menu.SCORE, "Take the suggestion, and jump", partial(_take, host), "Return")
    add("jump.keep", Menu.SCORE, "Keep the stage, and jump", partial(_keep, host), "Space")
    host.on_night(partial(_name_the_filter, button))
    host.on_night(_start_with_unscored)


def _start_with_unscored(night: Night) -> None:
    """While a night is being scored from nothing, there is nothing to review yet."""
    scorings, jumps = night.workspace.scorings, night.workspace.jumps

    def unfinished() -> bool:
        active = scorings.active
        return active.base_kind is ScoringKind.PERSON and Stage.UNSCORED in active.hypnogram.stages

    def hand_over() -> None:
        if not unfinished():
            scorings.changed.disconnect(hand_over)
            if jumps.current.id == "unscored":
                jumps.choose("")

    if unfinished():
        jumps.choose("unscored")
        night.subscribe(scorings.changed, hand_over)


def _name_the_filter(button: QToolButton, night: Night) -> None:
    jumps = night.workspace.jumps

    def rename() -> None:
        button.setText(menu_text(f"Jump to: {jumps.current.title}"))

    night.subscribe(jumps.changed, rename)
    rename()


def _list_filters(host: Host, menu: QMenu) -> None:
    jumps = host.workspace.jumps
    titles = {filter_id: found.title for filter_id, found in jumps.filters.items()}
    kinds = {key: titles.pop(key) for key in list(titles) if key.startswith("event:")}
    add_choices(menu, titles, jumps.current.id, jumps.choose)
    if kinds:
        menu.addSeparator()
        add_choices(menu.addMenu("Events"), kinds, jumps.current.id, jumps.choose)


def _pop_up(button: QToolButton) -> None:
    menu = button.menu()
    menu.popup(button.mapToGlobal(button.rect().bottomLeft()))
    menu.setActiveAction(
        next((item for item in menu.actions() if item.isChecked()), menu.actions()[0])
    )


def _jump(host: Host, *, forwards: bool) -> None:
    jumps = host.workspace.jumps
    if not (jumps.next() if forwards else jumps.previous()):
        _say_no_more(host, "after" if forwards else "before")


def _take(host: Host) -> None:
    if host.workspace.jumps.suggestion is None:
        host.say("There is no suggestion for this epoch.")
    else:
        _settle(host, host.workspace.jumps.take_suggestion)


def _keep(host: Host) -> None:
    _settle(host, host.workspace.jumps.keep_stage)


def _settle(host: Host, settle: Callable[[], object]) -> None:
    cursor = host.workspace.cursor
    index = cursor.index
    settle()
    if cursor.index == index and not host.workspace.concealed:
        _say_no_more(host, "after")


def _say_no_more(host: Host, side: str) -> None:
    title = host.workspace.jumps.current.title
    key = host.actions.key_text("jump.filter")
    hint = f" Press {key} to jump to something else." if key else ""
    running = host.analyser.state is AnalysisState.RUNNING
    yet = " so far, as the analysis is running" if running else ""
    host.say(f"{title}: no more {side} this epoch{yet}.{hint}")
