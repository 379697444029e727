"""A table of text that sorts by any column, and stays quick with thousands of rows."""

import math
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QTableView

from sleepreview.gui.widgets import plain_tooltip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_TOP = QModelIndex()
_WIDEST_PX = 360


class _Sheet(QAbstractTableModel):
    def __init__(self, sheet: Sequence[Sequence[str]], parent: QTableView) -> None:
        super().__init__(parent)
        self.header, *self.rows = sheet
        self.order = list(range(len(self.rows)))

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.header)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        text = self.rows[self.order[index.row()]][index.column()]
        return text if role == _Role.DisplayRole else plain_tooltip(text)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_title = role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.header[section] if is_title else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column >= 0:
            self.beginResetModel()
            backwards = order == Qt.SortOrder.DescendingOrder
            self.order.sort(key=lambda row: _sort_key(self.rows[row][column]), reverse=backwards)
            self.endResetModel()


def _sort_key(text: str) -> tuple[float, str]:
    try:
        return float(text.strip("<% ")), ""
    except ValueError:
        return math.inf, text.casefold()


class SheetView(QTableView):
    """`chosen` gives the place of a row among those given, however they are sorted now."""

    chosen = Signal(int)

    def __init__(self, name: str, sheet: Sequence[Sequence[str]]) -> None:
        super().__init__()
        self._sheet = _Sheet(sheet, self)
        self.setModel(self._sheet)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setStretchLastSection(True)
        header.setMaximumSectionSize(_WIDEST_PX)
        header.setResizeContentsPrecision(50)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.resizeColumnsToContents()
        self.activated.connect(self._choose)
        self.clicked.connect(self._unfold)

    def _unfold(self, index: QModelIndex) -> None:
        """A click shows the whole of a long note."""
        self.resizeRowToContents(index.row())

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self._sheet.order[index.row()])
