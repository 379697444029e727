"""What to run a cohort on."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.formats.scoring import parse_codes
from sleepreview.gui.checks.choice import ConditionsChoice
from sleepreview.gui.host import Host
from sleepreview.reports.cohort.clinical import read_clinical
from sleepreview.reports.cohort.outcome import USUAL_OUTCOMES
from sleepreview.reports.cohort.run import CohortRequest
from sleepreview.reports.findings import Choices

_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
_SETTING = "cohort.last"


class CohortForm(QWidget):
    """It remembers the last run, so that an interrupted one is one click from going on."""

    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host = host
        self.source = QLineEdit(placeholderText="A folder of nights, or a table of epochs")
        self.out = QLineEdit(placeholderText="A folder of its own")
        self.clinical = QLineEdit(placeholderText="Optional: a row a night, with a column id")
        self.codes = QLineEdit(placeholderText="Only for stages as digits: 0=W,1=N1,2=N2,3=N3,4=R")
        self.scheduler = QLineEdit(
            placeholderText="Optional: the address of a Dask cluster to work on"
        )
        self.outcome = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.outcome.setAccessibleName("Outcome")
        self.detect = QCheckBox("Detect events that were not scored (slower)")
        self.detect.setChecked(True)
        self.identifiers = QCheckBox("Name the nights in the PDF")
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        nights = (
            self._chooser("Folder…", self.source, self._folder),
            self._chooser("Table…", self.source, self._table),
        )
        clinical = self._chooser("Table…", self.clinical, self._table)
        form.addRow("Nights", _row(self.source, *nights))
        form.addRow("Results", _row(self.out, self._chooser("Folder…", self.out, self._folder)))
        form.addRow("Clinical", _row(self.clinical, clinical, self.outcome))
        form.addRow("Codes", self.codes)
        form.addRow("Scheduler", self.scheduler)
        form.addRow("", _row(self.detect, self.identifiers))
        self.source.textChanged.connect(self._suggest_out)
        self.clinical.textChanged.connect(self._list_outcomes)
        self._list_outcomes("")
        stored: dict[str, object] = host.settings.get(_SETTING, {})
        for name, field in self._fields().items():
            field.setAccessibleName(field.placeholderText())
            field.setText(str(stored.get(name, field.text())))

    def request(self) -> CohortRequest:
        texts = {name: field.text().strip() for name, field in self._fields().items()}
        if not (texts["source"] and texts["out"]):
            raise Unavailable("Choose the nights, and a folder for the results.")
        self._host.settings.set(_SETTING, texts)
        choices = Choices(
            conditions=ConditionsChoice(self._host).conditions,
            codes=parse_codes(texts["codes"]) if texts["codes"] else None,
            detect=self.detect.isChecked(),
        )
        return CohortRequest(
            Path(texts["source"]),
            Path(texts["out"]),
            choices,
            clinical=Path(texts["clinical"]) if texts["clinical"] else None,
            outcome=self.outcome.currentData() or "",
            scheduler=texts["scheduler"],
            identifiers=self.identifiers.isChecked(),
        )

    def _fields(self) -> dict[str, QLineEdit]:
        names = ("source", "out", "clinical", "codes", "scheduler")
        return {name: getattr(self, name) for name in names}

    def _suggest_out(self, text: str) -> None:
        source = Path(text.strip())
        if source.name:
            self.out.setText(str(source.with_name(f"{source.stem}-results")))

    def _list_outcomes(self, text: str) -> None:
        """What is wrong with the table is told when the cohort is run."""
        self.outcome.clear()
        try:
            clinical = read_clinical(Path(text.strip()))
        except InputError:
            usual, columns = None, []
        else:
            usual = clinical.find(*USUAL_OUTCOMES)
            columns = [c for c in clinical.columns if c.is_continuous and c is not usual]
        self.outcome.addItem(f"Outcome: {usual.name}" if usual else "No outcome", "")
        for column in columns:
            self.outcome.addItem(f"Outcome: {column.name}", column.name)
        self.outcome.setEnabled(bool(columns))

    def _chooser(self, text: str, field: QLineEdit, ask: Callable[[str], str]) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda: field.setText(ask(field.text()) or field.text()))
        return button

    def _folder(self, start: str) -> str:
        return QFileDialog.getExistingDirectory(self, "Choose a folder", start)

    def _table(self, start: str) -> str:
        return QFileDialog.getOpenFileName(self, "Choose a table", start, _TABLES)[0]


def _row(first: QWidget, *others: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(first, 1)
    for widget in others:
        row.addWidget(widget)
    return row
