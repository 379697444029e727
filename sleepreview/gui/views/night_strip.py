"""The whole night at a glance, with the current page marked. A click goes there."""

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, index_at
from sleepreview.domain.wording import counted
from sleepreview.gui.theme import Theme
from sleepreview.gui.views import timeline
from sleepreview.gui.views.ink import (
    LEFT,
    RIGHT,
    Ink,
    WheelSteps,
    fill_shape,
    paint,
    plain_tip,
)
from sleepreview.gui.views.night_scene import epoch_marks
from sleepreview.gui.views.scene import TimeScale, epoch_span
from sleepreview.gui.views.strip_contents import StripContents
from sleepreview.gui.views.strip_picture import (
    RowPictures,
    StripLayout,
    fitting,
    height_px,
    paint_rows,
)
from sleepreview.gui.views.strip_rows import SpectrogramRow, StripRow
from sleepreview.workspace.overview import sleep_period, window_within
from sleepreview.workspace.places_in_time import clock_text
from sleepreview.workspace.ticks import night_ticks
from sleepreview.workspace.workspace import Workspace

_SHARE_OF_WINDOW = 0.21
_MAIN_ROW_COUNT = 5
_MOSTLY_AWAKE_UNDER = 0.5
_FINISHED_FROM = 0.9
_SHORTEST_S = 600.0
_ZOOM_STEP = 1.4
_TICK_PX = 70
_CURSOR_PX = 6


def _night_among_days(hypnogram: Hypnogram, whole: Span) -> Span | None:
    """The sleep of a scored ambulatory recording, which would be too small to read unzoomed."""
    period = sleep_period(hypnogram, whole.stop_s)
    short = period is not None and period.duration_s < _MOSTLY_AWAKE_UNDER * whole.stop_s
    return period if short and hypnogram.scored().mean() >= _FINISHED_FROM else None


