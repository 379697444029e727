"""The Why pane: the current epoch's trace, and what would change its stage."""

from collections.abc import Sequence

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from sleepreview.domain.stage import AASM_STAGES, Stage, index_at
from sleepreview.domain.trace import WhatIf
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host, Night
from sleepreview.gui.shell.trace_view import TraceView
from sleepreview.gui.shell.what_if_bar import WhatIfBar
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.event_why import selected_event_lines
from sleepreview.workspace.why import Line, Style, restaged_text, why_lines

_ANALYSE, _RESTAGED = ("analyse",), ("restaged",)
_RULES_SHOWN_UNASKED = 2
# The signals are drawn first, and a held key does not wait for a trace of every epoch.
_DELAY_MS = 50


class WhyPane(QWidget):
    """Where the scoring and the method differ, it asks about the scored stage by itself.

    Where they agree and the queue suggests another stage, it asks about that one.
    """

    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        workspace = night.workspace
        self._host, self._workspace = host, workspace
        self._index = workspace.cursor.index
        self._chosen: tuple[str, ...] = ()
        self._asked: Stage | None = None
        self.view, self.what_if = TraceView(host), WhatIfBar(host, night)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.what_if)
        self._delay = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._delay.timeout.connect(self._refresh)
        night.on_close(self._delay.stop)
        self.view.clicked.connect(self._clicked)
        self.what_if.asked.connect(self.ask)
        self.what_if.answered.connect(self._answered)
        night.subscribe(workspace.events.selection_changed, self._refresh_soon)
        night.subscribe(workspace.cursor.changed, self._follow_cursor)
        night.subscribe(workspace.analysis_changed, self._start_afresh)
        for signal in (workspace.scorings.changed, workspace.jumps.changed, host.analyser.changed):
            night.subscribe(signal, self._refresh_soon)
        night.subscribe(checks_of(workspace).list.changed, self._refresh_soon)
        for signal in (workspace.concealed_changed, host.theme_changed):
            night.subscribe(signal, self._refresh)

    def ask(self, stage: Stage | None) -> None:
        """Asking again takes the question back."""
        self._asked = None if stage is self._asked else stage
        self._refresh()

    def ask_next(self) -> None:
        if analysis := self._workspace.analysis:
            staged, now = analysis.staging.hypnogram[self._index], self._question()
            start = AASM_STAGES.index(now) + 1 if now else 0
            ring = (*AASM_STAGES[start:], *AASM_STAGES[:start])
            self.ask(next(stage for stage in ring if stage is not staged))

    def choose_next(self) -> None:
        """Down the lines that have waves behind them, then none, then round again."""
        self._refresh()
        lines = {line.key: line for line in self.view.lines if line.events and line.met is not None}
        keys = list(lines)
        later = keys[keys.index(self._chosen) + 1 :] if self._chosen in lines else keys
        self._choose(lines[later[0]] if later else None)
        self.view.scroll_to_chosen()
        if not keys:
            self._host.say("No waves stand behind this trace.")

    def let_go(self) -> None:
        self._asked = None
        self._choose(None)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _clicked(self, line: Line) -> None:
        workspace = self._workspace
        if line.key == _ANALYSE:
            self._host.analyser.start(workspace)
        elif line.key == _RESTAGED:
            later = (index for index in workspace.restaged if index > self._index)
            workspace.cursor.go_to(next(later, min(workspace.restaged, default=self._index)))
        else:
            self._choose(None if line.key == self._chosen else line)

    def _choose(self, line: Line | None) -> None:
        self._chosen = line.key if line else ()
        self._workspace.events.highlight(line.events if line else ())
        self._refresh()
        if line is not None:
            self._say_where(line.events)

    def _say_where(self, event_ids: Sequence[str]) -> None:
        page = self._workspace.cursor.page
        events = [event for event in map(self._workspace.events.all.get, event_ids) if event]
        if not events:
            self._host.say("No waves stand behind this line.")
        elif not any(e.end_s > page.start_s and e.onset_s < page.stop_s for e in events):
            self._host.say(f"The waves behind it are in epoch {index_at(events[-1].onset_s) + 1}.")
        else:
            self._host.say("")

    def _answered(self, answer: WhatIf) -> None:
        if self._asked is not None and not self._chosen:
            self._workspace.events.highlight(answer.remove)

    def _follow_cursor(self) -> None:
        if self._index == self._workspace.cursor.index:
            return
        self._index = self._workspace.cursor.index
        if self._chosen or self._asked:
            # Waves that were lit from a neighbouring epoch stay lit for the one who goes to look.
            events = self._workspace.events
            lit = filter(None, map(events.all.get, events.highlighted))
            events.highlight([e.id for e in lit if index_at(e.onset_s) == self._index])
        self._chosen, self._asked = (), None
        self.view.verticalScrollBar().setValue(0)
        self._refresh_soon()

    def _refresh_soon(self) -> None:
        if not self._delay.isActive():
            self._delay.start()

    def _start_afresh(self) -> None:
        if self._chosen:
            self._workspace.events.highlight(())
        self._chosen = ()
        self._refresh_soon()

    def _question(self) -> Stage | None:
        analysis = self._workspace.analysis
        staged = analysis.staging.hypnogram[self._index] if analysis else Stage.UNSCORED
        stage: Stage | None = self._asked or self._workspace.hypnogram[self._index]
        if stage is staged and not self._asked:
            stage = self._workspace.jumps.suggestion
        return stage if stage in AASM_STAGES and staged not in (stage, Stage.UNSCORED) else None

    def _refresh(self) -> None:
        self._delay.stop()
        if self.isVisible():
            lines = [*selected_event_lines(self._workspace), *self._lines()]
            self.view.show_lines(lines, self._chosen)
            self.what_if.show_question(self._question())

    def _lines(self) -> list[Line]:
        workspace = self._workspace
        if (analysis := workspace.analysis) is None:
            return self._lines_without_analysis()
        opened = self._chosen[0] if self._chosen else ""
        most = None if self._asked else _RULES_SHOWN_UNASKED
        lines = why_lines(analysis, self._index, asked=self._question(), most=most, opened=opened)
        if workspace.restaged:
            news = restaged_text(workspace.restaged, analysis.staging.hypnogram)
            lines.insert(0, Line(Style.NEWS, news, key=_RESTAGED))
        return lines

    def _lines_without_analysis(self) -> list[Line]:
        analyser = self._host.analyser
        if self._workspace.concealed:
            return [Line(Style.NOTE, "The reasons are hidden during practice.")]
        if analyser.state is AnalysisState.RUNNING:
            return [Line(Style.NOTE, "Analysing the night. You can score meanwhile.")]
        return [
            Line(Style.NOTE, f"The night is not analysed. {analyser.problem}".strip()),
            Line(Style.NEWS, "Analyse it now", key=_ANALYSE),
        ]
