"""The Indices pane: events per hour of sleep, and which events they count."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QGridLayout,
    QLabel,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from sleepreview.domain.stage import NREM_STAGES, Stage
from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import plain_label, plain_tooltip, small_button
from sleepreview.measures.index_names import BIOMARKERS, CLINICAL, INDICES, PER_HOUR, Index
from sleepreview.measures.indices import BY_STAGE, Indices
from sleepreview.workspace.night_indices import HYPOPNEA_RULES, events_of

_HEADLINES = ("ahi", "odi", "arousal_index", "plm_index")
_SECTIONS = {
    "Per hour": {name: CLINICAL[name] for name in _HEADLINES},
    "In detail": {name: index for name, index in CLINICAL.items() if name not in _HEADLINES},
    "Biomarkers": BIOMARKERS,
}
_COLUMNS = {"Night": Stage.SLEEP, "NREM": Stage.NREM, "R": Stage.R}


class IndicesPane(QScrollArea):
    def __init__(self, host: Host, night: Night) -> None:
        super().__init__(widgetResizable=True)
        self._host, self._workspace = host, night.workspace
        self._events = events_of(night.workspace)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hidden_note = plain_label("The indices are hidden during practice.", wrap=True)
        self.counted = plain_label(wrap=True)
        self.notes = plain_label(wrap=True, role="muted")
        self.proposals = QCheckBox("Count open proposals")
        self.proposals.clicked.connect(self._events.count_proposals)
        self.rule = QComboBox()
        self.rule.setAccessibleName("Rule for proposed hypopneas")
        for rule, title in HYPOPNEA_RULES.items():
            self.rule.addItem(f"Hypopnea: {title}", rule)
        self.rule.activated.connect(lambda _: self._events.choose_rule(self.rule.currentData()))
        for control in (self.proposals, self.rule):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.names: dict[str, QLabel] = {}
        self.cells: dict[tuple[str, Stage], QLabel] = {}
        self.body = self._body()
        sheet = QFrame()
        sheet.setProperty("role", "sheet")
        layout = QVBoxLayout(sheet)
        layout.addWidget(self.hidden_note)
        layout.addWidget(self.body)
        layout.addStretch()
        self.setWidget(sheet)
        for signal in (self._events.changed, night.workspace.concealed_changed):
            night.subscribe(signal, self._refresh)

    def copy(self) -> None:
        """As columns that paste into a spreadsheet, with what was counted."""
        indices, stages = self._events.indices().indices, (Stage.SLEEP, *BY_STAGE)
        rows = [["Index", "Unit", "Night", *BY_STAGE]]
        for name, index in INDICES.items():
            values = (_value(indices, name, stage) for stage in stages)
            rows.append(
                [index.short, index.unit, *("" if v is None else f"{v:.1f}" for v in values)]
            )
        table = "\n".join("\t".join(row) for row in rows)
        QGuiApplication.clipboard().setText(f"{table}\n\n{self.counted.text()}\n")
        self._host.say("The indices are copied.")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _body(self) -> QWidget:
        body = QWidget()
        grid = QGridLayout(body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(0, 1)
        first, *others = _SECTIONS.items()
        self._add_section(grid, *first)
        for widget in (_heading("Events"), self.counted, self.proposals, self.rule, self.notes):
            grid.addWidget(widget, grid.rowCount(), 0, 1, 1 + len(_COLUMNS))
        for section in others:
            self._add_section(grid, *section)
        grid.addWidget(small_button("Copy", self.copy), grid.rowCount(), 0)
        return body

    def _add_section(self, grid: QGridLayout, title: str, indices: Mapping[str, Index]) -> None:
        row, right = grid.rowCount(), Qt.AlignmentFlag.AlignRight
        grid.addWidget(_heading(title), row, 0)
        for column, text in enumerate(_COLUMNS, start=1):
            grid.addWidget(
                plain_label(text, role="muted"), row, column, right | Qt.AlignmentFlag.AlignBottom
            )
        for name, index in indices.items():
            row, unit = grid.rowCount(), "" if index.unit == PER_HOUR else f", {index.unit}"
            self.names[name] = plain_label(index.short + unit)
            grid.addWidget(self.names[name], row, 0)
            for column, stage in enumerate(_COLUMNS.values(), start=1):
                cell = self.cells[name, stage] = plain_label(
                    role="strong" if column == 1 else "muted"
                )
                grid.addWidget(cell, row, column, right)

    def _refresh(self) -> None:
        concealed = self._workspace.concealed
        self.hidden_note.setVisible(concealed)
        self.body.setVisible(not concealed)
        if not self.isVisible():
            return
        indices, tallies = self._events.indices().indices, self._events.tallies()
        for (name, stage), cell in self.cells.items():
            value = _value(indices, name, stage)
            cell.setText("–" if value is None else f"{value:.1f}")
        for name, label in self.names.items():
            for widget in (label, self.cells[name, Stage.SLEEP]):
                widget.setToolTip(plain_tooltip(_explanation(indices, name)))
        self.counted.setText("\n".join(f"{g.capitalize()}: {t.text}" for g, t in tallies.items()))
        self.proposals.setChecked(self._events.counts_proposals)
        self.rule.setCurrentIndex(self.rule.findData(self._events.rule))
        notes = [indices.unknown[name] for name in _HEADLINES if name in indices.unknown]
        if self._events.staged_by_program:
            notes.append("Nothing is scored yet, so the program’s stages are used.")
        if any(tally.counts_proposed and tally.proposed for tally in tallies.values()):
            notes.append("Proposals are little validated. Review them before you report these.")
        self.notes.setText(" ".join(dict.fromkeys((*notes, *indices.notes))))
        self.notes.setVisible(bool(self.notes.text()))


def _heading(text: str) -> QLabel:
    heading = plain_label(text, role="heading")
    heading.setContentsMargins(0, 6, 0, 0)
    return heading


def _value(indices: Indices, name: str, stage: Stage) -> float | None:
    return (indices.values if stage is Stage.SLEEP else indices.by_stage[stage]).get(name)


def _explanation(indices: Indices, name: str) -> str:
    index = INDICES[name]
    if name in indices.unknown:
        return f"{index.title}\n{indices.unknown[name]}"
    if name not in indices.counts:
        return index.title
    stages = " · ".join(f"{s} {index.text(_value(indices, name, s))}" for s in NREM_STAGES)
    return f"{index.title}\nCounted in sleep: {indices.counts[name]}\n{stages}"
