"""What runs along time in a signal view: grid, clock, gaps, lights, epochs and tracks."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Kind
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.gui.views.ink import (
    CENTRE,
    RIGHT,
    Ink,
    fill_shape,
    hairline,
    hatch,
    paint,
    polyline,
)
from sleepreview.gui.views.scene import EpochMark, Frame, Scene, TimeScale
from sleepreview.signals.runs import find_runs
from sleepreview.workspace.layers import Track
from sleepreview.workspace.overview import peaks_by_column
from sleepreview.workspace.ticks import Tick, grid_times_s, tick_step_s

_LEAST_GRID_PX = 12


def paint_ground(painter: QPainter, frame: Frame, scene: Scene, ink: Ink) -> None:
    """The current epoch, the selected range and the grid, all behind the waves."""
    theme, page = ink.theme, scene.page
    if scene.current and scene.current.duration_s < page.duration_s:
        painter.fillRect(frame.column(scene.current), paint(theme.tint(theme.accent, 0.07)))
    if scene.selection:
        painter.fillRect(frame.column(scene.selection), paint(theme.selection, 0.7))
    step_s = tick_step_s(page.duration_s, frame.time.width / _LEAST_GRID_PX)
    step_s = 5 if step_s == 2 else step_s
    lines = [(step_s, theme.grid), (EPOCH_S, theme.tint(theme.muted, 0.55))]
    if step_s == 1:
        lines.insert(1, (5, theme.tint(theme.border, 0.85)))
    for every_s, colour in lines:
        painter.setPen(hairline(colour))
        columns = [round(frame.time.x(time_s)) for time_s in grid_times_s(page, every_s)]
        painter.drawLines([QLineF(x, frame.lane_top, x, frame.axis_top) for x in columns])


def paint_gaps(painter: QPainter, frame: Frame, recording: Recording, ink: Ink) -> None:
    page = frame.time.span
    ended = Span(recording.duration_s, max(page.stop_s, recording.duration_s))
    for span, text in [*((gap, "not recorded") for gap in recording.gaps), (ended, "end")]:
        if span.start_s < page.stop_s and span.stop_s > page.start_s:
            rect = frame.column(span)
            painter.fillRect(rect, paint(ink.theme.window))
            hatch(painter, rect, ink.theme.border)
            tag = ink.tag_rect(text, 0, 0)
            if tag.width() < rect.width():
                tag.moveCenter(rect.center())
                ink.tag(painter, tag, text, ink.theme.muted)


def paint_lights(painter: QPainter, frame: Frame, scene: Scene, ink: Ink) -> None:
    for time_s, text in ((scene.lights_off_s, "lights off"), (scene.lights_on_s, "lights on")):
        if time_s is not None and frame.time.shows(time_s):
            x = min(round(frame.time.x(time_s)), frame.time.right - 2)
            painter.fillRect(
                QRectF(x, frame.lane_top, 2, frame.plot.height()), paint(ink.theme.warning)
            )
            tag = ink.tag_rect(text, x + 3, frame.rows_bottom - ink.line_px)
            if tag.right() > frame.time.right:
                tag.moveRight(x - 1)
            ink.tag(painter, tag, text, ink.theme.warning)


def paint_clock(
    painter: QPainter, time: TimeScale, top: float, ticks: Sequence[Tick], ink: Ink
) -> None:
    painter.setPen(hairline(ink.theme.border))
    painter.drawLine(QLineF(time.left, top, time.right, top))
    for tick in ticks:
        x, width = round(time.x(tick.time_s)), ink.width_px(tick.text) + 1
        if x + 3 + width <= time.right:
            painter.setPen(hairline(ink.theme.muted))
            painter.drawLine(QLineF(x, top, x, top + 4))
            rect = QRectF(x + 3, top + 1, width, ink.line_px)
            ink.write(painter, rect, tick.text, ink.theme.muted)


def paint_epoch_band(painter: QPainter, frame: Frame, scene: Scene, ink: Ink) -> None:
    for mark in scene.epochs:
        cell = frame.time.rect(mark.span, 0, frame.lane_top)
        current = mark.span == scene.current and scene.page.duration_s > EPOCH_S
        if current:
            painter.fillRect(cell, paint(ink.theme.selection))
        if mark.span == scene.current and scene.slow_waves_s:
            cell.setRight(_paint_slow_wave_total(painter, cell, scene.slow_waves_s, ink))
        _paint_epoch(painter, cell, mark, ink)


def _paint_slow_wave_total(painter: QPainter, cell: QRectF, total_s: float, ink: Ink) -> float:
    """At the cell's right, in as many words as fit. Gives its left edge."""
    total = f"{total_s:.1f} s = {total_s / EPOCH_S:.0%}"
    for text in (f"slow waves {total} of the epoch", f"SW {total}", f"{total_s:.1f} s"):
        if (width := ink.width_px(text) + 4) < cell.width() - 3 * ink.line_px:
            room = QRectF(cell.right() - width, 0, width - 2, cell.height())
            ink.write(painter, room, text, ink.legible(ink.theme.kind(Kind.SLOW_WAVE)), RIGHT)
            return room.left()
    return cell.right()


