"""The chat pane: the current epoch's conversation, buttons for the usual questions, and a field."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from sleepreview.domain.stage import AASM_STAGES
from sleepreview.explain.facts import fingerprint
from sleepreview.explain.glossary import glossary
from sleepreview.explain.server import Server
from sleepreview.explain.turn import Turn
from sleepreview.gui.chat.asker import Asker
from sleepreview.gui.chat.links import follow
from sleepreview.gui.chat.stored_server import stored_server
from sleepreview.gui.chat.transcript import Transcript
from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import menu_text, small_button

_WHY = "Why this stage?"
_LONGEST_QUESTION = 2000
# The signals are drawn first when paging, and a reply is laid out a few times a second.
_DELAY_MS = 80


class ChatPane(QWidget):
    """The buttons always give built-in answers. A typed question goes to the LLM, if one is set."""

    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        workspace = night.workspace
        self._host, self._workspace = host, workspace
        self._index = workspace.cursor.index
        self.asker, self.transcript = Asker(self, host, night), Transcript()
        self.field = QLineEdit(maxLength=_LONGEST_QUESTION)
        self.field.setAccessibleName("Question")
        self.field.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.send = small_button("Ask", self._send_or_stop, role="chip")
        self.more = self._menu_button("⋯", self._fill_more)
        self.more.setAccessibleName("More")
        self.buttons = {
            "why": self._button("Why?", _WHY),
            "why not": self._menu_button("Why not…", self._fill_stages),
            "change": self._button("To change?", "What would change it?"),
            "flag": self._button("Flagged?", "Why is it flagged?"),
            "before": self._button("Vs. before", "How does it differ from the one before?"),
            "terms": self._menu_button("What is…", self._fill_terms),
        }
        self._lay_out()
        self._delay = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._delay.timeout.connect(self.refresh)
        night.on_close(self._delay.stop)
        self.field.returnPressed.connect(self._ask_typed)
        self.transcript.mark_clicked.connect(partial(follow, host))
        self.transcript.asked_again.connect(self._ask_again)
        self.transcript.set_up.connect(self._set_up)
        night.subscribe(self.asker.changed, self.refresh)
        night.subscribe(self.asker.unanswered, self._give_back)
        night.subscribe(workspace.cursor.changed, self._refresh_soon)
        for signal in (workspace.analysis_changed, workspace.concealed_changed, host.theme_changed):
            night.subscribe(signal, self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        self._delay.stop()
        if not self.isVisible():
            return
        workspace, pending = self._workspace, self.asker.pending
        if self._index != workspace.cursor.index:
            self._index, self.asker.problem = workspace.cursor.index, ""
        analysis, turns = workspace.analysis, self.asker.conversations.turns(self._index)
        writing = pending is not None and pending.index == self._index
        if pending and writing:
            turns.append(pending.so_far())
            self._delay.start()
        trace = fingerprint(analysis.staging.traces[self._index]) if analysis and turns else ""
        note = self._note(has_turns=bool(turns))
        self.transcript.show_turns(turns, trace, self._host.theme, note, writing=writing)
        self._refresh_controls(can_ask=analysis is not None, busy=pending is not None)

    def _refresh_controls(self, *, can_ask: bool, busy: bool) -> None:
        for button in self.buttons.values():
            button.setEnabled(can_ask and not busy)
        self.field.setEnabled(can_ask)
        self.send.setEnabled(can_ask or busy)
        self.send.setText("Stop" if busy else "Ask")
        whom = server.model if (server := self._server()) else f"about epoch {self._index + 1}"
        self.field.setPlaceholderText(f"Ask {whom}")

    def _note(self, *, has_turns: bool) -> str:
        pending = self.asker.pending
        if self._workspace.concealed:
            return "The chat is hidden during practice."
        if self._workspace.analysis is None and not has_turns:
            return "The chat explains the trace, so it starts once the night is analysed."
        if pending and pending.index != self._index:
            return f"An answer about epoch {pending.index + 1} is on its way."
        if self.asker.conversations.unreadable(self._index):
            return "Part of this conversation needs a newer version of sleepreview."
        if self.asker.problem or has_turns:
            return self.asker.problem
        return "Choose a question below, or type one, such as “why not N2?”."

    def _lay_out(self) -> None:
        footer = QWidget()
        grid = QGridLayout(footer)
        grid.setContentsMargins(6, 3, 6, 4)
        grid.setSpacing(1)
        for place, button in enumerate(self.buttons.values()):
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            grid.addWidget(button, *divmod(place, 3))
        row = QHBoxLayout()
        row.setSpacing(4)
        for widget in (self.field, self.send, self.more):
            row.addWidget(widget)
        grid.addLayout(row, 2, 0, 1, 3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.transcript, 1)
        layout.addWidget(footer)
        self.transcript.setMinimumHeight(13 * self.fontMetrics().height())

    def _button(self, text: str, question: str) -> QToolButton:
        button = small_button(text, partial(self.asker.ask, question))
        button.setToolTip(question)
        button.setAccessibleName(question)
        return button

    def _menu_button(self, text: str, fill: Callable[[QMenu], None]) -> QToolButton:
        menu = QMenu(self)

        def open_menu() -> None:
            menu.clear()
            fill(menu)
            menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

        button = small_button(text, open_menu)
        return button

    def _offer(self, menu: QMenu, text: str, question: str) -> None:
        menu.addAction(menu_text(text), partial(self.asker.ask, question))

    def _fill_stages(self, menu: QMenu) -> None:
        if analysis := self._workspace.analysis:
            staged = analysis.staging.hypnogram[self._workspace.cursor.index]
            for stage in AASM_STAGES:
                if stage is not staged:
                    self._offer(menu, f"Why not {stage}?", f"Why not {stage}?")

    def _fill_terms(self, menu: QMenu) -> None:
        if analysis := self._workspace.analysis:
            steps = analysis.staging.traces[self._workspace.cursor.index].steps
            rules = menu.addMenu("A rule of this trace")
            for rule in dict.fromkeys(step.rule for step in reversed(steps)):
                self._offer(rules, rule, f"What does {rule} mean?")
        stages, waves, others = map(menu.addMenu, ("A stage", "A wave", "Another term"))
        for term in glossary():
            group = stages if term.stage else waves if term.kind else others
            self._offer(group, term.name, f"What does “{term.name}” mean?")

    def _fill_more(self, menu: QMenu) -> None:
        question, server = self.field.text().strip() or _WHY, self._server() or Server("", "")
        menu.addAction("LLM settings…", self._set_up)
        shown = menu.addAction("Show what is sent…", partial(self.asker.preview, question, server))
        shown.setEnabled(self._workspace.analysis is not None)
        cleared = menu.addAction("Clear this conversation", self._clear)
        cleared.setEnabled(bool(self.asker.conversations.turns(self._index)))

    def _server(self) -> Server | None:
        return stored_server(self._host.settings)

    def _set_up(self) -> None:
        self._host.actions.trigger("chat.settings")

    def _send_or_stop(self) -> None:
        if self.asker.pending:
            self.asker.stop()
        else:
            self._ask_typed()

    def _ask_typed(self) -> None:
        if (question := self.field.text().strip()) and self.asker.ask(question, self._server()):
            self.field.clear()

    def _ask_again(self, turn: Turn) -> None:
        asked = self.asker.ask(turn.question, self._server() if turn.model else None)
        if asked and self.field.text() == turn.question:
            self.field.clear()

    def _give_back(self, index: int, question: str) -> None:
        if index == self._workspace.cursor.index and not self.field.text():
            self.field.setText(question)

    def _clear(self) -> None:
        self.asker.conversations.clear(self._index)
        self.refresh()

    def _refresh_soon(self) -> None:
        if not self._delay.isActive():
            self._delay.start()
