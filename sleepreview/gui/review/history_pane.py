"""Every step of the review, the latest first, and a way back to any of them."""

from datetime import date
from functools import partial

from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
)
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import plain_label, plain_tooltip, small_button
from sleepreview.review.entry import Entry
from sleepreview.review.history_table import summary
from sleepreview.workspace.workspace import Workspace

_Index = QModelIndex | QPersistentModelIndex
_DETAIL = Qt.ItemDataRole.UserRole
_PADDING = 4


class HistoryPane(QWidget):
    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        self._host, self._workspace = host, night.workspace
        self.steps = _Steps(self, night.workspace)
        self.list = QListView(uniformItemSizes=True)
        self.list.setModel(self.steps)
        self.list.setItemDelegate(_TwoLines(self.list, host))
        self.list.setAccessibleName("History")
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.setFrameShape(QListView.Shape.NoFrame)
        self.list.selectionModel().selectionChanged.connect(self._visit)
        self.empty = plain_label("Each edit will be listed here.", wrap=True, role="muted")
        self.empty.setMargin(8)
        self.back = small_button("Return to this step", self._return, role="chip")
        self.back.setToolTip("Make everything as it was just after the selected step.")
        export = small_button("Export…", partial(host.actions.trigger, "export.history"))
        row = QHBoxLayout()
        row.setContentsMargins(6, 4, 6, 4)
        row.addWidget(self.back)
        row.addStretch(1)
        row.addWidget(export)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(row)
        layout.addWidget(self.empty)
        layout.addWidget(self.list, 1)
        night.subscribe(night.workspace.history.changed, self._refresh)
        self._refresh()

    def _selected_row(self) -> int | None:
        return next((index.row() for index in self.list.selectedIndexes()), None)

    def _refresh(self) -> None:
        self.steps.catch_up()
        self.empty.setVisible(not self.steps.rowCount() and not self._workspace.concealed)
        self.back.setEnabled(False)

    def _visit(self) -> None:
        row = self._selected_row()
        self.back.setEnabled(bool(row) and self._workspace.editable)
        if row is not None and (entry := self.steps.entry(row)):
            self._workspace.scorings.activate(entry.scoring)
            if entry.index is not None:
                self._workspace.cursor.go_to(entry.index)

    def _return(self) -> None:
        if (row := self._selected_row()) is None:
            return
        entry, history = self.steps.entry(row), self._workspace.history
        count = len(history.entries)
        if not history.return_to(entry.number if entry else 0):
            return
        if len(history.entries) == count:
            self._host.say("Everything is already as it was then.")
        else:
            self._host.say(f"{history.undo_text}. Undo takes this back.")


class _Steps(QAbstractListModel):
    """The last row stands for the start, before any edit."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._entries: tuple[Entry, ...] = ()

    def catch_up(self) -> None:
        self.beginResetModel()
        self._entries = tuple(self._workspace.history.entries)
        self.endResetModel()

    def entry(self, row: int) -> Entry | None:
        return self._entries[-1 - row] if row < len(self._entries) else None

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self._entries) + bool(self._entries)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        entry = self.entry(index.row())
        if role == Qt.ItemDataRole.DisplayRole:
            return summary(entry) if entry else "The start"
        if role == _DETAIL:
            return self._detail(entry) if entry else "Before any edit. Imported scorings stay."
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tooltip(f"{self.data(index)}\n{self.data(index, _DETAIL)}")
        return None

    def _detail(self, entry: Entry) -> str:
        time = entry.time.astimezone()
        when = f"{time:%H:%M:%S}" if time.date() == date.today() else f"{time:%Y-%m-%d %H:%M}"
        scoring = self._workspace.scorings.name_of(entry.scoring)
        return " · ".join(filter(None, (f"Step {entry.number}", when, entry.who, scoring)))


class _TwoLines(QStyledItemDelegate):
    def __init__(self, parent: QWidget, host: Host) -> None:
        super().__init__(parent)
        self._host = host

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(1, 2 * (option.fontMetrics.height() + _PADDING))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        theme = self._host.theme
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(theme.selection))
        box = option.rect.adjusted(2 * _PADDING, _PADDING, -_PADDING, -_PADDING)
        for text, colour, side in (
            (index.data(), theme.text, Qt.AlignmentFlag.AlignTop),
            (index.data(_DETAIL), theme.muted, Qt.AlignmentFlag.AlignBottom),
        ):
            painter.setPen(QColor(colour))
            fitted = option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, side | Qt.TextFlag.TextSingleLine, fitted)
