"""The window with its answers hidden, for practice and for the audit."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Event
from sleepreview.domain.stage import Stage
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.views.pages import pages_of

_BANNER = "blind"
_EMPTY_PANES = ("queue", "sandbox")


class Blind:
    """`name` is such as "practice". `left` is called when the user leaves."""

    def __init__(
        self, host: Host, night: Night, pane_id: str, name: str, left: Callable[[], object]
    ) -> None:
        self._host, self._night, self._workspace = host, night, night.workspace
        self._pane_id, self._name, self._left = pane_id, name, left
        self._undo = ExitStack()
        self._place = 0
        self.active = False
        night.on_close(self._put_back)

    def begin(
        self,
        on_score: Callable[[int, Stage], object],
        on_event: Callable[[Event], object] | None,
        keys: Mapping[str, Callable[[], object]],
    ) -> None:
        """`keys` take the place of the actions with those ids."""
        host = self._host
        if self.active:
            return
        if self._workspace.concealed:
            raise Unavailable("Practice and an audit cannot run together. Leave the other first.")
        self.active, self._place = True, self._workspace.cursor.index
        self._workspace.conceal(on_score, on_event)
        for action_id, run in keys.items():
            self._undo.callback(host.actions.intercept(action_id, partial(_instead, run)))
        self._set_up_pages()
        self._give_room_to_signals()
        text = f"The stages and overlays are hidden for {self._name}. The scoring is not changed."
        show = partial(host.show_pane, self._pane_id)
        host.banner(_BANNER, text, Level.INFO, {"Show the pane": show, "Leave": self.leave})
        # The last line in the status bar may name a stage.
        host.say("")
        host.update_actions()
        host.window.setFocus()

    def leave(self) -> None:
        if self.active:
            self.cover()
            self._put_back()
            self._workspace.reveal()
            self._host.update_actions()
            self._left()

    def cover(self) -> None:
        self._workspace.events.highlight(())
        self._workspace.events.uncover()

    def is_at(self, index: int) -> bool:
        """If not, it goes back there, so that a key never answers for a page that is not seen."""
        if self._workspace.cursor.index == index:
            return True
        self._workspace.cursor.go_to(index)
        self._host.say(f"The question is about epoch {index + 1}. Here it is again.")
        return False

    def _put_back(self) -> None:
        if self.active:
            self.active = False
            self._undo.close()
            self._host.clear_banner(_BANNER)
            self._workspace.cursor.go_to(self._place)

    def _set_up_pages(self) -> None:
        """Whatever is uncovered after an answer must be seen, however the user had it."""
        viewing = pages_of(self._host).viewing
        self._undo.callback(viewing.show_breathing, viewing.breathing_shown)
        self._undo.callback(viewing.show_overlays, viewing.overlays_shown)
        self._undo.callback(viewing.hide_kinds, viewing.hidden_kinds)
        viewing.show_breathing(False)
        viewing.show_overlays(True)
        viewing.hide_kinds(())

    def _give_room_to_signals(self) -> None:
        window = self._host.window
        if not window.top.isHidden():
            window.top.hide()
            self._undo.callback(window.top.show)
        for pane_id in filter(window.panes.is_open, _EMPTY_PANES):
            window.panes.hide_pane(pane_id)
            self._undo.callback(window.panes.reveal, pane_id, self._night)


def _instead(run: Callable[[], object]) -> bool:
    run()
    return True
