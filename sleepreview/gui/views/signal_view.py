"""A page of signals. It needs no window around it: give it a recording and call `show_scene`."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QPixmap, QRegion
from PySide6.QtWidgets import QToolTip, QWidget

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.events import Event
from sleepreview.domain.montage import Pane
from sleepreview.domain.recording import Recording, ScaleOrigin
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, index_at
from sleepreview.gui.theme import LIGHT, Theme
from sleepreview.gui.views import overlays, timeline, waves
from sleepreview.gui.views.ink import CENTRE, Ink, hairline, paint, plain_tip
from sleepreview.gui.views.overlays import Box
from sleepreview.gui.views.scene import Frame, Scene, TimeScale
from sleepreview.gui.views.waves import Wave
from sleepreview.workspace.display import Display
from sleepreview.workspace.event_display import Placement, describe_event, slow_wave_row
from sleepreview.workspace.shown_row import ShownRow
from sleepreview.workspace.ticks import page_ticks

RIGHT_MARGIN_PX = 4
_TICK_PX = 110


@dataclass(frozen=True)
class _Waves:
    frame: Frame
    pixel_ratio: float
    waves: list[Wave]
    trouble: str = ""


class SignalView(QWidget):
    """Shows `rows`, or the main pane of the recording's default montage."""

    def __init__(
        self,
        recording: Recording,
        rows: Sequence[ShownRow] | None = None,
        theme: Theme = LIGHT,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Signals")
        self.ink = Ink(theme, self.font())
        self.scene = Scene(Span(0.0, EPOCH_S))
        self.selected_row: ShownRow | None = None
        self._waves: _Waves | None = None
        self._margin: tuple[object, QPixmap] | None = None
        self._boxes: tuple[Frame, list[Box]] | None = None
        self.set_rows(recording, Display(recording).in_pane(Pane.MAIN) if rows is None else rows)

    def set_rows(self, recording: Recording, rows: Sequence[ShownRow]) -> None:
        self.recording = recording
        self.rows = tuple(rows)
        self._placement = Placement(self.rows, recording)
        self._guided = slow_wave_row(self.rows, recording)
        self._waves = self._boxes = None
        self.update()

    def set_theme(self, theme: Theme) -> None:
        self.ink = Ink(theme, self.font())
        self.update()

    def show_scene(self, scene: Scene) -> None:
        self.scene = scene
        self._boxes = None
        if self._waves and self._waves.trouble:
            self._waves = None
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(900, 60 * len(self.rows) + 50)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.ink.gutter_px + 120, 6 * self.ink.line_px)

    @property
    def frame(self) -> Frame:
        line_px, scene = self.ink.line_px, self.scene
        right = max(self.width() - RIGHT_MARGIN_PX, self.ink.gutter_px + 1)
        lane_top = line_px + 4 if scene.epochs else 0
        rows_top = lane_top + line_px + 1
        axis_top = self.height() - line_px - 1
        tracks_px = min(len(scene.tracks) * max(line_px, axis_top // 32), axis_top // 4)
        return Frame(
            TimeScale(scene.page, self.ink.gutter_px, right),
            lane_top,
            rows_top,
            max(axis_top - tracks_px, rows_top + 1),
            axis_top,
            self.height(),
            len(self.rows),
        )

    @property
    def waves(self) -> list[Wave]:
        return self._laid_out().waves

    @property
    def boxes(self) -> list[Box]:
        frame = self.frame
        if self._boxes is None or self._boxes[0] != frame:
            self._boxes = frame, overlays.lay_out_events(self.scene.events, frame, self._placement)
        return self._boxes[1]

    def tip_at(self, point: QPointF) -> list[str]:
        frame = self.frame
        if point.x() < frame.time.left:
            position = frame.row_at(point.y())
            return [] if position is None else _describe_row(self.rows[position])
        if point.y() < frame.lane_top:
            index = index_at(frame.time.time_s(point.x()))
            marks = (mark for mark in self.scene.epochs if mark.index == index)
            return [line for mark in marks for line in timeline.describe_epoch(mark)]
        if box := overlays.box_at(self.boxes, point):
            return self.describe(box.event)
        return []

    def describe(self, event: Event) -> list[str]:
        proposed = ["proposed, not yet accepted"] * (event.id in self.scene.proposed)
        return describe_event(event, self.recording) + proposed

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tip(self.tip_at(QPointF(event.pos()))), self)
            return True
        if event.type() == QEvent.Type.FontChange and hasattr(self, "ink"):
            self.set_theme(self.ink.theme)
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        laid_out = self._laid_out()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), paint(self.ink.theme.base))
            self._paint_margins(painter, laid_out.frame)
            painter.setClipRect(laid_out.frame.plot)
            self._paint_plot(painter, laid_out.frame)
            self.paint_on_top(painter, laid_out.frame)
            if laid_out.trouble:
                plot, ink = laid_out.frame.plot, self.ink
                ink.write(painter, plot, laid_out.trouble, ink.theme.bad, CENTRE, ink.font)

    def paint_on_top(self, painter: QPainter, frame: Frame) -> None:
        """For a view that takes the mouse."""

    def _laid_out(self) -> _Waves:
        frame, ratio = self.frame, self.devicePixelRatioF()
        if self._waves is None or (self._waves.frame, self._waves.pixel_ratio) != (frame, ratio):
            try:
                laid = [
                    waves.lay_out_wave(row, frame, at, ratio) for at, row in enumerate(self.rows)
                ]
                self._waves = _Waves(frame, ratio, laid)
            except (SleepreviewError, OSError) as error:
                # A dialog from inside a repaint would repaint, and fail, for ever.
                self._waves = _Waves(frame, ratio, [], f"The signals cannot be read. {error}")
        return self._waves

    def _labels(self, frame: Frame) -> QPixmap:
        """The left margin is drawn again only when it changes, which paging seldom makes it do."""
        ink, ratio = self.ink, self.devicePixelRatioF()
        looks = [(w.shown, w.shown.row, w.rect, w.curve.top - w.curve.bottom) for w in self.waves]
        key = looks, frame.rows_bottom, self.selected_row, ink, ratio
        if self._margin is None or self._margin[0] != key:
            self._margin = key, ink.blank(frame.time.left, frame.rows_bottom + 2, ratio)
            with QPainter(self._margin[1]) as painter:
                for wave in self.waves:
                    waves.paint_label(painter, wave, ink, selected=wave.shown is self.selected_row)
        return self._margin[1]

    def _paint_margins(self, painter: QPainter, frame: Frame) -> None:
        ink = self.ink
        painter.drawPixmap(0, 0, self._labels(frame))
        timeline.paint_epoch_band(painter, frame, self.scene, ink)
        ticks = page_ticks(self.scene.page, self.recording.start, frame.time.width / _TICK_PX)
        timeline.paint_clock(painter, frame.time, frame.axis_top, ticks, ink)
        timeline.paint_ground(painter, frame, self.scene, ink)
        timeline.paint_tracks(painter, frame, self.scene.tracks, ink)
        painter.setPen(hairline(ink.theme.border))
        painter.drawLine(QLineF(frame.plot.topLeft(), frame.plot.topRight()))

    def _paint_plot(self, painter: QPainter, frame: Frame) -> None:
        ink, scene, boxes = self.ink, self.scene, self.boxes
        lit = [box for box in boxes if box.event.id in scene.highlighted]
        timeline.paint_gaps(painter, frame, self.recording, ink)
        overlays.paint_boxes(painter, boxes, frame, scene, ink)
        for box in lit:
            overlays.paint_lit(painter, box, frame, ink)
        overlays.paint_labels(painter, boxes, frame, scene, ink)
        for position, wave in enumerate(self.waves):
            if position == self._guided:
                waves.paint_guides(painter, wave, ink)
            waves.paint_wave(painter, wave, waves.wave_colour(wave.shown, ink))
            self._light_up(painter, wave, [box for box in lit if box.position == position])
        overlays.paint_links(painter, boxes, scene, ink)
        for wave in self.waves:
            if wave.shown.is_level and wave.shown.row.role in (Role.SPO2, Role.PULSE):
                waves.paint_readings(painter, wave, frame, ink)
        timeline.paint_lights(painter, frame, scene, ink)

    def _light_up(self, painter: QPainter, wave: Wave, boxes: list[Box]) -> None:
        """The wave itself takes the event's colour."""
        for kind in {box.event.kind for box in boxes}:
            region = QRegion()
            for box in boxes:
                if box.event.kind == kind:
                    region += QRectF(box.rect.left(), 0, box.rect.width(), self.height()).toRect()
            painter.save()
            painter.setClipRegion(region, Qt.ClipOperation.IntersectClip)
            waves.paint_wave(painter, wave, self.ink.legible(self.ink.theme.kind(kind)), bold=True)
            painter.restore()


def _describe_row(shown: ShownRow) -> list[str]:
    channel = shown.channel
    estimated = ["The scale is estimated"] * (channel.scale_origin is ScaleOrigin.ESTIMATED)
    polarity = "negative up" if shown.row.negative_up else "positive up"
    return [shown.row.label, f"{channel.rate_hz:g} Hz · {shown.filters} · {polarity}", *estimated]