class NightStrip(QWidget):
    """Each row's picture is kept until the row changes, so that paging only moves the cursor."""

    height_wanted = Signal(int)

    def __init__(self, workspace: Workspace, theme: Theme, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("The whole night")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.contents = StripContents(workspace)
        self.hidden_parts: frozenset[str] = frozenset()
        self.rows: list[StripRow] = []
        self.night = self.span = epoch_span(0, workspace.cursor.count)
        self._workspace = workspace
        self._ink = Ink(theme, self.font())
        self._wheel = WheelSteps()
        self._picture: QPixmap | None = None
        self._row_pictures: RowPictures = []
        self._cursor_area = QRect()
        self._anchor = 0
        self._zoom_to_come = _night_among_days(workspace.hypnogram, self.night)

    def refresh(self) -> None:
        self.rows = self.contents.rows(self.hidden_parts)
        self.setMinimumHeight(height_px(self.rows[:_MAIN_ROW_COUNT], self._ink))
        self._redraw()

    def set_theme(self, theme: Theme) -> None:
        self._ink = Ink(theme, self.font())
        self._redraw()

    def follow_cursor(self) -> None:
        epoch, length_s = epoch_span(self._workspace.cursor.index), self.span.duration_s
        period = self._zoom_to_come
        if period and period.start_s <= epoch.start_s < period.stop_s:
            self.show_span(period.start_s, period.duration_s)
        elif epoch.start_s < self.span.start_s or epoch.stop_s > self.span.stop_s:
            self.show_span(epoch.start_s - length_s / 2, length_s)
        area = self._cursor_rect().toAlignedRect().adjusted(-_CURSOR_PX, 0, _CURSOR_PX, _CURSOR_PX)
        self.update(self._cursor_area)
        self.update(area)

    def show_span(self, start_s: float, length_s: float) -> None:
        self._zoom_to_come = None
        length_s = min(max(length_s, _SHORTEST_S), self.night.stop_s)
        self.span = window_within(start_s, length_s, self.night.stop_s)
        self._redraw()

    def toggle_zoom(self) -> None:
        """Between the whole recording and the sleep period, by the scoring or else the method."""
        workspace, stop_s = self._workspace, self.night.stop_s
        period = sleep_period(workspace.hypnogram, stop_s)
        if period is None and workspace.analysis:
            period = sleep_period(workspace.analysis.staging.hypnogram, stop_s)
        span = period if period and self.span == self.night else self.night
        self.show_span(span.start_s, span.duration_s)

    def show_all_rows(self) -> None:
        if self.left_out:
            self.height_wanted.emit(height_px(self.rows, self._ink))

    def sizeHint(self) -> QSize:
        return QSize(900, round(self.window().height() * _SHARE_OF_WINDOW))

    @property
    def laid_out(self) -> StripLayout:
        rows = fitting(self.rows, self.height(), self._ink)
        return StripLayout(rows, self.span, self.width(), self.height(), self._ink)

    @property
    def left_out(self) -> list[StripRow]:
        return self.rows[len(self.laid_out.rows) :]

    @property
    def time(self) -> TimeScale:
        return self.laid_out.time

    def tip_at(self, point: QPointF) -> list[str]:
        if self._is_on_more_rows(point):
            return ["Click to show:", *filter(None, (row.title for row in self.left_out))]
        under = zip(self.laid_out.rows, self.laid_out.edges, strict=True)
        row = next((row for row, (top, bottom) in under if top <= point.y() < bottom), None)
        if not self.time.left <= point.x() <= self.time.right:
            return [row.title] if row and row.title else []
        index = self._index_at(point)
        clock = clock_text(self._workspace.recording, index * EPOCH_S)
        if self._workspace.concealed:
            return [f"Epoch {index + 1} · {clock}"]
        [mark] = epoch_marks(self._workspace, range(index, index + 1))
        first, *remarks = timeline.describe_epoch(mark)
        said = [
            f"{other.title}: {text}"
            for other in self.rows
            if (other is row or not isinstance(other, SpectrogramRow))
            and (text := other.describe(index))
        ]
        return [f"{first} · {clock}", *said, *remarks]

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tip(self.tip_at(QPointF(event.pos()))), self)
            return True
        if event.type() == QEvent.Type.Resize:
            self._picture = None
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._anchor, self._zoom_to_come = self._workspace.cursor.index, None
        if self._is_on_more_rows(event.position()):
            self.show_all_rows()
        elif event.position().x() >= self.time.left - _CURSOR_PX:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """With Shift, it selects from the epoch that was current."""
        if event.buttons() & Qt.MouseButton.LeftButton:
            cursor, index = self._workspace.cursor, self._index_at(event.position())
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                cursor.select(self._anchor, index)
            else:
                cursor.go_to(index)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zooms about the pointer."""
        if steps := self._wheel.steps(event):
            at_s, span = self.time.time_s(event.position().x()), self.span
            length_s = max(span.duration_s / _ZOOM_STEP**steps, _SHORTEST_S)
            self.show_span(at_s - (at_s - span.start_s) * length_s / span.duration_s, length_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._picture is None or self._picture.devicePixelRatio() != self.devicePixelRatioF():
            self._picture = self._draw()
        theme, time, cursor = self._ink.theme, self.time, self._workspace.cursor
        rect = self._cursor_rect()
        self._cursor_area = rect.toAlignedRect().adjusted(-_CURSOR_PX, 0, _CURSOR_PX, _CURSOR_PX)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.fillRect(rect, paint(theme.accent, 0.25))
            if time.shows(now_s := (cursor.index + 0.5) * EPOCH_S):
                x, y = round(time.x(now_s)), rect.bottom()
                painter.fillRect(QRectF(x - 1, 0, 3, y), paint(theme.base, 0.6))
                painter.fillRect(QRectF(x, 0, 1, y), paint(theme.text))
                fill_shape(painter, theme.text, (x + 0.5, y - 1), (x + 5, y + 5), (x - 4, y + 5))
                fill_shape(painter, theme.text, (x + 0.5, 5), (x + 5, 0), (x - 4, 0))

    def _is_on_more_rows(self, point: QPointF) -> bool:
        in_corner = point.x() < self.time.left and point.y() >= self.laid_out.axis_top
        return in_corner and bool(self.left_out)

    def _index_at(self, point: QPointF) -> int:
        time_s = min(self.time.time_s(point.x()), self.span.stop_s - 1e-3)
        return min(index_at(time_s), self._workspace.cursor.count - 1)

    def _cursor_rect(self) -> QRectF:
        """The selected range, or else the page."""
        cursor = self._workspace.cursor
        epochs = cursor.targets
        span = epoch_span(epochs.start, len(epochs))
        if not cursor.selection and cursor.page_s > EPOCH_S:
            span = cursor.page
        return self.time.rect(span, 0, self.laid_out.axis_top, 1)

    def _redraw(self) -> None:
        self._picture = None
        self.update()

    def _draw(self) -> QPixmap:
        ink, layout = self._ink, self.laid_out
        time, picture = (
            layout.time,
            ink.blank(self.width(), self.height(), self.devicePixelRatioF()),
        )
        with QPainter(picture) as painter:
            self._row_pictures = paint_rows(painter, layout, self._row_pictures)
            self._paint_lights(painter, time)
            ticks = night_ticks(self.span, self._workspace.recording.start, time.width / _TICK_PX)
            timeline.paint_clock(painter, time, layout.axis_top, ticks, ink)
            corner = QRectF(4, layout.axis_top, time.left - 9, ink.line_px)
            if count := len(self.left_out):
                ink.write(painter, corner, f"+{counted(count, 'row')}", ink.theme.accent, LEFT)
            if self.span != self.night:
                ink.write(painter, corner, "zoomed", ink.theme.muted, RIGHT)
        return picture

    def _paint_lights(self, painter: QPainter, time: TimeScale) -> None:
        """What lies outside lights off to lights on is veiled."""
        scoring, theme = self._workspace.scorings.active, self._ink.theme
        for edge_s, end_s in (
            (scoring.lights_off_s, 0.0),
            (scoring.lights_on_s, self.night.stop_s),
        ):
            if edge_s is not None:
                outside = time.rect(Span(*sorted((edge_s, end_s))), 0, self.laid_out.axis_top)
                painter.fillRect(outside, paint(theme.window, 0.55))
                if time.shows(edge_s):
                    line = QRectF(round(time.x(edge_s)) - 1, 0, 2, self.laid_out.axis_top)
                    painter.fillRect(line, paint(theme.warning))
