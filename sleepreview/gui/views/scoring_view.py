"""A pane of the open night's signals that takes the mouse: to measure, mark, move and select."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

from PySide6.QtCore import QLineF, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QApplication

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.montage import Pane
from sleepreview.domain.span import Span
from sleepreview.domain.stage import index_at
from sleepreview.gui.theme import Theme
from sleepreview.gui.views import overlays
from sleepreview.gui.views.ink import WheelSteps, hairline, paint
from sleepreview.gui.views.night_scene import scene_of
from sleepreview.gui.views.overlays import Box
from sleepreview.gui.views.scene import Frame
from sleepreview.gui.views.signal_view import SignalView
from sleepreview.workspace.marking import SHORTEST_S, Marking, Ruler
from sleepreview.workspace.night_indices import LAYER
from sleepreview.workspace.overview import window_within
from sleepreview.workspace.viewing import Viewing

_HANDLE_PX = 5


class _Grip(Enum):
    """What lies under the pointer."""

    LABEL = auto()
    EPOCH = auto()
    WAVES = auto()
    START = auto()
    STOP = auto()
    EVENT = auto()


_POINTERS = {
    _Grip.WAVES: Qt.CursorShape.CrossCursor,
    _Grip.START: Qt.CursorShape.SizeHorCursor,
    _Grip.STOP: Qt.CursorShape.SizeHorCursor,
    _Grip.EVENT: Qt.CursorShape.OpenHandCursor,
}


@dataclass
class _Drag:
    """`span` is where the selected event would go."""

    grip: _Grip
    start: QPointF
    row: int | None
    moved: bool = False
    span: Span | None = None


class ScoringView(SignalView):
    """The menu signals carry a place on the screen. `hint` is written after a measurement."""

    row_menu_wanted = Signal(QPoint)
    event_menu_wanted = Signal(QPoint)

    def __init__(self, viewing: Viewing, marking: Marking, pane: Pane, theme: Theme) -> None:
        super().__init__(viewing.display.recording, viewing.display.in_pane(pane), theme)
        self.hint: Callable[[], str] = str
        self._viewing, self._marking, self._pane = viewing, marking, pane
        self._workspace, self._display = viewing.workspace, viewing.display
        self._drag: _Drag | None = None
        self._wheel = WheelSteps()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Signals" if pane is Pane.MAIN else "Breathing and legs")

    def follow_montage(self) -> None:
        self.selected_row = self._display.selected
        self.set_rows(self._display.recording, self._display.in_pane(self._pane))
        self.follow_night()

    def follow_night(self) -> None:
        if self._pane in self._viewing.panes:
            scene = scene_of(self._viewing, self._pane)
            if scene.page != self.scene.page:
                self._drag = None
            self.show_scene(scene)

    def target_rect(self) -> QRectF | None:
        """Of the ruler or the selected event, if it is in this pane."""
        frame, ruler = self.frame, self._marking.ruler
        if ruler and ruler.shown in self.rows:
            row = frame.row(self.rows.index(ruler.shown))
            return frame.time.rect(ruler.span, row.top(), row.height(), 1)
        if (box := self._selected_box()) is None:
            return None
        rect = overlays.lit_rect(box, frame)
        if self._drag and self._drag.span:
            return frame.time.rect(self._drag.span, rect.top(), rect.height(), 1)
        return rect

    def paint_on_top(self, painter: QPainter, frame: Frame) -> None:
        if (rect := self.target_rect()) is None:
            return
        accent = self.ink.theme.accent
        if box := self._selected_box():
            proposed = box.event.id in self.scene.proposed
            overlays.paint_selected(painter, rect, self.ink, proposed=proposed)
            dragged = self._drag and self._drag.span
            # Its measurements would cover the next sensor, and the Why pane has them.
            explained = box.event.id.startswith(f"{LAYER}:")
            event = replace(box.event, properties={}) if explained else box.event
            lines = [f"{dragged.duration_s:.2f} s"] if dragged else self.describe(event)
            overlays.paint_caption(painter, rect, " · ".join(lines), frame, self.ink)
        elif ruler := self._marking.ruler:
            painter.fillRect(rect, paint(accent, 0.12))
            painter.setPen(hairline(accent))
            top, bottom = frame.lane_top, frame.axis_top
            painter.drawLines([QLineF(x, top, x, bottom) for x in (rect.left(), rect.right())])
            parts = [_reading(ruler), "" if self._drag else self.hint()]
            overlays.paint_caption(
                painter, rect, "  —  ".join(filter(None, parts)), frame, self.ink
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            point = event.position()
            self._drag = _Drag(self._grip_at(point), point, self.frame.row_at(point.y()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, drag = event.position(), self._drag
        if drag is None:
            self.setCursor(_POINTERS.get(self._grip_at(point), Qt.CursorShape.ArrowCursor))
            return
        drag.moved |= (point - drag.start).manhattanLength() >= QApplication.startDragDistance() / 2
        if drag.moved:
            self._drag_to(drag, point)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or (drag := self._drag) is None:
            return
        self._drag = None
        shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if not drag.moved:
            self._click(drag, shifted=shifted)
        elif drag.span and self._workspace.events.selected:
            self._marking.move_selected(drag.span)
        elif drag.grip is _Grip.WAVES and shifted and self._marking.ruler:
            if self._marking.last_kind:
                self._marking.mark(*self._marking.last_kind)
            else:
                self.event_menu_wanted.emit(event.globalPosition().toPoint())
        self.update()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        point, frame = QPointF(event.pos()), self.frame
        target, row = self.target_rect(), frame.row_at(point.y())
        on_target = target is not None and target.adjusted(-4, -4, 4, 4).contains(point)
        if not on_target and (box := overlays.box_at(self.boxes, point)):
            self._workspace.events.select(box.event.id)
            on_target = True
        if on_target:
            self.event_menu_wanted.emit(event.globalPos())
        elif row is not None:
            self._display.select(self.rows[row])
            self.row_menu_wanted.emit(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Over a label it changes that channel's gain, and over the waves it turns the page."""
        steps, point = self._wheel.steps(event), event.position()
        row = self.frame.row_at(point.y())
        if steps and self._grip_at(point) is _Grip.LABEL and row is not None:
            self._display.change_gain(steps, self.rows[row])
        elif steps:
            self._workspace.cursor.step(-steps)

    def _selected_box(self) -> Box | None:
        return next((box for box in self.boxes if box.event.id == self.scene.selected), None)

    def _grip_at(self, point: QPointF) -> _Grip:
        frame = self.frame
        if point.x() < frame.time.left:
            return _Grip.LABEL
        if point.y() < frame.lane_top:
            return _Grip.EPOCH
        box, rect = self._selected_box(), self.target_rect()
        if not (box and rect and rect.adjusted(-_HANDLE_PX, 0, _HANDLE_PX, 0).contains(point)):
            return _Grip.WAVES
        inside_px = min(_HANDLE_PX, rect.width() / 3)
        if point.x() >= rect.right() - inside_px and frame.time.shows(box.event.end_s):
            return _Grip.STOP
        if point.x() <= rect.left() + inside_px and frame.time.shows(box.event.onset_s):
            return _Grip.START
        return _Grip.EVENT

    def _drag_to(self, drag: _Drag, point: QPointF) -> None:
        frame, duration_s = self.frame, self.recording.duration_s
        from_s, to_s = (min(frame.time.time_s(p.x()), duration_s) for p in (drag.start, point))
        event = self._workspace.events.selected
        if drag.grip is _Grip.LABEL:
            row = frame.row_at(point.y())
            if drag.row is not None and row is not None and row != drag.row:
                self._display.move_row(self.rows[drag.row], row - drag.row)
                drag.row = row
        elif drag.grip is _Grip.EPOCH:
            last_s = min(to_s, frame.time.span.stop_s - 1e-3)
            self._workspace.cursor.select(index_at(from_s), index_at(last_s))
        elif drag.grip is _Grip.WAVES:
            if drag.row is not None and abs(to_s - from_s) >= SHORTEST_S:
                self._marking.measure(self.rows[drag.row], Span(*sorted((from_s, to_s))))
        elif event:
            drag.span = {
                _Grip.START: Span(min(to_s, event.end_s - SHORTEST_S), event.end_s),
                _Grip.STOP: Span(event.onset_s, max(to_s, event.onset_s + SHORTEST_S)),
            }.get(drag.grip) or window_within(
                event.onset_s + to_s - from_s, event.duration_s, duration_s
            )
            self.update()

    def _click(self, drag: _Drag, *, shifted: bool) -> None:
        cursor = self._workspace.cursor
        if drag.grip is _Grip.LABEL:
            shown = None if drag.row is None else self.rows[drag.row]
            self._display.select(None if shown is self._display.selected else shown)
            return
        box = None if drag.grip is _Grip.EPOCH else overlays.box_at(self.boxes, drag.start)
        index = index_at(min(self.frame.time.time_s(drag.start.x()), self.scene.page.stop_s - 1e-3))
        self._marking.clear()
        if shifted:
            cursor.extend(index - cursor.index)
        elif box is None and (index != cursor.index or cursor.selection):
            cursor.go_to(index)
        self._workspace.events.select(box.event.id if box else None)


def _reading(ruler: Ruler) -> str:
    try:
        return ruler.text
    except SleepreviewError:
        # The page says why, and an error inside a repaint would come back with every repaint.
        return ""
