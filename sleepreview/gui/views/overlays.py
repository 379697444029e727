"""Events over their channels. Only those on the page are laid out, and each kind is one batch."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen

from sleepreview.domain.events import Event, Kind
from sleepreview.domain.span import Span
from sleepreview.gui.views.ink import Ink, fill_shape, hairline, paint
from sleepreview.gui.views.scene import Frame, Scene
from sleepreview.workspace.event_display import (
    BACKGROUND_KINDS,
    BREATHING_KINDS,
    Placement,
    short_label,
)

_BAR_PX = 3
_LEAST_WIDTH_PX = 2
_ROOMY_ROW_LINES = 3
_MANY_BOXES = 40
# Any other kind in the lane says which hidden channel it belongs to.
_KNOWN_IN_THE_LANE = BREATHING_KINDS | {Kind.AROUSAL}
_LABEL_GAP_PX = 14
_OUTLINES = {"dashed": Qt.PenStyle.DashLine, "frame": Qt.PenStyle.SolidLine}


@dataclass(slots=True)
class Box:
    """Where an event is drawn. `position` is its row, or None in the lane above the rows."""

    event: Event
    rect: QRectF
    position: int | None

    @property
    def is_bar(self) -> bool:
        return self.position is not None and self.event.kind in BACKGROUND_KINDS

    def holds(self, point: QPointF) -> bool:
        """A thin thing is given some room, so that it can be pointed at."""
        above = 8 if self.is_bar else 0
        return self.rect.adjusted(-2, -above, 2, 1).contains(point)


def lay_out_events(events: Sequence[Event], frame: Frame, placement: Placement) -> list[Box]:
    rows = [(row.top(), row.height()) for row in map(frame.row, range(frame.row_count))]
    boxes = []
    for event in events:
        position = placement.position(event)
        if position is None:
            top, height = frame.lane_top + 1.0, frame.rows_top - frame.lane_top - 1.0
        elif event.kind in BACKGROUND_KINDS:
            raised = _BAR_PX + 1 if event.kind == Kind.ALPHA else 0
            top, height = sum(rows[position]) - _BAR_PX - 1 - raised, _BAR_PX
        else:
            top, height = rows[position][0] + 1, rows[position][1] - 2
        rect = frame.time.rect(Span(event.onset_s, event.end_s), top, height, _LEAST_WIDTH_PX)
        boxes.append(Box(event, rect, position))
    return boxes


def box_at(boxes: Sequence[Box], point: QPointF) -> Box | None:
    """The smallest, which a larger one would otherwise put out of reach."""
    under = (box for box in boxes if box.holds(point))
    return min(under, key=lambda box: box.rect.width() * box.rect.height(), default=None)


def paint_boxes(
    painter: QPainter, boxes: Sequence[Box], frame: Frame, scene: Scene, ink: Ink
) -> None:
    """Behind the waves: a person's are framed, detected ones shaded, and proposals dashed."""
    batches: dict[tuple[str, str], list[QRectF]] = defaultdict(list)
    for box in boxes:
        kind, rect = box.event.kind, box.rect
        if box.event.id in scene.proposed:
            batches[kind, "dashed"].append(rect.adjusted(0, 0, -1, -1))
        elif box.is_bar:
            batches[kind, "solid"].append(rect)
        else:
            batches[kind, "wash"].append(rect)
        if box.event.id in scene.by_person:
            batches[kind, "frame"].append(rect.adjusted(0, -2 * box.is_bar, -1, -1))
        if box.position is None and not box.event.channel:
            batches[kind, "page"].append(frame.column(Span(box.event.onset_s, box.event.end_s)))
    faint = 0.5 if any(box.event.id in scene.highlighted for box in boxes) else 1.0
    wash = 0.2 if ink.theme.dark else 0.15
    opacities = {"wash": wash, "page": wash / 2, "solid": 0.75}
    painter.save()
    for (kind, style), rects in batches.items():
        colour = ink.theme.kind(kind)
        if style in _OUTLINES:
            painter.setPen(hairline(colour, _OUTLINES[style]))
            painter.setBrush(Qt.BrushStyle.NoBrush)
        else:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(paint(colour, faint * opacities[style]))
        painter.drawRects(rects)
    painter.restore()


def lit_rect(box: Box, frame: Frame) -> QRectF:
    """A thin bar lights up the whole height of its row, to show the waves that it stands for."""
    if box.position is None:
        return box.rect
    row = frame.row(box.position)
    return QRectF(box.rect.left(), row.top() + 1, box.rect.width(), row.height() - 2)


