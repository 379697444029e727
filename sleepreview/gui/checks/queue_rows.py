"""The list in the queue's pane: a row an epoch, with neighbours drawn as one group."""

from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from sleepreview.domain.stage import Stage
from sleepreview.gui.host import Host
from sleepreview.gui.shell.chips import draw_stage
from sleepreview.gui.widgets import plain_tooltip
from sleepreview.workspace.queue_view import Row

_Index = QModelIndex | QPersistentModelIndex
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter
_MARGIN_PX = 8


class Place(NamedTuple):
    epoch_index: int
    group: range


class QueueModel(QAbstractListModel):
    """`row_at` is asked only for the rows that are drawn."""

    def __init__(self, view: QListView, row_at: Callable[[int], Row | None]) -> None:
        super().__init__(view)
        self.places: list[Place] = []
        self.row_at = row_at

    def set_groups(self, groups: list[range]) -> None:
        self.beginResetModel()
        self.places = [Place(index, group) for group in groups for index in group]
        self.endResetModel()

    def rowCount(self, parent: _Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.places)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in (Qt.ItemDataRole.AccessibleTextRole, Qt.ItemDataRole.ToolTipRole):
            return None
        row = self.row_at(self.places[index.row()].epoch_index)
        text = "\n".join((row.title, *row.reasons)) if row else ""
        return plain_tooltip(text) if role == Qt.ItemDataRole.ToolTipRole else text


class QueueDelegate(QStyledItemDelegate):
    def __init__(self, host: Host, view: QListView, model: QueueModel) -> None:
        super().__init__(view)
        self._host, self._view, self._model = host, view, model
        self.current = -1

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        """A group's last row has a second line, for the group's first reason."""
        epoch_index, group = self._model.places[index.row()]
        line = self._view.fontMetrics().height()
        return QSize(0, line + 8 + (line + 5) * (epoch_index == group[-1]))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        epoch_index, group = self._model.places[index.row()]
        row, theme = self._model.row_at(epoch_index), self._host.theme
        if row is None:
            return
        box, line = QRectF(option.rect), self._view.fontMetrics().height()
        top = QRectF(box.left(), box.top(), box.width(), line + 8)
        painter.save()
        if epoch_index == self.current:
            painter.fillRect(top, QColor(theme.selection))
            painter.fillRect(QRectF(top.left(), top.top(), 3, top.height()), QColor(theme.accent))
        self._draw_row(painter, top.adjusted(_MARGIN_PX, 0, -_MARGIN_PX, 0), row)
        if epoch_index == group[-1]:
            under = QRectF(box.left(), top.bottom(), box.width(), line)
            self._draw_reason(painter, under.adjusted(_MARGIN_PX, 0, -4, 0), group)
            painter.fillRect(
                QRectF(box.left(), box.bottom() - 1, box.width(), 1), QColor(theme.grid)
            )
        painter.restore()

    def _draw_row(self, painter: QPainter, box: QRectF, row: Row) -> None:
        theme, metrics = self._host.theme, self._view.fontMetrics()
        left = box.left()

        def take(width: float) -> QRectF:
            nonlocal left
            left += width
            return QRectF(left - width, box.top() + 2, width, box.height() - 4)

        def chip(stage: Stage, *, solid: bool) -> None:
            width = max(map(metrics.horizontalAdvance, ("N2", stage.value))) + 12
            draw_stage(painter, take(width), stage, theme, solid=solid)

        painter.setPen(QColor(theme.muted if row.reviewed else theme.text))
        painter.drawText(take(metrics.horizontalAdvance("00000")), _LEFT, str(row.epoch))
        chip(row.before, solid=row.before is row.after or not row.reviewed)
        if row.after is not row.before:
            painter.setPen(QColor(theme.muted))
            painter.drawText(take(metrics.horizontalAdvance("→") + 6), _CENTRE, "→")
            chip(row.after, solid=row.reviewed)
        rest = take(box.right() - left)
        if row.reviewed:
            painter.setPen(QColor(theme.good))
            painter.drawText(rest, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, "✓")
        elif (width := min(rest.width() - _MARGIN_PX, 44)) > 0:
            bar = QRectF(rest.right() - width, rest.center().y() - 2, width, 4)
            painter.fillRect(bar, QColor(theme.border))
            bar.setWidth(max(2, width * row.priority))
            painter.fillRect(bar, QColor(theme.warning))

    def _draw_reason(self, painter: QPainter, box: QRectF, group: range) -> None:
        rows = filter(None, map(self._model.row_at, group))
        row = max((r for r in rows if not r.reviewed), key=lambda r: r.priority, default=None)
        text = "Reviewed." if row is None else "".join(row.reasons[:1])
        elided = self._view.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideRight, int(box.width())
        )
        painter.setPen(QColor(self._host.theme.muted))
        painter.drawText(box, _LEFT, elided)
