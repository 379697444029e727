"""Hypnograms on the recording's clock, one above the other, to judge an alignment by eye."""

from collections.abc import Mapping

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import Stage
from sleepreview.gui.theme import Theme
from sleepreview.workspace.places_in_time import clock_text

_LINES = (Stage.W, Stage.R, Stage.N1, Stage.N2, Stage.N3)
_LEVELS = {stage: level for level, stage in enumerate(_LINES)} | {Stage.NREM: 3, Stage.SLEEP: 3}
_MARGIN = 6
_Align = Qt.AlignmentFlag


class StagePreview(QWidget):
    def __init__(self, recording: Recording, theme: Theme) -> None:
        super().__init__()
        self._recording, self._theme = recording, theme
        self.hypnograms: Mapping[str, Hypnogram] = {}
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        self.setFont(font)
        self._line = self.fontMetrics().height()
        self._left = self.fontMetrics().horizontalAdvance("N3") + 2 * _MARGIN
        self.setAccessibleName("Hypnogram as it would be imported")

    def show_hypnograms(self, by_title: Mapping[str, Hypnogram]) -> None:
        self.hypnograms = by_title
        self.setFixedHeight((len(by_title) * (len(_LINES) + 1) + 1) * self._line + 2 * _MARGIN)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._theme.base))
            row = QRectF(self._left, _MARGIN, self.width() - self._left - _MARGIN, self._line)
            for title, hypnogram in self.hypnograms.items():
                painter.setPen(QColor(self._theme.text))
                painter.drawText(row, _Align.AlignLeft, title)
                self._draw(painter, row.translated(0, self._line), hypnogram)
                row.translate(0, (len(_LINES) + 1) * self._line)
            painter.setPen(QColor(self._theme.muted))
            sides = ((0, _Align.AlignLeft), (0.5, _Align.AlignHCenter), (1, _Align.AlignRight))
            for share, side in sides:
                time_s = share * self._recording.duration_s
                painter.drawText(row, side, clock_text(self._recording, time_s))

    def _draw(self, painter: QPainter, top_row: QRectF, hypnogram: Hypnogram) -> None:
        theme, line = self._theme, self._line
        for level, stage in enumerate(_LINES):
            row = top_row.translated(0, level * line)
            painter.setPen(QColor(theme.muted))
            painter.drawText(QRectF(_MARGIN, row.top(), self._left, line), _Align.AlignLeft, stage)
            painter.setPen(QColor(theme.grid))
            painter.drawLine(QLineF(row.left(), row.center().y(), row.right(), row.center().y()))
        epoch_width = top_row.width() / max(len(hypnogram), 1)
        for stage, start, stop in hypnogram.bouts():
            left, width = top_row.left() + start * epoch_width, (stop - start) * epoch_width
            if stage is Stage.UNSCORED:
                box = QRectF(left, top_row.top(), width, len(_LINES) * line)
                painter.fillRect(box, QBrush(QColor(theme.border), Qt.BrushStyle.BDiagPattern))
            else:
                box = QRectF(
                    left, top_row.top() + _LEVELS[stage] * line + 2, max(width, 1), line - 4
                )
                painter.fillRect(box, QColor(theme.stage(stage)))