def _paint_epoch(painter: QPainter, cell: QRectF, mark: EpochMark, ink: Ink) -> None:
    theme = ink.theme
    scored = mark.stage is not Stage.UNSCORED
    roomy = cell.width() > 12 * ink.line_px
    text = mark.stage.value if scored else "unscored" if roomy else "–"
    width = min(max(ink.width_px(text) + 10, 2 * ink.line_px), cell.width() - 2)
    chip = QRectF(cell.left() + 1, 1, width, cell.height() - 2)
    colour = theme.stage(mark.stage)
    if scored and not mark.proposed:
        painter.fillRect(chip, paint(colour))
        ink.write(painter, chip, text, theme.on(colour), CENTRE, ink.small_bold)
    else:
        painter.setPen(hairline(colour, Qt.PenStyle.DashLine if scored else Qt.PenStyle.DotLine))
        painter.drawRect(chip.adjusted(0, 0, -1, -1))
        ink.write(painter, chip, text, ink.legible(colour), CENTRE)
    rest = QRectF(chip.right() + 4, 0, cell.right() - chip.right() - 6, cell.height())
    for sign, words, ink_colour in _remarks(mark, ink, with_number=cell.width() > 7 * ink.line_px):
        if rest.width() < 6:
            break
        if sign:
            _paint_sign(painter, sign, rest, ink_colour, ink)
            rest.setLeft(rest.left() + 11)
        if words and (roomy or not sign):
            share = 0.4 if sign == "comment" and mark.flags else 1
            room = QRectF(
                rest.left(), 0, min(ink.width_px(words) + 1, rest.width() * share), rest.height()
            )
            ink.write(painter, room, words, ink_colour)
            rest.setLeft(room.right() + (10 if roomy else 4))


def _remarks(mark: EpochMark, ink: Ink, *, with_number: bool) -> list[tuple[str, str, str]]:
    theme = ink.theme
    count = f"{len(mark.flags)} flags: " if len(mark.flags) > 1 else ""
    remarks = [
        (with_number, ("", str(mark.index + 1), theme.muted)),
        (mark.unsure, ("unsure", "unsure", theme.warning)),
        (mark.comment, ("comment", mark.comment, theme.text)),
        (mark.flags, ("flag", count + " · ".join(mark.flags), theme.bad)),
    ]
    return [remark for present, remark in remarks if present]


def _paint_sign(painter: QPainter, sign: str, room: QRectF, colour: str, ink: Ink) -> None:
    """Drawn, since not every system has a font with these."""
    x, y = room.left(), room.center().y()
    if sign == "flag":
        corners = [(0, -5), (8, -2), (1.3, 1), (1.3, 5), (0, 5)]
    elif sign == "comment":
        corners = [(0, -4), (8, -4), (8, 2), (4, 2), (1, 5), (1, 2), (0, 2)]
    else:
        ink.write(painter, QRectF(x, 0, 10, room.height()), "?", colour, CENTRE, ink.small_bold)
        return
    fill_shape(painter, colour, *((x + dx, y + dy) for dx, dy in corners))


def describe_epoch(mark: EpochMark) -> list[str]:
    stage = "unscored" if mark.stage is Stage.UNSCORED else mark.stage.value
    state = (
        ", proposed" * (mark.proposed and mark.stage is not Stage.UNSCORED)
        + ", unsure" * mark.unsure
    )
    comment = [f"Comment: {mark.comment}"] if mark.comment else []
    return [f"Epoch {mark.index + 1}: {stage}{state}", *comment, *mark.flags]


def paint_tracks(painter: QPainter, frame: Frame, tracks: Sequence[Track], ink: Ink) -> None:
    height = (frame.axis_top - frame.rows_bottom) / max(len(tracks), 1)
    for place, track in enumerate(tracks):
        rect = QRectF(frame.time.left, frame.rows_bottom + place * height, frame.time.width, height)
        painter.setPen(hairline(ink.theme.border))
        painter.drawLine(QLineF(rect.topLeft(), rect.topRight()))
        paint_track(painter, frame.time, rect.adjusted(0, 2, 0, 0), track, ink)
        label = QRectF(4, rect.top(), rect.left() - 14, height)
        ink.write(painter, label, track.title, ink.theme.muted, RIGHT)


def paint_track(painter: QPainter, time: TimeScale, rect: QRectF, track: Track, ink: Ink) -> None:
    """A probability from 0 at the bottom to 1 at the top, hatched where it is silent."""
    values = peaks_by_column(track.values, track.rate_hz, time.span, round(rect.width()))
    paint_columns(painter, rect, values, ink.theme.hues["purple"], ink)


def paint_columns(
    painter: QPainter, rect: QRectF, values: Floats, colour: str, ink: Ink, opacity: float = 0.75
) -> None:
    """A bar for each column of pixels."""
    silent = np.isnan(values)
    for start, stop in zip(*find_runs(silent), strict=True):
        hatch(
            painter,
            QRectF(rect.left() + start, rect.top(), stop - start, rect.height()),
            ink.theme.border,
        )
    tops = rect.bottom() - np.clip(np.where(silent, 0, values), 0, 1) * rect.height()
    x = rect.left() + np.repeat(np.arange(len(values) + 1.0), 2)
    y = np.concatenate([[rect.bottom()], np.repeat(np.round(tops), 2), [rect.bottom()]])
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(paint(colour, opacity))
    painter.drawPolygon(polyline(x, y))
    painter.restore()
