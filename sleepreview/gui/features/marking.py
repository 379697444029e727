"""Measuring waves, and drawing, changing, accepting and deleting events, all from the keys too."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint

from sleepreview.domain.events import Kind, kind_name
from sleepreview.domain.montage import Pane
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host
from sleepreview.gui.views.event_menu import event_menu
from sleepreview.gui.views.menus import pop_up
from sleepreview.gui.views.pages import Pages, asking, on_pages, pages_of
from sleepreview.review.event_edits import EventOrigin
from sleepreview.workspace.marking import Marking

ORDER = 22

_KIND_KEYS = {
    Kind.AROUSAL: "Shift+A",
    Kind.SPINDLE: "Shift+S",
    Kind.K_COMPLEX: "Shift+K",
    Kind.SLOW_WAVE: "Shift+D",
    Kind.HYPOPNEA: "Shift+H",
}
_NUDGES = (
    ("event.earlier", "Earlier", "Ctrl+Left", -1, 0),
    ("event.later", "Later", "Ctrl+Right", 1, 0),
    ("event.shorter", "Shorter", "Ctrl+Shift+Left", 0, -1),
    ("event.longer", "Longer", "Ctrl+Shift+Right", 0, 1),
)
_UNACCEPTED = (EventOrigin.PROPOSED, EventOrigin.DETECTED)


def install(host: Host) -> None:
    def add(
        action_id: str,
        text: str,
        run: Callable[[Host], object],
        *keys: str,
        submenu: str = "",
        edits: bool = False,
        enabled: Callable[[Pages], object] | None = None,
    ) -> None:
        host.add_action(
            Action(
                action_id,
                Menu.EDIT,
                text,
                partial(run, host),
                keys,
                edits=edits,
                section="events",
                submenu=submenu,
                enabled=asking(host, enabled) if enabled else None,
                repeats=not edits,
            )
        )

    add("event.next", "Select the next event", partial(_select, 1), "]", ".")
    add("event.previous", "Select the previous event", partial(_select, -1), "[", ",")
    add("event.ruler", "Measure with the ruler", lambda host: _marking(host).start_ruler(), "M")
    for action_id, text, key, move, lengthen in _NUDGES:
        add(action_id, text, partial(_nudge, move, lengthen), key, submenu="Ruler or event")
    add("event.kind", "Mark as, or change the kind…", _choose_kind, "E", edits=True)
    add("event.again", "Mark as the last kind", _mark_again, "Shift+E", edits=True)
    for kind, key in _KIND_KEYS.items():
        add(
            f"mark.{kind}",
            f"Mark as {kind_name(kind)}",
            partial(_mark, kind),
            key,
            edits=True,
            submenu="Mark quickly",
        )
    add("event.accept", "Accept the event", _accept, "A", edits=True)
    add(
        "event.accept_page",
        "Accept the proposals on this page",
        _accept_page,
        "Ctrl+Return",
        edits=True,
    )
    add("event.delete", "Delete or reject the event", _delete, "X", edits=True, enabled=_selected)
    host.actions.intercept("score.clear", partial(_delete_first, host))
    host.actions.intercept("go.escape", partial(_escape, host))
    on_pages(host, partial(_join, host))


def _join(host: Host, pages: Pages) -> None:
    def hint() -> str:
        key = host.actions.key_text("event.kind")
        return f"{key or 'a right click'} marks it"

    for view in pages.views.values():
        view.hint = hint
        view.event_menu_wanted.connect(partial(_show_menu, host))


def _marking(host: Host) -> Marking:
    return pages_of(host).marking


def _selected(pages: Pages) -> bool:
    return pages.viewing.workspace.events.selected is not None


def _has_target(host: Host) -> bool:
    """If not, the user is told how to get one."""
    if not (found := _marking(host).has_target):
        ruler, event = (host.actions.key_text(name) for name in ("event.ruler", "event.next"))
        host.say(f"First drag over the waves or press {ruler}, or select an event with {event}")
    return found


def _select(steps: int, host: Host) -> None:
    if not _marking(host).select_next(steps):
        host.say("There is no event on this page.")


def _nudge(move: int, lengthen: int, host: Host) -> None:
    if _has_target(host):
        _marking(host).nudge(move=move, lengthen=lengthen)


def _mark(kind: str, host: Host) -> None:
    if _has_target(host):
        _marking(host).mark(kind)


def _mark_again(host: Host) -> None:
    marking = _marking(host)
    if marking.last_kind is None:
        _choose_kind(host)
    elif _has_target(host):
        marking.mark(*marking.last_kind)


def _choose_kind(host: Host) -> None:
    if not _has_target(host):
        return
    pages = pages_of(host)
    point = pages.mapToGlobal(pages.rect().center())
    for view in (pages.views[pane] for pane in reversed(pages.viewing.panes)):
        if rect := view.target_rect():
            point = view.mapToGlobal(rect.topRight().toPoint())
    _show_menu(host, point)


def _show_menu(host: Host, point: QPoint) -> None:
    pop_up(event_menu(host), point)


def _accept(host: Host) -> None:
    events = host.workspace.events
    if (event := events.selected) is None:
        host.say(f"First click an event, or press {host.actions.key_text('event.next')}.")
    elif events.origin(event.id) in _UNACCEPTED:
        events.accept(event.id)
    else:
        host.say("This event is already part of the scoring.")


def _accept_page(host: Host) -> None:
    events = host.workspace.events
    shown = pages_of(host).viewing.events(Pane.MAIN)
    if proposed := [e.id for e in shown if events.origin(e.id) is EventOrigin.PROPOSED]:
        events.accept(*proposed)
    else:
        host.say("There is no proposal on this page.")


def _delete(host: Host) -> None:
    if event := host.workspace.events.selected:
        host.workspace.events.delete(event.id)


def _delete_first(host: Host) -> bool:
    """Delete unscores the epoch only when there is neither a ruler nor a selected event."""
    if not asking(host, lambda pages: pages.marking.has_target)():
        return False
    _marking(host).clear()
    _delete(host)
    return True


def _escape(host: Host) -> bool:
    if asking(host, lambda pages: pages.marking.ruler or pages.display.selected)():
        _marking(host).clear()
        pages_of(host).display.select(None)
    return False
