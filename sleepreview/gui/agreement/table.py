"""A small table of figures, as tall as its rows."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QHeaderView, QTableWidget, QTableWidgetItem

from sleepreview.gui.widgets import plain_tooltip


class FigureTable(QTableWidget):
    """Its first row is its header. With `named`, the first column takes the spare width."""

    def __init__(self, name: str, *, named: bool = True) -> None:
        super().__init__()
        self.rows: Sequence[Sequence[str]] = ()
        self._named = named
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setShowGrid(False)
        self.setWordWrap(False)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.hide()
            header.setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)

    def show_rows(self, rows: Sequence[Sequence[str]], header_colour: str) -> None:
        self.rows = rows
        columns = self.horizontalHeader()
        # Columns that fit their contents would be measured again after every cell.
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setRowCount(len(rows))
        self.setColumnCount(len(rows[0]))
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                if column:
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                else:
                    item.setToolTip(plain_tooltip(text))
                if not row:
                    item.setForeground(QColor(header_colour))
                self.setItem(row, column, item)
        self.resizeColumnsToContents()
        for column in (0,) if self._named else range(1, len(rows[0]) - 1):
            columns.setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self.setFixedHeight(self.verticalHeader().length())

    def shade(self, row: int, column: int, colour: str, tip: str = "") -> None:
        if item := self.item(row, column):
            item.setBackground(QColor(colour))
            item.setToolTip(plain_tooltip(tip) or item.toolTip())
