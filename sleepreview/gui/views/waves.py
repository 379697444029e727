"""The waves of a page, with each row's label, scale and guides."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPolygonF

from sleepreview.domain.arrays import Floats
from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role
from sleepreview.gui.views.ink import RIGHT, Ink, hairline, paint, polyline
from sleepreview.gui.views.scene import Frame
from sleepreview.workspace.event_display import number
from sleepreview.workspace.shown_row import Curve, ShownRow, readings, round_step

SLOW_WAVE_GUIDE_UV = 37.5

# How far a wave may swing into its neighbours' rows. A big K-complex needs the room; a burst of
# muscle would only hide them.
_FREE_ROLES = (*EEG_ROLES, *EOG_ROLES)
_EEG_REACH_ROWS = 1.25
_OTHER_REACH_ROWS = 0.2
_LEVEL_INSET_PX = 3
_BOLD_WIDTH = 1.16
_READING_PX = 46
_HUES = {
    **dict.fromkeys(EOG_ROLES, "blue"),
    **dict.fromkeys((Role.CHIN, Role.LEG), "green"),
    **dict.fromkeys((Role.ECG, Role.PULSE, Role.SPO2), "vermilion"),
    **dict.fromkeys((Role.AIRFLOW, Role.NASAL_PRESSURE), "blue"),
}


@dataclass(frozen=True, eq=False)
class Wave:
    """A row's curve, laid out in `rect`."""

    shown: ShownRow
    curve: Curve
    rect: QRectF
    polylines: tuple[QPolygonF, ...]

    def y(self, value: float) -> float:
        return float(_heights(np.array(value), self.shown, self.curve, self.rect))


def lay_out_wave(shown: ShownRow, frame: Frame, position: int, pixel_ratio: float) -> Wave:
    time, rect = frame.time, frame.row(position)
    curve = shown.curve(time.span, round(time.width * pixel_ratio))
    free = shown.row.role in _FREE_ROLES
    reach = (
        0 if shown.is_level else rect.height() * (_EEG_REACH_ROWS if free else _OTHER_REACH_ROWS)
    )
    polylines = tuple(
        polyline(
            time.left + (line.times_s - time.span.start_s) * time.px_per_s,
            np.clip(
                _heights(line.values, shown, curve, rect), rect.top() - reach, rect.bottom() + reach
            ),
        )
        for line in curve.lines
    )
    return Wave(shown, curve, rect, polylines)


def _heights(values: Floats, shown: ShownRow, curve: Curve, rect: QRectF) -> Floats:
    inset = _LEVEL_INSET_PX if shown.is_level else 0
    px_per_unit = (rect.height() - 2 * inset) / (curve.top - curve.bottom or 1.0)
    return rect.bottom() - inset - (values - curve.bottom) * px_per_unit


def wave_colour(shown: ShownRow, ink: Ink) -> str:
    hue = _HUES.get(shown.row.role)
    return shown.row.colour or (ink.legible(ink.theme.hues[hue]) if hue else ink.theme.trace)


def paint_wave(painter: QPainter, wave: Wave, colour: str, *, bold: bool = False) -> None:
    """Thicker lines are hairlines drawn again a pixel away, which is far quicker than a wide pen."""
    pixel = 1 / painter.device().devicePixelRatioF()
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(hairline(colour))
    for _ in range(1 + bold + (pixel < 0.6)):
        for points in wave.polylines:
            painter.drawPolyline(points)
        painter.translate(0.6 * pixel, 0.6 * pixel)
    painter.restore()


def paint_guides(painter: QPainter, wave: Wave, ink: Ink) -> None:
    """A wave that crosses both is over 75 µV from peak to peak."""
    middle = (wave.curve.top + wave.curve.bottom) / 2
    heights = [wave.y(middle + sign * SLOW_WAVE_GUIDE_UV) for sign in (-1, 1)]
    painter.setPen(hairline(ink.theme.accent, Qt.PenStyle.DashLine, 0.6))
    painter.drawLines([QLineF(wave.rect.left(), y, wave.rect.right(), y) for y in heights])


