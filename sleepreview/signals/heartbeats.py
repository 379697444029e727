"""Heartbeats from ECG, and the cleaning of beats and heart rate.

Cleaning judges a value by those before it only, so that on-line models stay on-line.
"""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.body import Beats, Series
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel
from sleepreview.signals.filters import band_pass, resampled, without_nan
from sleepreview.signals.runs import find_runs, runs_mask

POSSIBLE_BPM = (25.0, 220.0)
_SPIKE_BPM = 45.0
_SPIKE_MEMORY_S = 60.0
_PREMATURE_SHARE, _LATE_SHARE = 0.8, 1.35

_LOWEST_ECG_HZ, _DETECTION_HZ = 50.0, 200.0
_BLOCK_S, _PART_S, _MARGIN_S = 120.0, 15.0, 4.0
_QRS_HALF_S, _PEAK_SEARCH_S = 0.12, 0.1
_FLAT_S = 1.0
_PEAK_OVER_USUAL = 2.5
# Detections in noise resemble their own median too, but by less than this.
_BEAT_LIKENESS, _STRETCH_LIKENESS, _STRETCH_BEATS = 0.7, 0.88, 9


def possible_heart_rate(heart_rate: Series) -> Bools:
    """False for values that no heart gives, and for leaps from the last minute's level."""
    possible = (heart_rate.values >= POSSIBLE_BPM[0]) & (heart_rate.values <= POSSIBLE_BPM[1])
    kept = heart_rate.where(possible)
    recent = np.diff(kept.times_s, prepend=-np.inf) <= _SPIKE_MEMORY_S
    leaps = np.abs(kept.values - _median_before(kept.values, 5)) > _SPIKE_BPM
    possible[possible] = ~(recent & leaps)
    return possible


def clean_beats(times_s: Floats, trusted: Bools | None = None) -> Beats:
    """Mark the intervals that are impossible, premature or late, or touch an untrusted beat."""
    intervals_s = np.diff(times_s, prepend=-np.inf)
    normal = (intervals_s >= 60 / POSSIBLE_BPM[1]) & (intervals_s <= 60 / POSSIBLE_BPM[0])
    # After a false beat comes only the rest of an interval.
    normal[1:] &= intervals_s[:-1] >= 60 / POSSIBLE_BPM[1]
    if trusted is not None:
        normal &= trusted & np.roll(trusted, 1)
    kept_s = intervals_s[normal]
    # A real change of rate leaves the median, but stays near the interval before it.
    references_s = (_median_before(kept_s, 9), _median_before(kept_s, 1))
    premature = kept_s < _PREMATURE_SHARE * np.minimum(*references_s)
    late = kept_s > _LATE_SHARE * np.maximum(*references_s)
    pause = np.concatenate([[False], premature])[:-1]
    doubled = kept_s > 1.7 * references_s[0]
    normal[normal] = ~(premature | pause | late | doubled)
    return Beats(times_s, normal)


def detect_beats(ecg: Channel, progress: Progress | None = None) -> Beats:
    """R peaks of either polarity. Flat and noisy stretches give no normal intervals."""
    if ecg.rate_hz < _LOWEST_ECG_HZ:
        cause = f"is sampled at {ecg.rate_hz:g} Hz, and heartbeats need {_LOWEST_ECG_HZ:g} Hz"
        raise Unavailable(f"{ecg.label} {cause}.")
    duration_s = ecg.sample_count / ecg.rate_hz
    found: list[tuple[Floats, Bools]] = [(np.empty(0), np.empty(0, dtype=bool))]
    for start_s in np.arange(0, duration_s, _BLOCK_S).tolist():
        (progress or Progress()).report(start_s / duration_s, "Finding heartbeats")
        found.append(_beats_between(ecg, start_s, min(start_s + _BLOCK_S, duration_s)))
    times_s, trusted = map(np.concatenate, zip(*found, strict=True))
    times_s, firsts = np.unique(times_s, return_index=True)
    return clean_beats(times_s, trusted[firsts])


def pulse_readings(pulse: Channel) -> Series:
    """A pulse channel as a value a second, not yet cleaned."""
    samples = pulse.read()[:: max(1, round(pulse.rate_hz))]
    times_s = np.arange(len(samples)) * max(1, round(pulse.rate_hz)) / pulse.rate_hz
    return Series(times_s, samples.astype(np.float64)).where(np.isfinite(samples))


def _median_before(values: Floats, count: int) -> Floats:
    """The median of the `count` values before each. The first value stands in for earlier ones."""
    if not len(values):
        return values
    padded = np.concatenate([np.full(count, values[0]), values[:-1]])
    return np.asarray(np.median(sliding_window_view(padded, count), axis=1))


