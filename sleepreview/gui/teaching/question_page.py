"""One epoch put to a person: what is asked, the buttons that answer, and then the reasons."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QLayout, QWidget

from sleepreview.domain.stage import AASM_STAGES
from sleepreview.gui.host import Host, Night
from sleepreview.gui.shell.trace_view import TraceView
from sleepreview.gui.teaching.parts import row, sheet, stack
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.workspace.why import Line


class QuestionPage(QWidget):
    """A click on a line of the reasons lights up its waves."""

    def __init__(self, host: Host, night: Night, *footer: QWidget | QLayout) -> None:
        super().__init__()
        self._workspace = night.workspace
        self.heading = plain_label(role="heading", wrap=True)
        self.prompt = plain_label(role="title", wrap=True)
        self.reasons = TraceView(host)
        self.stages = QWidget()
        score = night.workspace.edit.score
        chips = [small_button(s.value, partial(score, s), role="chip") for s in AASM_STAGES]
        for chip in chips:
            chip.setMinimumSize(40, 28)
        self.stages.setLayout(buttons := row(*chips, None))
        buttons.setContentsMargins(0, 0, 0, 0)
        top = sheet(self.heading, self.prompt, self.stages)
        stack(self, top, self.reasons, sheet(*footer, role="footer"))
        self.reasons.clicked.connect(self._light_up)
        night.subscribe(host.theme_changed, self.reasons.viewport().update)

    def put(self, heading: str, prompt: str, lines: Sequence[Line], *, asks_stage: bool) -> None:
        self.heading.setText(heading)
        self.prompt.setText(prompt)
        self.prompt.setVisible(bool(prompt))
        self.stages.setVisible(asks_stage)
        if lines != self.reasons.lines:
            self.reasons.show_lines(lines)
            self.reasons.verticalScrollBar().setValue(0)

    def _light_up(self, line: Line) -> None:
        again = line.key == self.reasons.chosen
        self._workspace.events.highlight(() if again else line.events)
        self.reasons.show_lines(self.reasons.lines, () if again else line.key)
