"""The line above the signals: where you are, what is scored, and what the method says."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from sleepreview.domain.stage import EPOCH_S, Stage, epoch_count, index_at
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host, Night
from sleepreview.gui.shell.chips import draw_stage
from sleepreview.gui.widgets import plain_tooltip
from sleepreview.review.scorings import ScoringKind
from sleepreview.workspace.places_in_time import clock_text

_METHOD_SAYS = {
    "yasa": "YASA says",
    "combined": "rules with YASA say",
    "published": "published rules say",
}
_NO_ANALYSIS = {AnalysisState.RUNNING: "analysing…"}
_SEPARATOR = " · "
_MARGIN = 10


class _Part(NamedTuple):
    """Words in the theme's colour named `ink`, and then perhaps a stage."""

    words: str
    ink: str = "text"
    bold: bool = False
    stage: Stage | None = None
    solid: bool = True


class Header(QWidget):
    """Painted, since labels would lay the window out again on every page."""

    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        self._host, self._workspace = host, night.workspace
        self._font = QFont(self.font())
        self._font.setPointSizeF(self._font.pointSizeF() * 1.1)
        self._bold = QFont(self._font)
        self._bold.setWeight(QFont.Weight.DemiBold)
        self.setFixedHeight(round(QFontMetricsF(self._font).height() * 1.9))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        workspace = night.workspace
        for signal in (
            workspace.cursor.changed,
            workspace.scorings.changed,
            workspace.analysis_changed,
            host.analyser.changed,
            host.theme_changed,
        ):
            night.subscribe(signal, self._changed)
        self._changed()

    def text(self) -> str:
        return _SEPARATOR.join(f"{p.words} {p.stage or ''}".strip() for p in self._parts())

    def _changed(self) -> None:
        self.setAccessibleName(self.text())
        self.update()

    def _parts(self) -> Iterator[_Part]:
        workspace = self._workspace
        cursor = workspace.cursor
        yield _Part(f"Epoch {cursor.index + 1} of {cursor.count}", bold=True)
        yield _Part(clock_text(workspace.recording, cursor.index * EPOCH_S))
        if not workspace.concealed:
            yield self._scored()
            yield self._proposed()
        if workspace.recording.simulated:
            yield _Part("simulated", "warning", bold=True)
        if chosen := cursor.selection:
            yield _Part(f"{chosen.start + 1}–{chosen.stop} selected", "accent", bold=True)
        yield from self._marks()

    def _scored(self) -> _Part:
        scoring, index = self._workspace.scorings.active, self._workspace.cursor.index
        stage = scoring.hypnogram[index]
        if stage is Stage.UNSCORED:
            return _Part("unscored", "muted")
        proposed = ScoringKind.PROPOSED in (scoring.kind, scoring.base_kind)
        if proposed and index not in scoring.by_person:
            return _Part("proposed", stage=stage, solid=False)
        return _Part("scored", stage=stage)

    def _proposed(self) -> _Part:
        workspace = self._workspace
        analysis, index = workspace.analysis, workspace.cursor.index
        if analysis is None:
            return _Part(_NO_ANALYSIS.get(self._host.analyser.state, "not analysed"), "muted")
        stage, scored = analysis.staging.hypnogram[index], workspace.hypnogram[index]
        if stage is Stage.UNSCORED:
            return _Part("not staged", "muted")
        says = _METHOD_SAYS.get(analysis.method, "rules say")
        if scored is Stage.UNSCORED or scored.covers(stage):
            return _Part(says, "muted", stage=stage, solid=False)
        return _Part(f"≠ {says}", "warning", bold=True, stage=stage, solid=False)

    def _marks(self) -> Iterator[_Part]:
        scoring, index = self._workspace.scorings.active, self._workspace.cursor.index
        if index in scoring.unsure:
            yield _Part("unsure", "warning", bold=True)
        if scoring.lights_off_s is not None and index_at(scoring.lights_off_s) == index:
            yield _Part("lights off", "accent")
        if scoring.lights_on_s is not None and epoch_count(scoring.lights_on_s) == index + 1:
            yield _Part("lights on", "accent")
        if comment := scoring.comments.get(index):
            yield _Part(f"“{' '.join(comment.split())}”", "muted")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self._host.night is not None:
            QToolTip.showText(event.globalPos(), plain_tooltip(self.text()), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._host.theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.base))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(theme.border))
            left = float(_MARGIN)
            for number, part in enumerate(self._parts()):
                if number:
                    left = self._write(painter, left, _Part(f" {_SEPARATOR} ", "muted"))
                left = self._write(painter, left, part)
                if part.stage is not None:
                    left = self._draw_stage(painter, left + 6, part.stage, solid=part.solid)

    def _write(self, painter: QPainter, left: float, part: _Part) -> float:
        painter.setFont(self._bold if part.bold else self._font)
        painter.setPen(QColor(getattr(self._host.theme, part.ink)))
        metrics, room = QFontMetricsF(painter.font()), max(0.0, self.width() - _MARGIN - left)
        words = metrics.elidedText(part.words, Qt.TextElideMode.ElideRight, room)
        painter.drawText(QRectF(left, 0, room, self.height()), Qt.AlignmentFlag.AlignVCenter, words)
        return left + metrics.horizontalAdvance(part.words)

    def _draw_stage(self, painter: QPainter, left: float, stage: Stage, *, solid: bool) -> float:
        painter.setFont(self._bold)
        metrics = QFontMetricsF(self._bold)
        width = max(metrics.horizontalAdvance(stage.value), metrics.horizontalAdvance("N2")) + 16
        box = QRectF(left, 3, width, self.height() - 7)
        draw_stage(painter, box, stage, self._host.theme, solid=solid)
        return box.right()
