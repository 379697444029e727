"""Desaturations, each from the last second before the fall to its lowest point."""

from collections.abc import Iterator

import numpy as np

from sleepreview.detectors.breathing.reading import Findings, Stretch, read_steps
from sleepreview.detectors.breathing.settings import OxygenSettings
from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Event, Kind
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.signals.filters import moving_median, without_nan
from sleepreview.signals.runs import find_runs, runs_mask, widened

_HIGHEST_PCT = 100.5
_USUAL_FROM_PCT = 70
_SETTLING_S = 2
_BRIDGED_S = 8
_RESTING_S = 20
_STUCK_S = 3600
_ROUNDING_PCT = 1e-3


def find_desaturations(
    recording: Recording, stretch: Stretch, settings: OxygenSettings
) -> Findings:
    channels = recording.with_role(Role.SPO2)
    if not channels:
        raise Unavailable("There is no SpO2 channel.")
    readings = {c.label: cleaned_saturation(read_steps(c, stretch, 1), settings) for c in channels}
    known = {label: np.isfinite(spo2).mean() for label, spo2 in readings.items()}
    if not any(known.values()):
        raise Unavailable(f"{', '.join(known)} holds no saturation in percent.")
    label = next(label for label in known if known[label] >= 0.8 * max(known.values()))
    spo2 = readings[label]
    events: list[Event] = []
    for start, stop in zip(*find_runs(np.isfinite(spo2)), strict=True):
        for peak, nadir in _falls(spo2[start:stop], settings):
            high, low = spo2[start + peak], spo2[start + nadir]
            span_s = start + peak, start + nadir
            measured = {"drop_pct": high - low, "nadir_pct": low}
            events.append(stretch.event(Kind.DESATURATION, span_s, label, "", **measured))
    return Findings(events, np.isfinite(spo2))


def cleaned_saturation(values: Floats, settings: OxygenSettings) -> Floats:
    """Percent each second, NaN in dropouts."""
    nothing = np.full(len(values), np.nan)
    live = values[values > 0]
    if len(live) and np.percentile(live, 90) <= _HIGHEST_PCT / 100:
        values = 100 * values
    lost = ~((values >= settings.lowest_pct) & (values <= _HIGHEST_PCT))
    # A signal in other units strays through this range now and then.
    if lost.all() or np.median(values[~lost]) < _USUAL_FROM_PCT or (~lost).sum() < len(live) / 10:
        return nothing
    changes = np.abs(np.diff(values, prepend=values[0]))
    lost |= changes > settings.jump_pct
    lost |= runs_mask(*find_runs(changes == 0, shortest=_STUCK_S), len(values))
    lost = widened(lost, _SETTLING_S, _SETTLING_S)
    if lost.all():
        return nothing
    smooth = moving_median(without_nan(np.where(lost, np.nan, values)), 3)
    # Most oximeters give whole percents, which a file stores only nearly.
    whole = np.mean(changes[~lost] == 0) > 0.5 and not _in_tenths(smooth[~lost])
    starts, stops = find_runs(lost)
    sides = smooth[np.maximum(starts - 1, 0)], smooth[np.minimum(stops, len(smooth) - 1)]
    # A brief dropout is bridged, unless the reading comes back at another level.
    kept = (stops - starts > _BRIDGED_S) | (np.abs(sides[0] - sides[1]) > settings.jump_pct)
    known = ~runs_mask(starts[kept], stops[kept], len(lost))
    return np.where(known, np.round(smooth.astype(float), 0 if whole else 1), np.nan)


def _in_tenths(values: Floats) -> bool:
    return bool(np.mean(np.abs(values - np.round(values)) > 0.35) > 0.15)


def _falls(spo2: Floats, settings: OxygenSettings) -> Iterator[tuple[int, int]]:
    shortest_s, longest_s = settings.fall_s
    for peak, nadir in _peaks_and_nadirs(spo2, settings.recovery_pct):
        # A slow drift may lead into the fall, and is no part of it.
        first = max(peak, nadir - int(longest_s))
        start = nadir - int(spo2[first : nadir + 1][::-1].argmax())
        resting = start + int(np.flatnonzero(spo2[start : nadir + 1] >= spo2[start] - 1)[-1])
        if resting - start > _RESTING_S:
            start = resting
        deep = spo2[start] - spo2[nadir] >= settings.drop_pct - _ROUNDING_PCT
        if deep and nadir - start >= shortest_s:
            yield start, nadir


def _peaks_and_nadirs(spo2: Floats, turn_pct: float) -> Iterator[tuple[int, int]]:
    """A fall that never turns is left out: it ends in a dropout, or is a new level."""
    turn_pct -= _ROUNDING_PCT
    changes = np.flatnonzero(np.diff(spo2, prepend=np.inf))
    peak = nadir = 0
    high = low = float(spo2[0])
    for at, value in zip(changes.tolist(), spo2[changes].tolist(), strict=True):
        turned = value - low >= turn_pct and high - low >= turn_pct
        if turned:
            yield peak, nadir
        if turned or value >= high:
            peak, nadir, high, low = at, at, value, value
        elif value < low:
            nadir, low = at, value
