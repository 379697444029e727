"""The waves of a page, with each row's label, scale and guides."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from sleepreview.domain.arrays import Floats
from sleepreview.domain.recording import ScaleOrigin
from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role
from sleepreview.gui.views.ink import Ink, Word, hairline, paint, polyline
from sleepreview.gui.views.scene import Frame
from sleepreview.workspace.event_display import number
from sleepreview.workspace.shown_row import Curve, ShownRow, readings, round_step

SLOW_WAVE_GUIDE_UV = 37.5

# How far a wave may swing into its neighbours' rows. A big K-complex needs the room; a burst of
# muscle would only hide them.
_FREE_ROLES = (*EEG_ROLES, *EOG_ROLES)
_EEG_REACH_ROWS = 1.25
_OTHER_REACH_ROWS = 0.2
_DENSE_ROLES = (Role.CHIN, Role.LEG, Role.SNORE)
_LEVEL_INSET_PX = 3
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
    """A thicker line is a hairline drawn again a pixel away: far quicker than a wide pen."""
    pixel = 1 / painter.device().devicePixelRatioF()
    painter.save()
    # Muscle is a dense band, which smoothing only makes slower to draw.
    dense = wave.shown.row.role in _DENSE_ROLES and not wave.shown.is_level
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not dense)
    painter.setPen(hairline(colour))
    # To the middle of a pixel, or a flat line would be smeared over two.
    painter.translate(0, 0.5 * pixel)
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
    taken, cramped = frame.time.left, wave.rect.height() < 2 * ink.line_px
    for time_s, value in readings(
        wave.curve, frame.time.span, int(wave.rect.width() / _READING_PX)
    ):
        word, y = ink.word(f"{value:.0f}", tiny=cramped), wave.y(value)
        width, height = word.size.width(), word.size.height()
        left = frame.time.x(time_s) - width / 2
        if left >= taken and left + width <= frame.time.right:
            top = y if y < wave.rect.center().y() else y - height
            ink.stamp(painter, word, left, top, ink.theme.text)
            taken = left + width + 6


def paint_label(painter: QPainter, wave: Wave, ink: Ink, *, selected: bool) -> None:
    """The name, and under it what there is room for: unusual filters, the scale bar's value."""
    theme = ink.theme
    cell = QRectF(0, wave.rect.top(), wave.rect.left(), wave.rect.height())
    if selected:
        painter.fillRect(cell, paint(theme.selection))
        painter.fillRect(QRectF(0, cell.top(), 3, cell.height()), paint(theme.accent))
    room_px = cell.width() - 10
    name = _fitted_name(wave.shown.title, room_px, ink)
    lines = [(name, wave_colour(wave.shown, ink))]
    scale = ink.word(_scale_text(painter, wave, ink), tiny=cell.height() < 2.4 * ink.line_px)
    extras = [(scale, theme.muted)]
    if wave.shown.has_unusual_band:
        # A filter that was left on hides waves without a trace, so it comes before the scale.
        band = replace(wave.shown.filters, notch_hz=0)
        extras.insert(0, (ink.word(str(band), tiny=True), theme.warning))
    for extra in extras:
        if sum(word.size.height() for word, _ in (*lines, extra)) <= cell.height() + 3:
            lines.append(extra)
    top = cell.center().y() - sum(word.size.height() - 1 for word, _ in lines) / 2
    for word, colour in lines:
        ink.stamp(painter, word, room_px + 2 - word.size.width(), top, colour)
        top += word.size.height() - 1


def _fitted_name(label: str, width_px: float, ink: Ink) -> Word:
    """In a narrow margin a name gives up its bold first, then its size, then its middle."""
    for word in (ink.word(label, bold=True), ink.word(label), ink.word(label, tiny=True)):
        if word.size.width() <= width_px:
            return word
    return ink.word(ink.metrics.elidedText(label, Qt.TextElideMode.ElideMiddle, width_px))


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
    about = "≈" * (shown.channel.scale_origin is ScaleOrigin.ESTIMATED)
    return f"{'−↑ ' * shown.row.negative_up}{about}{number(size)} {shown.unit}"


def _paint_bar(painter: QPainter, wave: Wave, low: float, high: float, ink: Ink) -> None:
    x, ends = wave.rect.left() - 4, (wave.y(low), wave.y(high))
    painter.setPen(hairline(ink.theme.muted))
    caps = [QLineF(x - 2, y, x, y) for y in ends]
    painter.drawLines([QLineF(QPointF(x, ends[0]), QPointF(x, ends[1])), *caps])
