"""Moving through the night, and selecting a range of epochs."""

from collections.abc import Callable

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host
from sleepreview.gui.shell.go_to_dialog import GoToDialog
from sleepreview.gui.widgets import show_dialog
from sleepreview.workspace.cursor import Cursor

ORDER = 12

_Move = Callable[[Cursor], object]
_MOVES: tuple[tuple[str, str, str, _Move], ...] = (
    ("go.next", "Next epoch", "Right", lambda cursor: cursor.step(1)),
    ("go.previous", "Previous epoch", "Left", lambda cursor: cursor.step(-1)),
    ("go.next_page", "Next page", "PgDown", lambda cursor: cursor.turn_page(1)),
    ("go.previous_page", "Previous page", "PgUp", lambda cursor: cursor.turn_page(-1)),
    ("go.first", "First epoch", "Home", lambda cursor: cursor.go_to(0)),
    ("go.last", "Last epoch", "End", lambda cursor: cursor.go_to(cursor.count - 1)),
)
_SELECTIONS: tuple[tuple[str, str, str, _Move], ...] = (
    ("select.next", "Select to the right", "Shift+Right", lambda cursor: cursor.extend(1)),
    ("select.previous", "Select to the left", "Shift+Left", lambda cursor: cursor.extend(-1)),
    ("select.first", "Select to the start", "Shift+Home", lambda c: c.extend(-c.count)),
    ("select.last", "Select to the end", "Shift+End", lambda c: c.extend(c.count)),
)


def install(host: Host) -> None:
    def add(action_id: str, text: str, key: str, move: _Move, *, section: str) -> None:
        def run() -> None:
            move(host.workspace.cursor)

        host.add_action(Action(action_id, Menu.GO, text, run, (key,), section=section))

    for move in _MOVES:
        add(*move, section="move")
    add("go.to", "Go to an epoch or time…", "G", lambda _: _ask_where(host), section="move")
    for selection in _SELECTIONS:
        add(*selection, section="select")
    add("go.escape", "Select nothing", "Esc", lambda _: _select_nothing(host), section="select")


def _ask_where(host: Host) -> None:
    show_dialog(GoToDialog(host.window, host.workspace))


def _select_nothing(host: Host) -> None:
    workspace = host.workspace
    workspace.cursor.clear_selection()
    workspace.events.select(None)
    workspace.events.highlight(())
    host.window.setFocus()
