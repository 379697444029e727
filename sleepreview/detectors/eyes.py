"""Eye movements: rapid ones, blinks, reading, and the slow rolling of drowsiness."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from sleepreview.detectors.half_waves import HalfWaves
from sleepreview.detectors.leads import RATE_HZ, Lead
from sleepreview.detectors.marks import Marks, good_steps
from sleepreview.detectors.settings import EyeSettings
from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.events import Kind, Subtype
from sleepreview.signals.filters import band_pass, moving_median
from sleepreview.signals.runs import find_runs, reduce_runs, runs_mask

_RATE_HZ = 50
_THINNING = RATE_HZ // _RATE_HZ
_JUMP = 4
"""A jump is measured over this many samples on each side of a moment: 0.16 s in all."""
_SHARED_WINDOW = 41
_BLINK_RETURN_S = 0.3
_READING_GAP_S = (0.2, 1.0)
_READING_JUMPS = 5


@dataclass(frozen=True, eq=False)
class Gaze:
    """`movement` is what the eyes do. `shared` is brain activity, which the EOG also picks up."""

    lead: Lead
    movement: Floats
    shared: Floats
    good: Bools

    @classmethod
    def of(cls, eogs: Sequence[Lead], eeg: Lead | None) -> "Gaze":
        """Two EOGs swing apart when the eyes move. With one, the EEG shows what is not the eyes."""
        first, second = eogs[0], eogs[-1]
        movement = first.samples.copy()
        shared = eeg.samples.copy() if eeg else np.zeros_like(movement)
        good = good_steps(first) | good_steps(second)
        if second is not first:
            both, only_second = (
                seconds.repeat(RATE_HZ) for seconds in (first.good & second.good, ~first.good)
            )
            np.copyto(movement, (first.samples - second.samples) / 2, where=both)
            # Half of what they share: two leads are out of phase while they differ by more.
            np.copyto(shared, (first.samples + second.samples) / 4, where=both)
            np.copyto(movement, second.samples, where=only_second)
        return cls(first, movement, shared, good)


def detect_rapid_movements(gaze: Gaze, settings: EyeSettings) -> tuple[Marks, Marks]:
    """Rapid eye movements, those of reading among them, and blinks."""
    movement, shared = (_smooth(samples) for samples in (gaze.movement, gaze.shared))
    jump_uv = _jumps(movement)
    size_uv = np.abs(jump_uv)
    usual_uv = moving_median(size_uv[:: _RATE_HZ // 5], 30 * 5 + 1)
    at = np.flatnonzero(
        (size_uv >= settings.rapid_uv)
        & (size_uv == ndimage.maximum_filter1d(size_uv, 2 * _JUMP + 3))
    )
    shared_uv = ndimage.maximum_filter1d(np.abs(_jumps(shared)), _SHARED_WINDOW)[at]
    slower_uv = np.abs(_shifted(movement, at, 3 * _JUMP) - _shifted(movement, at, -3 * _JUMP))
    at = at[
        (size_uv[at] >= settings.background_factor * usual_uv[at // (_RATE_HZ // 5)])
        & (size_uv[at] >= settings.eeg_factor * shared_uv)
        & (size_uv[at] >= 0.5 * slower_uv)
    ]
    return _sorted_jumps(gaze, at / _RATE_HZ, jump_uv[at])


def detect_slow_movements(gaze: Gaze, rapid: Bools, settings: EyeSettings) -> Marks:
    """Smooth swings that take over half a second to their peak. `rapid` is by step."""
    movement, shared = (band_pass(s, RATE_HZ, 0.1, 0.8) for s in (gaze.movement, gaze.shared))
    halves = HalfWaves.of(movement)
    samples = [np.round(times * RATE_HZ).astype(int) for times in (halves.onset_s, halves.end_s)]
    shared_uv = reduce_runs(np.maximum, np.abs(shared), *samples)
    rough_uv = reduce_runs(np.maximum, np.abs(gaze.movement - movement), *samples)
    size_uv = np.abs(halves.peak_uv)
    properties = {"amplitude_uv": size_uv}
    marks = Marks(Kind.SLOW_EYE_MOVEMENT, gaze.lead, halves.onset_s, halves.end_s, properties)
    return marks.where(
        (size_uv >= settings.slow_uv)
        & (size_uv >= settings.eeg_factor * shared_uv)
        & (size_uv >= rough_uv)
        & (halves.duration_s >= 1.2)
        & (halves.duration_s <= 6.0)
        & (marks.share_in(rapid | ~gaze.good) == 0)
    )


def without_blinks_in(asleep: Bools, rapid: Marks, blinks: Marks) -> tuple[Marks, Marks]:
    """Closed eyes do not blink: there, a jump and its return are a rapid eye movement."""
    closed = blinks.share_in(asleep) > 0.5
    return rapid.joined(blinks.where(closed)), blinks.where(~closed)


def _sorted_jumps(gaze: Gaze, times_s: Floats, jumps_uv: Floats) -> tuple[Marks, Marks]:
    """A jump that is undone at once is a blink. Steady jumps one way are reading."""
    gap_s = np.diff(times_s, append=np.inf)
    undone = -np.roll(jumps_uv, -1) / jumps_uv
    returns = (gap_s <= _BLINK_RETURN_S) & (undone > 0.6) & (undone < 1.6)
    opens = returns & ~np.roll(returns, 1)
    blinks = _marks(Kind.BLINK, gaze, times_s, times_s + np.where(opens, gap_s, 0), jumps_uv)
    steady = (undone < 0) & (gap_s >= _READING_GAP_S[0]) & (gap_s <= _READING_GAP_S[1])
    starts, stops = find_runs(steady, shortest=_READING_JUMPS - 1)
    reading = runs_mask(starts, stops + 1, len(times_s))
    rapid = _marks(Kind.REM, gaze, times_s, times_s, jumps_uv)
    rapid = replace(rapid, subtypes=np.where(reading, Subtype.READING.value, "").tolist())
    trusted = rapid.share_in(gaze.good) == 1
    return rapid.where(trusted & ~opens & ~np.roll(opens, 1)), blinks.where(trusted & opens)


def _marks(kind: Kind, gaze: Gaze, first_s: Floats, last_s: Floats, jumps_uv: Floats) -> Marks:
    onset_s, end_s = np.maximum(first_s - 0.15, 0), last_s + 0.25
    return Marks(kind, gaze.lead, onset_s, end_s, {"amplitude_uv": np.abs(jumps_uv)})


def _smooth(samples: Floats) -> Floats:
    return band_pass(samples, RATE_HZ, None, 6.0)[::_THINNING]


def _jumps(samples: Floats) -> Floats:
    return np.pad(samples[2 * _JUMP :] - samples[: -2 * _JUMP], _JUMP)


def _shifted(samples: Floats, at: Ints, by: int) -> Floats:
    return samples[np.clip(at + by, 0, len(samples) - 1)]
