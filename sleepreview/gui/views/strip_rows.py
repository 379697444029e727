"""The rows of the night strip. Each paints itself, and says what it holds at an epoch."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Events, Kind, kind_name
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, Stage
from sleepreview.gui.views.ink import CENTRE, Ink, fill_shape, hairline, hatch, paint
from sleepreview.gui.views.scene import TimeScale, epoch_span
from sleepreview.gui.views.timeline import paint_columns, paint_track
from sleepreview.signals.runs import find_runs
from sleepreview.signals.spectrogram import Spectrogram
from sleepreview.workspace.layers import Marker, Track
from sleepreview.workspace.overview import covered_columns, peaks_by_column

LEVELS = (Stage.W, Stage.R, Stage.N1, Stage.N2, Stage.N3)
# A coarse stage spans the levels of those that it covers.
_LEVEL_SPANS = {
    **{stage: (level, 1) for level, stage in enumerate(LEVELS)},
    Stage.NREM: (2, 3),
    Stage.SLEEP: (1, 4),
}
# Lightness rises evenly, so the picture reads the same without its colour.
_POWER_COLOURS = np.array(
    [[12, 16, 48], [44, 70, 140], [32, 146, 140], [130, 208, 80], [253, 235, 90]]
)

Lanes = tuple[tuple[tuple[str, Events], ...], ...]

EVENT_LANES = (
    (Kind.AROUSAL,),
    (Kind.RERA, Kind.HYPOPNEA, Kind.APNEA),
    (Kind.DESATURATION,),
    (Kind.LEG_MOVEMENT,),
    (Kind.ARTEFACT, Kind.MOVEMENT),
)


@dataclass(frozen=True)
class StripRow(ABC):
    """`lines` are its least and usual height, in lines of small print. Equal rows look alike."""

    title: str
    lines: tuple[float, float]

    @abstractmethod
    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None: ...

    def describe(self, index: int) -> str:
        return ""


@dataclass(frozen=True)
class NoticeRow(StripRow):
    text: str

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        ink.write(painter, rect, self.text, ink.theme.muted, CENTRE)


@dataclass(frozen=True)
class SpectrogramRow(StripRow):
    spectrogram: Spectrogram

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        shades = self.spectrogram.shades.T[::-1]
        stops = np.linspace(0, 1, len(_POWER_COLOURS))
        colours = [np.interp(np.linspace(0, 1, 256), stops, part) for part in _POWER_COLOURS.T]
        table = np.column_stack([*colours, np.full(256, 255)]).astype(np.uint8)
        pixels = np.ascontiguousarray(table[(np.nan_to_num(shades) * 255).astype(np.uint8)])
        pixels[np.isnan(shades)] = 0
        height, count = shades.shape
        image = QImage(pixels.data, count, height, QImage.Format.Format_RGBA8888_Premultiplied)
        left, right = time.x(0), time.x(count * EPOCH_S)
        if right - left < count:
            smooth = Qt.TransformationMode.SmoothTransformation
            image = image.scaled(round(right - left), height, mode=smooth)
        rows = round(rect.height() * painter.device().devicePixelRatioF())
        image = image.scaled(image.width(), rows, mode=Qt.TransformationMode.SmoothTransformation)
        hatch(painter, rect, ink.theme.border)
        painter.drawImage(QRectF(left, rect.top(), right - left, rect.height()), image)

    def describe(self, index: int) -> str:
        hz = self.spectrogram.frequencies_hz
        return f"power from {hz[0]:.1f} Hz at the bottom to {hz[-1]:.0f} Hz at the top"


@dataclass(frozen=True)
class HypnogramRow(StripRow):
    """A person's stages are solid. A program's are pale, except at the indices `by_person`."""

    hypnogram: Hypnogram
    proposed: bool = False
    by_person: Collection[int] = ()
    differences: Sequence[int] = ()

    def paint_differences(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        theme = ink.theme
        marks = [_epochs(time, rect, index, 1) for index in self.differences]
        _fill(painter, marks, theme.tint(theme.bad, 0.2))
        _fill(painter, [QRectF(m.left(), m.top(), m.width(), 2) for m in marks], theme.bad)

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        theme = ink.theme
        self.paint_differences(painter, time, rect, ink)
        plot = rect.adjusted(0, 3 if rect.height() > 2 * ink.line_px else 0, 0, -1)
        bars: dict[Stage, list[QRectF]] = {stage: [] for stage in _LEVEL_SPANS}
        risers, last = [], None
        for stage, start, stop in self.hypnogram.bouts():
            if stage is Stage.UNSCORED:
                hatch(painter, _epochs(time, rect, start, stop - start), theme.border)
                last = None
                continue
            bar = _bar(_epochs(time, plot, start, stop - start), stage)
            bars[stage].append(bar)
            if last is not None:
                risers.append(QLineF(bar.left(), last.center().y(), bar.left(), bar.center().y()))
            last = bar
        painter.setPen(hairline(theme.muted, opacity=0.4))
        painter.drawLines(risers)
        for stage, rects in bars.items():
            colour = theme.stage(stage)
            _fill(
                painter,
                rects,
                theme.tint(colour, 0.68 if theme.dark else 0.6) if self.proposed else colour,
            )
        for index in self.by_person:
            if (stage := self.hypnogram[index]) is not Stage.UNSCORED:
                _fill(painter, [_bar(_epochs(time, plot, index, 1), stage)], theme.stage(stage))

    def describe(self, index: int) -> str:
        stage = self.hypnogram[index] if index < len(self.hypnogram) else Stage.UNSCORED
        differs = ", differs" * (index in self.differences)
        return "unscored" if stage is Stage.UNSCORED else stage.value + differs


@dataclass(frozen=True)
class DensityRow(StripRow):
    """The stages' probabilities, stacked with wake on top. A column of one colour is sure."""

    opinion: Opinion

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        stages, probabilities = self.opinion.stages, self.opinion.probabilities
        downwards = sorted(range(len(stages)), key=lambda column: _LEVEL_SPANS[stages[column]])
        for place, column in enumerate(downwards):
            share = probabilities[:, downwards[place:]].sum(axis=1)
            colour = ink.theme.stage(stages[column])
            paint_columns(painter, rect, _by_column(share, time), colour, ink, opacity=1.0)

    def describe(self, index: int) -> str:
        if index >= len(self.opinion.probabilities) or np.isnan(self.opinion.confidence[index]):
            return "no opinion"
        pairs = zip(self.opinion.probabilities[index].tolist(), self.opinion.stages, strict=True)
        return ", ".join(f"{stage} {p:.0%}" for p, stage in sorted(pairs)[::-1] if p >= 0.05)


