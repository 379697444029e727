"""Leg movements: bursts of the tibialis EMG above its resting level."""

from collections.abc import Iterator

import numpy as np

from sleepreview.detectors.breathing.reading import Findings, Stretch, step_means
from sleepreview.detectors.breathing.settings import LegSettings
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Event, Kind
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.signals.filters import (
    moving_median,
    moving_percentile,
    without_mains,
    without_nan,
)
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ, Fault, waveform_faults
from sleepreview.signals.runs import find_runs, reduce_runs, widened

_STEPS_PER_S = 20
_LOW_HZ = 10.0
_MARGIN_S = 2
# A median just shorter than the briefest movement takes out the heartbeat's spikes.
_SMOOTHING_STEPS = 9
_RISEN_STEPS = 5
_REST_S, _REST_PERCENTILE = 61, 30
_MOST_LEGS = 4


def find_leg_movements(recording: Recording, stretch: Stretch, settings: LegSettings) -> Findings:
    legs = recording.with_role(Role.LEG)[:_MOST_LEGS]
    if not legs:
        raise Unavailable("There is no leg EMG channel.")
    labels = ", ".join(leg.label for leg in legs)
    legs = [leg for leg in legs if leg.rate_hz >= LOWEST_WAVEFORM_RATE_HZ]
    if not legs:
        raise Unavailable(f"The leg EMG ({labels}) is stored too slowly to measure microvolts.")
    events: list[Event] = []
    usable = np.zeros(stretch.seconds, bool)
    for leg in legs:
        level_uv, good = _level(leg, stretch)
        if good.mean() > 0.1:
            usable |= good
            events += _movements(leg.label, level_uv, good, stretch, settings)
    if not usable.any():
        raise Unavailable(f"The leg EMG ({labels}) is flat or swamped by mains.")
    return Findings(events, usable)


def _level(leg: Channel, stretch: Stretch) -> tuple[Floats, Bools]:
    """The root mean square at each step, and the seconds in which the electrodes work."""
    levels, faults = [], []
    for start_s, seconds in stretch.pieces():
        raw = leg.read(start_s - _MARGIN_S, start_s + seconds + _MARGIN_S)
        faults.append(waveform_faults(raw, leg.rate_hz)[_MARGIN_S : _MARGIN_S + seconds])
        filled = without_nan(raw)
        muscle = without_mains(filled - filled[0], leg.rate_hz, _LOW_HZ)
        muscle = muscle[round(_MARGIN_S * leg.rate_hz) :]
        levels.append(step_means(muscle**2, leg.rate_hz, _STEPS_PER_S, seconds * _STEPS_PER_S))
    fault = np.concatenate(faults)
    # A strong kick may clip for a moment.
    bad = fault != Fault.NONE
    brief = (fault == Fault.CLIPPED) & ~(moving_median(bad.astype(np.float32), 21) > 0)
    return moving_median(np.sqrt(np.concatenate(levels)), _SMOOTHING_STEPS), ~bad | brief


def _resting(by_second: Floats, good: Bools) -> Floats:
    known = without_nan(np.where(good, by_second, np.nan))
    return moving_percentile(known, _REST_PERCENTILE, _REST_S).repeat(_STEPS_PER_S)


def _movements(
    label: str, level_uv: Floats, good: Bools, stretch: Stretch, settings: LegSettings
) -> Iterator[Event]:
    seconds = level_uv.reshape(-1, _STEPS_PER_S)
    rest_uv = _resting(np.median(seconds, axis=1), good)
    ripple_uv = _resting(seconds.max(axis=1), good) - rest_uv
    rise_uv = level_uv - rest_uv
    # The manual asks for a quiet electrode. On a noisy one its limits lie within the noise.
    onset_uv = np.maximum(settings.onset_uv, np.maximum(1.5 * rest_uv, 4 * ripple_uv))
    active = rise_uv > np.maximum(settings.end_uv, np.maximum(0.6 * rest_uv, 2.5 * ripple_uv))
    starts, stops = find_runs(active, bridge=round(settings.quiet_s * _STEPS_PER_S) - 1)
    risen = rise_uv >= onset_uv
    faulty = widened(~good, 1, 1).repeat(_STEPS_PER_S)
    strong = reduce_runs(np.add, risen, starts, stops) >= _RISEN_STEPS
    for start, stop in zip(starts[strong].tolist(), stops[strong].tolist(), strict=True):
        first = start + int(risen[start:stop].argmax())
        duration_s = (stop - first) / _STEPS_PER_S
        lasts = settings.duration_s[0] <= duration_s <= settings.duration_s[1]
        if lasts and start > 0 and not faulty[first:stop].any():
            yield stretch.event(
                Kind.LEG_MOVEMENT,
                (first / _STEPS_PER_S, stop / _STEPS_PER_S),
                label,
                rise_uv=rise_uv[first:stop].max(),
                needed_uv=onset_uv[first],
                resting_uv=rest_uv[first],
                raised_s=duration_s,
            )
