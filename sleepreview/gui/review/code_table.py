"""The stage labels of a file, each with the stage that it is read as."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem

from sleepreview.domain.stage import Stage
from sleepreview.formats.scoring import Code

_TITLES = {stage: str(stage) for stage in Stage} | {
    Stage.UNSCORED: "unscored",
    Stage.SLEEP: "sleep",
}
# A column of something else than stages can have thousands of labels.
_MOST_LABELS = 40
_ROWS_IN_VIEW = 7


class CodeTable(QTableWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__(0, 3)
        self.setHorizontalHeaderLabels(["In the file", "Epochs", "Read as"])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(QComboBox().sizeHint().height())
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.boxes: dict[str, QComboBox] = {}

    @property
    def codes(self) -> dict[str, Stage]:
        chosen = {label: box.currentData() for label, box in self.boxes.items()}
        return {label: Stage(stage) for label, stage in chosen.items() if stage}

    def show_codes(self, codes: Sequence[Code]) -> None:
        codes = codes[:_MOST_LABELS]
        if [code.label for code in codes] != list(self.boxes):
            self._list(codes)
        for row, code in enumerate(codes):
            self.setItem(row, 1, QTableWidgetItem(str(code.count)))
        self._choose({code.label: code.stage for code in codes})

    def use(self, numbering: Mapping[str, Stage]) -> None:
        self._choose({label: numbering[label] for label in self.boxes if label in numbering})
        self.changed.emit()

    def _choose(self, stages: Mapping[str, Stage | None]) -> None:
        for label, stage in stages.items():
            self.boxes[label].setCurrentIndex(self.boxes[label].findData(str(stage)))

    def _list(self, codes: Sequence[Code]) -> None:
        self.setRowCount(0)
        self.setRowCount(len(codes))
        self.boxes = {}
        for row, code in enumerate(codes):
            box = self.boxes[code.label] = QComboBox(placeholderText="Choose…")
            box.setAccessibleName(f"Stage for {code.label}")
            for stage, title in _TITLES.items():
                box.addItem(title, str(stage))
            box.activated.connect(self.changed)
            self.setItem(row, 0, QTableWidgetItem(code.label or "(empty)"))
            self.setCellWidget(row, 2, box)
        rows = min(len(codes), _ROWS_IN_VIEW) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + 4)