def paint_readings(painter: QPainter, wave: Wave, frame: Frame, ink: Ink) -> None:
    """Numbers along SpO2 and pulse."""
    taken = frame.time.left
    for time_s, value in readings(
        wave.curve, frame.time.span, int(wave.rect.width() / _READING_PX)
    ):
        text, y = f"{value:.0f}", wave.y(value)
        left = frame.time.x(time_s) - ink.width_px(text) / 2
        if left < taken or left + ink.width_px(text) > frame.time.right:
            continue
        top = y + 1 if y < wave.rect.center().y() else y - ink.line_px - 1
        rect = QRectF(left, top, ink.width_px(text) + 1, ink.line_px)
        ink.write(painter, rect, text, ink.theme.text)
        taken = rect.right() + 4


def paint_label(painter: QPainter, wave: Wave, ink: Ink, *, selected: bool) -> None:
    """The name, and under it the value of the scale bar beside it."""
    theme = ink.theme
    cell = QRectF(0, wave.rect.top(), wave.rect.left(), wave.rect.height())
    if selected:
        painter.fillRect(cell, paint(theme.selection))
        painter.fillRect(QRectF(0, cell.top(), 3, cell.height()), paint(theme.accent))
    two_lines = cell.height() >= 2 * ink.line_px
    top = cell.center().y() - ink.line_px * (1 if two_lines else 0.5)
    line = QRectF(3, round(top), cell.width() - 11, ink.line_px)
    name, font = _fitted_name(wave.shown.row.label, line.width(), ink)
    ink.write(painter, line, name, wave_colour(wave.shown, ink), RIGHT, font)
    if two_lines:
        text = _scale_text(painter, wave, ink)
        ink.write(painter, line.translated(0, ink.line_px), text, theme.muted, RIGHT)


def _fitted_name(label: str, width_px: float, ink: Ink) -> tuple[str, QFont]:
    """In a narrow margin a name gives up its bold first, and then a prefix such as `EEG`."""
    if ink.width_px(label) * _BOLD_WIDTH <= width_px:
        return label, ink.small_bold
    kind, _, rest = label.partition(" ")
    shortens = ink.width_px(label) > width_px and kind in ("EEG", "EOG", "EMG", "Resp")
    return rest if shortens and rest else label, ink.small


def _scale_text(painter: QPainter, wave: Wave, ink: Ink) -> str:
    shown, curve = wave.shown, wave.curve
    if shown.is_level:
        low, high = sorted((curve.bottom, curve.top))
        _paint_bar(painter, wave, low, high, ink)
        return f"{number(low)}{' to ' if low < 0 else '–'}{number(high)} {shown.unit}"
    middle = (curve.top + curve.bottom) / 2
    scale = abs(curve.top - curve.bottom)
    size = round_step(scale / 2, -1, inclusive=True)
    if (
        shown.row.role in _FREE_ROLES
        and shown.unit == "µV"
        and 0.08 <= 2 * SLOW_WAVE_GUIDE_UV / scale <= 0.8
    ):
        size = 2 * SLOW_WAVE_GUIDE_UV
    _paint_bar(painter, wave, middle - size / 2, middle + size / 2, ink)
    return f"{'−↑ ' if shown.row.negative_up else ''}{number(size)} {shown.unit}"


def _paint_bar(painter: QPainter, wave: Wave, low: float, high: float, ink: Ink) -> None:
    x, ends = wave.rect.left() - 4, (wave.y(low), wave.y(high))
    painter.setPen(hairline(ink.theme.muted))
    caps = [QLineF(x - 2, y, x, y) for y in ends]
    painter.drawLines([QLineF(QPointF(x, ends[0]), QPointF(x, ends[1])), *caps])