def paint_lit(painter: QPainter, box: Box, frame: Frame, ink: Ink) -> None:
    colour, rect = ink.theme.kind(box.event.kind), lit_rect(box, frame)
    painter.fillRect(rect, paint(colour, 0.1))
    # No upright edges: they would read as part of the wave.
    for top in (rect.top() - 1, rect.bottom() - 2):
        painter.fillRect(QRectF(rect.left(), top, max(rect.width() - 1, 2), 3), paint(colour))


def paint_selected(painter: QPainter, rect: QRectF, ink: Ink, *, proposed: bool) -> None:
    """With a handle at each end, to say that it can be dragged."""
    accent = paint(ink.theme.accent)
    painter.setPen(QPen(accent, 2, Qt.PenStyle.DashLine if proposed else Qt.PenStyle.SolidLine))
    painter.drawRect(rect)
    height = min(rect.height(), 16)
    for x in (rect.left(), rect.right()):
        painter.fillRect(QRectF(x - 3, rect.center().y() - height / 2, 6, height), accent)


def paint_labels(
    painter: QPainter, boxes: Sequence[Box], frame: Frame, scene: Scene, ink: Ink
) -> None:
    """Behind the waves, and briefly on a crowded page. A run of one kind is named once."""
    cramped = frame.row_px < _ROOMY_ROW_LINES * ink.line_px or len(boxes) > _MANY_BOXES
    if len(boxes) > _MANY_BOXES:
        boxes = [box for box in boxes if box.rect.width() > ink.line_px]
    taken: dict[float, float] = defaultdict(float)
    run_ends: dict[tuple[float, str, bool], float] = {}
    for box in boxes:
        event, rect, in_lane = box.event, box.rect, box.position is None
        by_person, brief = event.id in scene.by_person, cramped and not in_lane
        text = short_label(event, brief=brief)[:40] + "?" * (event.id in scene.proposed)
        if in_lane and event.channel and event.kind not in _KNOWN_IN_THE_LANE:
            text += f" · {event.channel}"
        word = ink.word(text, tiny=brief, bold=by_person)
        width, height = word.size.width() + 4, word.size.height()
        top = rect.top() - height + 1 if box.is_bar else rect.top()
        run = top, text, by_person
        if rect.left() < run_ends.get(run, -_LABEL_GAP_PX) + _LABEL_GAP_PX:
            run_ends[run] = max(run_ends[run], rect.right())
            continue
        if taken[top] > rect.left() and rect.height() > 3 * height:
            top += height
        left = min(max(rect.left(), taken[top]), frame.time.right - width)
        if left < taken[top] or left > rect.right():
            continue
        ink.stamp(painter, word, left + 2, top, ink.legible(ink.theme.kind(event.kind)))
        taken[top] = left + width + 2
        run_ends[run] = max(rect.right(), left + width)


def paint_links(painter: QPainter, boxes: Sequence[Box], scene: Scene, ink: Ink) -> None:
    """An arrow from each cause to the start of its effect."""
    rects = {box.event.id: box.rect for box in boxes} if scene.links else {}
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for cause, effect in scene.links:
        if cause in rects and effect in rects:
            x, y = rects[effect].left(), rects[effect].center().y()
            if rects[cause].contains(x, y):
                continue
            from_x = max(min(rects[cause].right(), x - 22), rects[cause].left())
            downwards = y > rects[cause].center().y()
            start = QPointF(from_x, rects[cause].bottom() if downwards else rects[cause].top())
            path = QPainterPath(start)
            path.quadTo(QPointF(min(from_x, x - 10), y), QPointF(x - 4, y))
            painter.strokePath(path, QPen(paint(ink.theme.accent), 1.3))
            fill_shape(painter, ink.theme.accent, (x, y), (x - 6, y - 3.5), (x - 6, y + 3.5))
    painter.restore()


def paint_caption(painter: QPainter, rect: QRectF, text: str, frame: Frame, ink: Ink) -> None:
    """Under `rect`, or over it where there is no room, and always inside the plot."""
    width = min(ink.width_px(text) + 12, frame.time.width - 2)
    caption = QRectF(rect.left(), rect.bottom() + 2, width, ink.line_px + 4)
    if caption.bottom() > frame.axis_top:
        caption.moveTop(max(rect.top() - 2 - caption.height(), frame.lane_top))
    caption.moveRight(min(caption.right(), frame.time.right - 1))
    ink.solid_tag(painter, caption, text, ink.theme.accent)
