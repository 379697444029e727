"""Two hypnograms: the first marked: differs, the second where its scorers are divided."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, index_at
from sleepreview.gui.host import Host
from sleepreview.gui.views.ink import RIGHT, Ink, paint
from sleepreview.gui.views.scene import TimeScale, epoch_span
from sleepreview.gui.views.strip_rows import LEVELS, HypnogramRow
from sleepreview.gui.views.timeline import paint_clock
from sleepreview.gui.widgets import plain_tooltip
from sleepreview.workspace.comparing import Pairing
from sleepreview.workspace.ticks import night_ticks
from sleepreview.workspace.workspace import Workspace

# A whole night is a few epochs to the pixel, so a click near a difference means that one.
_SNAP_PX = 3


class Hypnograms(QWidget):
    def __init__(self, host: Host, workspace: Workspace) -> None:
        super().__init__()
        self._host, self._workspace = host, workspace
        self._pairing: Pairing | None = None
        self._picture = QPixmap()
        self.setAccessibleName("The compared hypnograms")
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setMinimumHeight(16 * self._ink.line_px)

    def show_pairing(self, pairing: Pairing | None) -> None:
        self._pairing, self._picture = pairing, QPixmap()
        self.update()

    @property
    def time(self) -> TimeScale:
        period = self._pairing.result.period if self._pairing else range(0)
        span = Span(period.start * EPOCH_S, max(period.stop, period.start + 1) * EPOCH_S)
        return TimeScale(span, 1.6 * self._ink.line_px, self.width() - 1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._pairing and event.button() == Qt.MouseButton.LeftButton:
            self._workspace.cursor.go_to(self._index_at(self._pairing, event.position().x()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pairing:
            index = self._index_at(self._pairing, event.position().x())
            self.setToolTip(plain_tooltip(self._pairing.describe(index)))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._pairing is None:
            return
        scale = self.devicePixelRatioF()
        if self._picture.size() != self.size() * scale:
            self._picture = QPixmap(self.size() * scale)
            self._picture.setDevicePixelRatio(scale)
            self._picture.fill(paint(self._host.theme.base))
            with QPainter(self._picture) as painter:
                self._paint_night(painter, self._pairing)
        now_s = (self._workspace.cursor.index + 0.5) * EPOCH_S
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            for plot in self._plots() if self.time.shows(now_s) else ():
                line = QRectF(round(self.time.x(now_s)), plot.top(), 1, plot.height())
                painter.fillRect(line, paint(self._host.theme.text))

    def _plots(self) -> tuple[QRectF, QRectF]:
        line_px, time = self._ink.line_px + 3, self.time
        upper = QRectF(time.left, line_px, time.width, (self.height() - 3 * line_px) // 2)
        return upper, upper.translated(0, upper.height() + line_px)

    def _paint_night(self, painter: QPainter, pairing: Pairing) -> None:
        result, ink, time, (upper, lower) = pairing.result, self._ink, self.time, self._plots()
        several = len(pairing.references) > 1
        self._label(painter, upper, pairing.scored.name, "marked: differs", ink)
        self._label(painter, lower, pairing.reference_name, "shaded: split vote" * several, ink)
        ticks = night_ticks(time.span, self._workspace.recording.start, time.width / 45)
        paint_clock(painter, time, lower.bottom(), ticks, ink)
        painter.setClipRect(upper.united(lower))
        # The most divided epoch is painted last, and so shows where several share a pixel.
        divided = [
            (ratio, i) for i, ratio in enumerate(result.consensus.ratio.tolist()) if ratio < 1
        ]
        for ratio, index in sorted(divided, reverse=True):
            shade = ink.theme.tint(ink.theme.hues["olive"], min(1 - ratio, 0.6))
            column = time.rect(epoch_span(index), lower.top(), lower.height(), least_px=1)
            painter.fillRect(column, paint(shade))
        marked = HypnogramRow("", (0, 0), result.scored, differences=result.differences)
        marked.paint(painter, time, upper, ink)
        HypnogramRow("", (0, 0), result.consensus.hypnogram).paint(painter, time, lower, ink)

    @property
    def _ink(self) -> Ink:
        return Ink(self._host.theme, self.font())

    def _label(self, painter: QPainter, rect: QRectF, name: str, key: str, ink: Ink) -> None:
        above = QRectF(0, rect.top() - ink.line_px, rect.right(), ink.line_px)
        ink.write(painter, above, key, ink.theme.muted, RIGHT)
        above.setWidth(above.width() - ink.width_px(key) - 6)
        ink.write(painter, above, name, ink.theme.text, font=ink.small_bold)
        level_px = (rect.height() - 4) / len(LEVELS)
        for level, stage in enumerate(LEVELS):
            place = QRectF(0, rect.top() + 3 + level * level_px, rect.left() - 3, level_px)
            ink.write(painter, place, stage.value, ink.theme.muted, RIGHT)

    def _index_at(self, pairing: Pairing, x: float) -> int:
        time = self.time
        away_px = {abs(time.x((i + 0.5) * EPOCH_S) - x): i for i in pairing.result.differences}
        if away_px and min(away_px) <= _SNAP_PX:
            return away_px[min(away_px)]
        return index_at(min(time.time_s(x), time.span.stop_s - 1))
