"""Arousals: an abrupt shift to faster EEG for 3 s or more, after 10 s of sleep."""

from collections.abc import Sequence

import numpy as np

from sleepreview.detectors.background import Background
from sleepreview.detectors.leads import Lead
from sleepreview.detectors.marks import STEPS_PER_S, Marks, good_steps
from sleepreview.detectors.settings import ArousalSettings
from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.events import Kind
from sleepreview.signals.filters import moving_median
from sleepreview.signals.runs import find_runs, reduce_runs, run_means, widened

_LONGEST_S = 30
_CHIN_RISE_FACTOR = 2.0


def frequency_shift(backgrounds: Sequence[Background], settings: ArousalSettings) -> Floats:
    """For each step, the power of alpha and faster waves against the seconds before.

    The spindle band is left out. The shift must hold for the shortest arousal to count.
    """
    shifts = []
    for background in backgrounds:
        alpha, beta = background.band(7.5, 11), background.band(16, 24)
        rises = [_rise(power, settings) for power in (alpha, beta, background.fast)]
        shift = np.maximum(np.sqrt(rises[0] * rises[1]), np.sqrt(rises[1] * rises[2]))
        shifts.append(np.where(background.good, shift, 1.0))
    return np.asarray(np.max(shifts, axis=0))


def chin_rise(chin: Lead | None, steps: int, settings: ArousalSettings) -> Floats:
    """For each step, the tone against the seconds before. NaN without a chin signal."""
    if chin is None:
        return np.full(steps, np.nan)
    tone_uv = chin.samples + 1e-3
    rise = moving_median(tone_uv, STEPS_PER_S + 1) / _level_before(tone_uv, settings)
    return np.where(good_steps(chin), rise, np.nan)


def arousal_strength(shift: Floats, rise: Floats) -> Floats:
    """The EEG's shift, counted for more where the chin rises with it."""
    return np.asarray(shift * np.sqrt(np.clip(np.nan_to_num(rise, nan=1.0), 1.0, 4.0)))


def detect_arousals(
    lead: Lead, shift: Floats, rise: Floats, waking: Bools, like_r: Bools, settings: ArousalSettings
) -> Marks:
    """`waking` and `like_r` mark steps. In R sleep the chin must rise too, for a second."""
    strength = arousal_strength(shift, rise)
    starts, stops = find_runs(
        (shift >= np.sqrt(settings.shift_factor)) & (strength >= settings.shift_factor / 1.5),
        bridge=2 * STEPS_PER_S,
        shortest=round(settings.shortest_s * STEPS_PER_S),
    )
    stops = np.minimum(stops, starts + _LONGEST_S * STEPS_PER_S)
    sleep_steps = round(settings.sleep_before_s * STEPS_PER_S)
    peak = reduce_runs(np.maximum, strength, starts, stops)
    chin_rose = widened(~(rise < _CHIN_RISE_FACTOR), STEPS_PER_S, STEPS_PER_S)
    kept = (
        (peak >= settings.shift_factor)
        & (_share_before(waking, starts, sleep_steps) <= 0.25)
        & ((run_means(chin_rose, starts, stops) > 0) | ~like_r[starts])
    )
    starts, stops, peak = starts[kept], stops[kept], peak[kept]
    # A second shift without enough sleep after the first belongs to the same arousal.
    apart = starts - np.r_[-sleep_steps, stops[:-1]] >= sleep_steps
    runs = starts[apart], stops[apart]
    return Marks.of_steps(Kind.AROUSAL, lead, runs, times_before=peak[apart])


def _rise(power: Floats, settings: ArousalSettings) -> Floats:
    held = moving_median(power, round(settings.shortest_s * STEPS_PER_S) | 1)
    return np.asarray(held / _level_before(power, settings))


def _level_before(values: Floats, settings: ArousalSettings) -> Floats:
    """The median of a stretch that ends before the step, long enough to outlast an arousal."""
    window = round(3 * settings.sleep_before_s * STEPS_PER_S) | 1
    delay = window // 2 + STEPS_PER_S
    return np.pad(moving_median(values, window), (delay, 0), mode="edge")[: len(values)]


def _share_before(mask: Bools, starts: Ints, steps: int) -> Floats:
    """Before the recording began, nobody is known to have slept."""
    total = np.r_[0, np.cumsum(np.r_[np.ones(steps, bool), mask])]
    return np.asarray((total[starts + steps] - total[starts]) / steps)
