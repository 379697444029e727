"""Takes a question to its answer, off the GUI thread, and keeps both in the review."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.progress import Progress
from sleepreview.explain.facts import EpochFacts
from sleepreview.explain.keys import key_for
from sleepreview.explain.server import Server
from sleepreview.explain.turn import Turn, shown_text
from sleepreview.gui.chat.prompt_dialog import PromptDialog
from sleepreview.gui.chat.stored_server import agree, may_send
from sleepreview.gui.host import Host, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.widgets import show_dialog
from sleepreview.workspace.conversations import Conversations, facts_of

if TYPE_CHECKING:
    from sleepreview.explain.answering import Enquiry

T = TypeVar("T")

_JOB = "chat"


@dataclass
class Pending:
    """The question that is being answered. The job's thread adds to `pieces`."""

    index: int
    question: str
    server: Server | None
    enquiry: "Enquiry | None" = None
    pieces: list[str] = field(default_factory=list)

    def so_far(self) -> Turn:
        """It is checked once it has ended."""
        model = self.server.model if self.server else ""
        return Turn(self.question, shown_text("".join(self.pieces)), "", model=model)


class Asker(QObject):
    """One question at a time. `unanswered` gives back the text of one that got no whole answer."""

    changed = Signal()
    unanswered = Signal(int, str)

    def __init__(self, parent: QObject, host: Host, night: Night) -> None:
        super().__init__(parent)
        self._host, self._workspace = host, night.workspace
        self.conversations = Conversations(night.workspace)
        self.pending: Pending | None = None
        self.problem = ""
        """Why the last question could not be put at all."""
        self._consent: PromptDialog | None = None
        night.subscribe(night.workspace.concealed_changed, self.stop)
        night.on_close(self.stop)

    def ask(self, question: str, server: Server | None = None) -> bool:
        """With no server, the answer is built in. False if nothing can be asked now."""
        index = self._workspace.cursor.index
        facts = facts_of(self._workspace, index)
        if facts is None or self.pending:
            return False
        self.pending, self.problem = Pending(index, question, server), ""
        if server is None:
            self._start(partial(_built_in, question, facts), self._keep)
        else:
            earlier = self.conversations.turns(index)
            self._start(partial(_enquiry, question, facts, server, earlier), self._prepared)
        self.changed.emit()
        return True

    def stop(self) -> None:
        self._host.jobs.cancel(_JOB)
        if self._consent:
            self._consent.reject()
        self._fail("Stopped.")

    def preview(self, question: str, server: Server) -> None:
        index = self._workspace.cursor.index
        if facts := facts_of(self._workspace, index):
            earlier = self.conversations.turns(index)
            self._host.jobs.start(
                "",
                partial(_enquiry, question, facts, server, earlier),
                lambda made: show_dialog(PromptDialog(self._host.window, made, asking=False)),
                key=f"{_JOB}.preview",
                lane=Lane.NOW,
            )

    def _start(self, work: Callable[[Progress], T], done: Callable[[T], object]) -> None:
        self._host.jobs.start("", work, done, failed=self._fail, key=_JOB, lane=Lane.NOW)

    def _prepared(self, enquiry: "Enquiry") -> None:
        if may_send(self._host.settings, enquiry.server):
            self._send(enquiry)
            return
        self._consent = PromptDialog(self._host.window, enquiry, asking=True)
        self._consent.finished.connect(partial(self._decided, enquiry))
        show_dialog(self._consent)

    def _decided(self, enquiry: "Enquiry", accepted: int) -> None:
        self._consent = None
        if accepted:
            agree(self._host.settings, enquiry.server)
            self._send(enquiry)
        else:
            self._fail("Nothing was sent.")

    def _send(self, enquiry: "Enquiry") -> None:
        if self.pending:
            self.pending.enquiry = enquiry
            self._start(partial(_reply, enquiry, self.pending.pieces), self._keep)

    def _keep(self, turn: Turn) -> None:
        pending, self.pending = self.pending, None
        if pending:
            self.conversations.add(pending.index, turn)
            if turn.problem:
                self.unanswered.emit(pending.index, pending.question)
            self.changed.emit()

    def _fail(self, problem: str | SleepreviewError) -> None:
        pending = self.pending
        if pending and pending.enquiry:
            self._keep(pending.enquiry.turn("".join(pending.pieces), str(problem)))
        elif pending:
            self.pending, self.problem = None, str(problem)
            self.unanswered.emit(pending.index, pending.question)
            self.changed.emit()


# The rules load scipy, which must not hold up a window that opens with this pane in view.
def _built_in(question: str, facts: Callable[[], EpochFacts], _: Progress) -> Turn:
    from sleepreview.explain.answering import built_in_turn

    return built_in_turn(question, facts())


def _enquiry(
    question: str, facts: Callable[[], EpochFacts], server: Server, earlier: list[Turn], _: Progress
) -> "Enquiry":
    from sleepreview.explain.answering import Enquiry

    return Enquiry.of(question, facts(), server, earlier)


def _reply(enquiry: "Enquiry", pieces: list[str], progress: Progress) -> Turn:
    from sleepreview.explain.client import stream_reply

    server = enquiry.server
    stream_reply(server, key_for(server.url), enquiry.prompt.messages, pieces.append, progress)
    return enquiry.turn("".join(pieces))
