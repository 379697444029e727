"""Shows how a scoring file would lie on the night, and lets that be corrected first."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.scorings.raw import MAX_DURATION_S
from sleepreview.gui.analyser import METHOD_TITLES
from sleepreview.gui.host import Host, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.review.code_table import CodeTable
from sleepreview.gui.review.stage_preview import StagePreview
from sleepreview.gui.widgets import plain_label
from sleepreview.workspace.importing import (
    NUMBERINGS,
    Choices,
    Trial,
    compared,
    coverage_text,
    try_import,
    without_options,
)

_JOB_KEY = "import preview"
_MOST_WARNINGS = 5
_WIDTH = 760


class ImportDialog(QDialog):
    def __init__(self, host: Host, night: Night, path: Path, trial: Trial) -> None:
        super().__init__(host.window)
        self.setWindowTitle("Import a scoring")
        self._host, self._night, self._workspace = host, night, night.workspace
        self._path, self._trial, self._choices = path, trial, Choices()
        self.picture = StagePreview(self._workspace.recording, host.theme)
        self.summary = plain_label(wrap=True)
        self.notes = plain_label(wrap=True, role="warning")
        self.problem = plain_label(wrap=True, role="bad")
        self.table = CodeTable()
        self.table.changed.connect(lambda: self._change(codes=self.table.codes))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.insist = buttons.addButton("Use as shown", QDialogButtonBox.ButtonRole.ActionRole)
        self.insist.clicked.connect(
            lambda: self._change(codes=self.table.codes, offset_s=self.offset.value())
        )
        buttons.accepted.connect(self._apply)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._stop_trying)
        middle = QHBoxLayout()
        middle.addWidget(self._form(), 1)
        middle.addWidget(self.table, 1)
        self.table.setVisible(bool(trial.preview.codes))
        layout = QVBoxLayout(self)
        layout.setSpacing(8)
        layout.addWidget(plain_label(f"{path.name}: {trial.preview.format_title}", role="strong"))
        layout.addWidget(self.picture)
        layout.addWidget(self.summary)
        layout.addLayout(middle)
        for widget in (self.notes, self.problem):
            layout.addWidget(widget)
        layout.addStretch(1)
        layout.addWidget(buttons)
        # Qt heeds this only once the button is in the dialog. Else Enter would cancel.
        self.button.setDefault(True)
        self.resize(_WIDTH, 0)
        self._show(trial)

    def _form(self) -> QWidget:
        preview = self._trial.preview
        self.name = QLineEdit(self._path.stem)
        self.offset = QDoubleSpinBox(suffix=" s into the recording", decimals=1, singleStep=EPOCH_S)
        self.offset.setRange(-MAX_DURATION_S, MAX_DURATION_S)
        self.offset.setValue(preview.offset_s)
        self.offset.setToolTip("The time in the recording at which the file's own time is zero.")
        self.offset.valueChanged.connect(lambda value: self._change(offset_s=value))
        self.epoch_length = QDoubleSpinBox(suffix=" s", decimals=0, maximum=300)
        self.epoch_length.setSpecialValueText("Automatic")
        self.epoch_length.valueChanged.connect(lambda value: self._change(epoch_s=value or None))
        self.numbering = QComboBox(placeholderText="Choose a known one…")
        self.numbering.addItems(list(NUMBERINGS))
        self.numbering.textActivated.connect(lambda title: self.table.use(NUMBERINGS[title]))
        widget = QWidget()
        form = QFormLayout(widget)
        form.setContentsMargins(0, 0, 0, 0)
        for label, field, shown in (
            ("Name", self.name, True),
            ("Starts", self.offset, True),
            ("Each value lasts", self.epoch_length, self._trial.untimed),
            ("Numbering", self.numbering, any(code.label.isdigit() for code in preview.codes)),
        ):
            form.addRow(label, field)
            form.setRowVisible(field, shown)
        return widget

    def _change(self, **choices: Any) -> None:
        self._choices = replace(self._choices, **choices)
        self.button.setEnabled(False)
        trying = (self._path, self._workspace.recording, self._choices)
        self._host.jobs.start(
            "",
            lambda _: try_import(*trying),
            self._show,
            failed=self._fail,
            key=_JOB_KEY,
            lane=Lane.NOW,
        )

    def _stop_trying(self) -> None:
        self._host.jobs.cancel(_JOB_KEY)

    def _fail(self, error: SleepreviewError) -> None:
        self.problem.setText(without_options(str(error)))
        self.problem.show()

    def _show(self, trial: Trial) -> None:
        self._trial, scoring = trial, trial.preview.scoring
        self.table.show_codes(trial.preview.codes)
        doubts = self._draw(scoring)
        self.notes.setText("\n".join([*doubts, *trial.warnings[:_MOST_WARNINGS]]))
        self.problem.setText(trial.problem and f"{trial.problem} Change the choices above.")
        self.insist.setVisible(scoring is None and all(code.stage for code in trial.preview.codes))
        for label in (self.summary, self.notes, self.problem):
            label.setVisible(bool(label.text()))
        self.button.setEnabled(scoring is not None and bool(_has_stages(scoring) or scoring.events))
        self.button.setText("Add the events" if self._only_adds_events else "Import")
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _draw(self, scoring: Scoring | None) -> list[str]:
        """Returns the doubts that the comparison raises."""
        doubts: list[str] = []
        recording = self._workspace.recording
        stages = scoring.hypnogram if scoring else Hypnogram.unscored(recording.epoch_count)
        rows, said = {"This file": stages}, [coverage_text(scoring, recording)] if scoring else []
        if reference := self._reference():
            rows[reference[0]] = reference[1]
            text, poor = compared(stages, reference[1], reference[0])
            (doubts if poor else said).append(text)
        if self._only_adds_events:
            said.append(f"They are added to {self._workspace.scorings.active.name}.")
        self.picture.show_hypnograms(rows)
        self.summary.setText(" ".join(filter(None, said)))
        return doubts

    def _reference(self) -> tuple[str, Hypnogram] | None:
        """The method's stages come from the signals, so they are surely on time."""
        analysis, active = self._workspace.analysis, self._workspace.scorings.active
        if analysis is not None:
            return METHOD_TITLES[analysis.method], analysis.staging.hypnogram
        return (active.name, active.hypnogram) if active.hypnogram.scored().any() else None

    @property
    def _only_adds_events(self) -> bool:
        scoring = self._trial.preview.scoring
        return bool(
            scoring and not self._trial.preview.codes and self._workspace.scorings.active.id
        )

    def _apply(self) -> None:
        scoring = self._trial.preview.scoring
        if scoring is None:
            return
        name = self.name.text().strip() or scoring.name
        if self._only_adds_events:
            if self._workspace.events.add_imported(name, scoring.events):
                self._host.say(f"Added the events of {self._path.name}.")
        else:
            self._workspace.scorings.add_imported(replace(scoring, name=name))
            self._night.warn(f"{name}: {warning}" for warning in self._trial.warnings)
            kept = "" if self._workspace.editable else ", until this read-only night is closed"
            self._host.say(f"Imported {self._path.name}{kept}.")
        self.accept()


def _has_stages(scoring: Scoring) -> bool:
    return bool(scoring.hypnogram.scored().any())