def _beats_between(ecg: Channel, start_s: float, stop_s: float) -> tuple[Floats, Bools]:
    """The detector adapts to what it hears, so a block with an artefact is tried again in parts."""
    first_s = round(max(0, start_s - _MARGIN_S) * ecg.rate_hz) / ecg.rate_hz
    samples = ecg.read(first_s, min(ecg.sample_count / ecg.rate_hz, stop_s + _MARGIN_S))
    times_s, trusted = _beats_in_block(samples, ecg.rate_hz)
    own = (times_s + first_s >= start_s) & (times_s + first_s < stop_s)
    times_s, trusted = times_s[own] + first_s, trusted[own]
    longest_hole_s = np.diff(times_s[trusted], prepend=start_s, append=stop_s).max()
    if longest_hole_s < 2 * _MARGIN_S or stop_s - start_s < _PART_S + 1:
        return times_s, trusted
    edges_s = np.append(np.arange(start_s, stop_s - 1e-6, _PART_S), stop_s).tolist()
    parts = (_beats_between(ecg, *span) for span in pairwise(edges_s))
    times, trust = zip(*parts, strict=True)
    return np.concatenate(times), np.concatenate(trust)


def _beats_in_block(samples: Floats, rate_hz: float) -> tuple[Floats, Bools]:
    from sleepecg import detect_heartbeats

    still = ~(np.abs(np.diff(samples, prepend=np.nan)) > 0)
    dead = runs_mask(*find_runs(still, shortest=round(_FLAT_S * rate_hz)), len(samples))
    if (~dead).sum() < _MARGIN_S * rate_hz:
        return np.empty(0), np.empty(0, dtype=bool)
    alive = without_nan(np.where(dead, np.nan, samples))
    ecg = band_pass(resampled(alive, rate_hz, _DETECTION_HZ), _DETECTION_HZ, 3, 35)
    half = round(_QRS_HALF_S * _DETECTION_HZ)
    peaks = detect_heartbeats(_tamed(ecg), _DETECTION_HZ)
    peaks = peaks[(peaks >= 3 * half) & (peaks < len(ecg) - 3 * half)]
    if len(peaks) < 3:
        return np.empty(0), np.empty(0, dtype=bool)
    ecg, peaks = _upright(ecg, peaks)
    times_s = (peaks + _between_samples(ecg, peaks)) / _DETECTION_HZ
    live = ~dead[np.minimum((times_s * rate_hz).astype(np.int64), len(dead) - 1)]
    # Hum and other rhythms are alike from wave to wave too, but have no quiet between peaks.
    usual = np.median(np.abs(_around(ecg, peaks, 2 * half)), axis=1)
    peaked = ecg[peaks] > _PEAK_OVER_USUAL * usual
    return times_s, live & peaked & _alike(_around(ecg, peaks, half))


def _tamed(ecg: Floats) -> Floats:
    """Clipped to twice the usual R wave, since one huge artefact raises every later threshold."""
    width = round(2 * _DETECTION_HZ)
    highest = np.abs(ecg[: len(ecg) // width * width]).reshape(-1, width).max(axis=1)
    limit = 2 * np.median(highest[highest >= 0.01 * np.percentile(highest, 90)])
    return np.asarray(np.clip(ecg, -limit, limit), dtype=np.float64)


def _around(ecg: Floats, peaks: Ints, half: int) -> Floats:
    return np.asarray(ecg[peaks[:, np.newaxis] + np.arange(-half, half + 1)])


def _upright(ecg: Floats, peaks: Ints) -> tuple[Floats, Ints]:
    """The signal with its larger deflection upward, and each peak moved to the top of it."""
    reach = round(_PEAK_SEARCH_S * _DETECTION_HZ)
    near = _around(ecg, peaks, reach)
    if np.median(near.max(axis=1)) < -np.median(near.min(axis=1)):
        ecg, near = -ecg, -near
    return ecg, np.unique(peaks + near.argmax(axis=1) - reach)


def _between_samples(ecg: Floats, peaks: Ints) -> Floats:
    """Where a parabola through three samples peaks, so that intervals are not rounded."""
    before, top, after = _around(ecg, peaks, 1).T.astype(np.float64)
    bend = np.minimum(before - 2 * top + after, -1e-30)
    return np.asarray(np.clip((before - after) / (2 * bend), -0.5, 0.5))


def _alike(shapes: Floats) -> Bools:
    """True for the beats that resemble the median beat, among neighbours that mostly do."""
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-30
    template = np.median(shapes, axis=0)
    likeness = shapes @ template / (np.linalg.norm(template) + 1e-30)
    padded = np.pad(likeness, _STRETCH_BEATS // 2, mode="reflect")
    neighbours = np.median(sliding_window_view(padded, _STRETCH_BEATS), axis=1)
    return np.asarray((likeness >= _BEAT_LIKENESS) & (neighbours >= _STRETCH_LIKENESS))
