"""The night on one time axis: stages, flags, spectrogram, events, oxygen and heart rate."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sleepreview.analysis.indices import DETECTED
from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Kind
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, Stage
from sleepreview.measures.scored_kinds import GROUPS
from sleepreview.reports.colours import ACCENT, BAD, INK, MUTED, RULE, WASH
from sleepreview.reports.drawing import LABEL_PT, new_figure, png
from sleepreview.reports.findings import Findings
from sleepreview.signals.spectrogram import Spectrogram, night_spectrogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = (Stage.W, Stage.R, Stage.SLEEP, Stage.NREM, Stage.N1, Stage.N2, Stage.N3)
_EVENT_ROWS = {
    Kind.AROUSAL: ("Arousals", "#c4420a"),
    Kind.APNEA: ("Apneas", "#b8538f"),
    Kind.HYPOPNEA: ("Hypopneas", "#3a9ad3"),
    Kind.DESATURATION: ("Desaturations", ACCENT),
    Kind.LEG_MOVEMENT: ("Leg movements", "#009268"),
}
_MARGIN_EPOCHS = 60
_TICK_STEPS_S = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)


def night_figure(findings: Findings, saturation: Floats, progress: Progress) -> tuple[bytes, str]:
    """A PNG and its caption. Rows for which the night has nothing are left out."""
    recording = findings.recording
    rows: list[tuple[float, Callable[[Axes], None]]] = [(1.5, partial(_stages, findings))]
    caption = ["R is in red, and any unscored time in grey."]
    caption += ["▼ is an open flag."] if findings.checked.flags else []
    try:
        spectrogram = night_spectrogram(recording, progress)
    except Unavailable as lack:
        caption.append(str(lack))
    else:
        rows.append((0.95, partial(_spectrogram, spectrogram)))
        caption.append(f"The spectrogram is of {spectrogram.channel}; lighter is more power.")
    if kinds := _event_kinds(findings):
        rows.append((0.14 * len(kinds) + 0.05, partial(_events, findings, kinds)))
        caption += ["* Detected, and not all reviewed."] if any(kinds.values()) else []
    if np.isfinite(saturation).any():
        rows.append((0.55, partial(_curve, "SpO₂ (%)", saturation, 1)))
    if np.isfinite(rate := findings.checked.signals.get("HR", np.empty(0))).any():
        rows.append((0.45, partial(_curve, "Heart\n(bpm)", rate, EPOCH_S)))
    heights = [height for height, _ in rows]
    figure = new_figure(sum(heights) + 0.5)
    figure.get_layout_engine().set(h_pad=0.02, hspace=0)  # type: ignore[union-attr, call-arg]
    panels = figure.subplots(len(rows), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for axes, (_, draw) in zip(panels, rows, strict=True):
        draw(axes)
    start_s, stop_s = _shown_s(findings)
    _time_axis(panels[-1], recording, start_s, stop_s)
    if stop_s - start_s < recording.duration_s - EPOCH_S:
        caption.append(f"{(stop_s - start_s) / 3600:.1f} h of the recording are shown.")
    return png(figure), " ".join(caption)


def time_text(recording: Recording, time_s: float, *, seconds: bool = True) -> str:
    """The time of day, or the time from the start where the recording has no clock."""
    total_s = round(time_s + _clock_s(recording))
    hours = total_s // 3600 % 24 if recording.start else total_s // 3600
    return f"{hours:02}:{total_s // 60 % 60:02}" + f":{total_s % 60:02}" * seconds


def _clock_s(recording: Recording) -> int:
    start = recording.start
    return start.hour * 3600 + start.minute * 60 + start.second if start else 0


def _shown_s(findings: Findings) -> tuple[float, float]:
    """What is scored, but not the hours of daytime wake around the night."""
    hypnogram = findings.scoring.hypnogram
    scored, asleep = np.flatnonzero(hypnogram.scored()), hypnogram.sleep_period()
    first, last = (scored[0], scored[-1]) if len(scored) else (0, len(hypnogram) - 1)
    if asleep and last - first > 12 * 3600 / EPOCH_S:
        first, last = max(first, asleep[0] - _MARGIN_EPOCHS), min(last, asleep[-1] + _MARGIN_EPOCHS)
    return float(first * EPOCH_S), float((last + 1) * EPOCH_S)


def _time_axis(axes: "Axes", recording: Recording, start_s: float, stop_s: float) -> None:
    step_s = next((s for s in _TICK_STEPS_S if (stop_s - start_s) / s <= 11), _TICK_STEPS_S[-1])
    first_s = math.ceil((start_s + _clock_s(recording)) / step_s) * step_s - _clock_s(recording)
    ticks_s = np.arange(first_s, stop_s + 1, step_s)
    axes.set_xticks(ticks_s, [time_text(recording, t, seconds=step_s < 60) for t in ticks_s])
    axes.set_xlim(start_s, stop_s)
    axes.set_xlabel("Time of day" if recording.start else "Time from the start (h:min)")


def _stages(findings: Findings, axes: "Axes") -> None:
    scoring = findings.scoring
    levels = _levels(set(scoring.hypnogram))
    heights = [levels.index(s) if s in levels else np.nan for s in scoring.hypnogram]
    edges_s = np.arange(len(heights) + 1) * EPOCH_S
    axes.stairs(heights, edges_s, baseline=None, color=INK, linewidth=0.7, zorder=3)
    for stage, start, stop in scoring.hypnogram.bouts():
        if stage is Stage.R:
            axes.hlines(
                levels.index(stage), edges_s[start], edges_s[stop], BAD, linewidth=3.2, zorder=4
            )
        elif stage is Stage.UNSCORED:
            axes.axvspan(*edges_s[[start, stop]], color=RULE, linewidth=0)
    flagged_s = [(flag.index + 0.5) * EPOCH_S for flag in findings.checked.flags]
    axes.plot(flagged_s, [-0.55] * len(flagged_s), "v", color="#c48400", markersize=2.5)
    lights = (
        ("Lights off", scoring.lights_off_s, "left"),
        ("Lights on", scoring.lights_on_s, "right"),
    )
    start_s, stop_s = _shown_s(findings)
    for name, time_s, side in lights:
        if time_s is not None and start_s <= time_s <= stop_s:
            axes.axvline(time_s, color=MUTED, linewidth=0.7, linestyle="--")
            place = axes.get_xaxis_transform()
            axes.text(time_s, 1.02, name, transform=place, size=LABEL_PT - 1, color=MUTED, ha=side)
    axes.set_yticks(range(len(levels)), levels)
    axes.set_ylim(len(levels) - 0.6, -0.9)
    axes.grid(axis="y", color=WASH, linewidth=0.6)


def _levels(used: set[Stage]) -> list[Stage]:
    """The five stages, but for those that a coarser one stands in for."""
    usual = {stage for stage in AASM_STAGES if not any(other.covers(stage) for other in used)}
    return [stage for stage in _LEVELS if stage in used | usual]


def _spectrogram(spectrogram: Spectrogram, axes: "Axes") -> None:
    hz = spectrogram.frequencies_hz
    extent = (0, len(spectrogram.shades) * EPOCH_S, hz[0], hz[-1])
    axes.imshow(spectrogram.shades.T, "magma", origin="lower", aspect="auto", extent=extent)
    axes.set_ylabel("EEG (Hz)")


def _event_kinds(findings: Findings) -> dict[Kind, bool]:
    """Each kind that was scored or looked for, and whether a detector supplied it."""
    sources = {k: s for group, s in findings.indices.sources.items() for k in GROUPS[group]}
    return {kind: sources[kind] == DETECTED for kind in _EVENT_ROWS if sources[kind]}


def _events(findings: Findings, kinds: dict[Kind, bool], axes: "Axes") -> None:
    for row, kind in enumerate(kinds):
        onsets_s = findings.indices.events.of_kind(kind).onset_s
        axes.vlines(onsets_s, row - 0.38, row + 0.38, _EVENT_ROWS[kind][1], linewidth=0.45)
    labels = [_EVENT_ROWS[kind][0] + "*" * detected for kind, detected in kinds.items()]
    axes.set_yticks(range(len(kinds)), labels)
    axes.set_ylim(len(kinds) - 0.4, -0.6)


def _curve(title: str, values: Floats, step_s: float, axes: "Axes") -> None:
    axes.plot((np.arange(len(values)) + 0.5) * step_s, values, color=ACCENT, linewidth=0.5)
    axes.set_ylabel(title)
    axes.locator_params(axis="y", nbins=3, integer=True)
    axes.grid(axis="y", color=WASH, linewidth=0.6)