@dataclass(frozen=True)
class OpinionRow(DensityRow):
    """The likeliest stage at its level, as faint as the model is unsure."""

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        hypnogram, plot = self.opinion.hypnogram, rect.adjusted(0, 1, 0, -1)
        sure = np.digitize(self.opinion.confidence, (0.6, 0.8))
        for start, stop in zip(*find_runs(~hypnogram.scored()), strict=True):
            hatch(painter, _epochs(time, rect, start, stop - start), ink.theme.border)
        for stage in self.opinion.stages:
            here = np.fromiter((found is stage for found in hypnogram), bool)
            for level, share in enumerate((0.3, 0.6, 1.0)):
                runs = zip(*find_runs(here & (sure == level)), strict=True)
                bars = [_bar(_epochs(time, plot, a, b - a), stage) for a, b in runs]
                _fill(painter, bars, ink.theme.tint(ink.theme.stage(stage), share))


@dataclass(frozen=True)
class TrackRow(StripRow):
    track: Track

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        paint_track(painter, time, rect.adjusted(0, 1, 0, 0), self.track, ink)

    def describe(self, index: int) -> str:
        [peak] = peaks_by_column(self.track.values, self.track.rate_hz, epoch_span(index), 1)
        return "no value" if np.isnan(peak) else f"up to {peak:.0%}"


