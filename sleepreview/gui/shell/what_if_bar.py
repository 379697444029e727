"""The question "What would make this N3?" for each other stage, and its answer."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.domain.trace import WhatIf
from sleepreview.gui.host import Host, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.widgets import plain_label, small_button

_JOB_KEY = "what-if"
# An answer restages the night several times, so none is sought for an epoch that is paged past.
_PAUSE_MS = 120


class WhatIfBar(QFrame):
    asked = Signal(object)
    answered = Signal(object)

    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        self.setProperty("role", "footer")
        self._host, self._workspace = host, night.workspace
        self._question: tuple[object, int, Stage | None] = (None, 0, None)
        self._heading = plain_label(role="heading")
        self.answer = plain_label(wrap=True)
        self.answer.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.answer.hide()
        self.buttons = {
            stage: small_button(stage.value, partial(self.asked.emit, stage), role="chip")
            for stage in AASM_STAGES
        }
        row = QHBoxLayout()
        row.setSpacing(4)
        for stage, button in self.buttons.items():
            button.setCheckable(True)
            button.setAccessibleName(f"What would make this {stage}?")
            row.addWidget(button)
        row.addStretch(1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 6, 10, 6)
        layout.setSpacing(4)
        # The answer opens upwards, so that the buttons stay under the pointer.
        layout.addWidget(self._heading)
        layout.addWidget(self.answer)
        layout.addLayout(row)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._seek)
        night.on_close(self._pause.stop)

    def show_question(self, asked: Stage | None) -> None:
        analysis, index = self._workspace.analysis, self._workspace.cursor.index
        staged = analysis.staging.hypnogram[index] if analysis else Stage.UNSCORED
        self.setVisible(staged is not Stage.UNSCORED)
        for stage, button in self.buttons.items():
            button.setEnabled(stage is not staged)
            button.setChecked(stage is asked)
        question, self._question = self._question, (analysis, index, asked)
        if question[0] is analysis and question[1:] == (index, asked):
            return
        self._host.jobs.cancel(_JOB_KEY)
        self._heading.setText(
            f"What would make this {asked}?" if asked else "What would make this…"
        )
        self.answer.setText("…")
        self.answer.setVisible(asked is not None)
        self._pause.start()

    def _seek(self) -> None:
        analysis, (_, index, stage) = self._workspace.analysis, self._question
        if analysis is not None and stage is not None:
            self._host.jobs.start(
                "",
                lambda _: analysis.what_if(index, stage),
                self._show_answer,
                failed=lambda error: self.answer.setText(str(error)),
                key=_JOB_KEY,
                lane=Lane.NOW,
            )

    def _show_answer(self, answer: WhatIf) -> None:
        self.answer.setText(answer.text)
        self.answered.emit(answer)