@dataclass(frozen=True)
class EventsRow(StripRow):
    """A thin lane for each group of kinds."""

    lanes: Lanes = field(repr=False)

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        height = (rect.height() - 1) / max(len(self.lanes), 1)
        for place, lane in enumerate(self.lanes):
            top = rect.top() + 1 + round(place * height)
            for kind, events in lane:
                runs = find_runs(covered_columns(events, time.span, round(rect.width())))
                ticks = [
                    QRectF(rect.left() + start, top, stop - start, max(round(height) - 1, 1))
                    for start, stop in zip(*(run.tolist() for run in runs), strict=True)
                ]
                _fill(painter, ticks, ink.theme.kind(kind))

    def describe(self, index: int) -> str:
        span = epoch_span(index)
        found = (kind for lane in self.lanes for kind, events in lane if events.overlapping(*span))
        return ", ".join(map(kind_name, found))


@dataclass(frozen=True)
class MarksRow(StripRow):
    """Flags are bars as tall as they are grave. The other marks each have a shape."""

    flags: tuple[Marker, ...]
    unsure: Collection[int]
    commented: Collection[int]
    restaged: Collection[int]

    def paint(self, painter: QPainter, time: TimeScale, rect: QRectF, ink: Ink) -> None:
        theme, bars = ink.theme, []
        for flag in self.flags:
            bars.append(bar := _epochs(time, rect, flag.index, 1))
            bar.setTop(bar.bottom() - round((bar.height() - 1) * (0.3 + 0.7 * flag.severity)))
        _fill(painter, bars, theme.tint(theme.bad, 0.75))
        y, r = rect.center().y(), min(rect.height() / 2, 4.5)
        for indices, colour, corners in (
            (self.commented, theme.text, ((-1, -1), (1, -1), (1, 0.4), (0, 0.4), (-1, 1))),
            (self.unsure, theme.warning, ((0, -1), (1, 0), (0, 1), (-1, 0))),
            (self.restaged, theme.accent, ((0, -1), (1, 1), (-1, 1))),
        ):
            for x in {round(time.x((index + 0.5) * EPOCH_S)) for index in indices}:
                fill_shape(painter, colour, *((x + dx * r, y + dy * r) for dx, dy in corners))

    def describe(self, index: int) -> str:
        return "restaged by the last edit of an event" * (index in self.restaged)


def _epochs(time: TimeScale, rect: QRectF, index: int, count: int) -> QRectF:
    """At least a pixel wide, and off the plot if the epochs are."""
    left, right = (round(time.x(edge_s)) for edge_s in epoch_span(index, count))
    return QRectF(left, rect.top(), max(right - left, 1), rect.height())


def _bar(column: QRectF, stage: Stage) -> QRectF:
    level, count = _LEVEL_SPANS[stage]
    level_px = column.height() / len(AASM_STAGES)
    inset = round(level_px * 0.18) if level_px > 5 else 0
    top = round(column.top() + level * level_px) + inset
    return QRectF(column.left(), top, column.width(), max(round(count * level_px) - 2 * inset, 2))


def _by_column(values: Floats, time: TimeScale) -> Floats:
    """The value of the epoch at each column's middle."""
    columns = round(time.width)
    times_s = time.span.start_s + (np.arange(columns) + 0.5) / time.px_per_s
    indices = np.minimum(times_s // EPOCH_S, len(values)).astype(np.intp)
    return np.append(values, np.nan)[indices]


def _fill(painter: QPainter, rects: list[QRectF], colour: str) -> None:
    if rects:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(paint(colour))
        painter.drawRects(rects)
