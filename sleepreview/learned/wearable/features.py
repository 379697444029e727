"""What the trees see of an epoch: itself, and how it stands against the night so far.

Names start with their signal. Trained models refer to them, so a name keeps its meaning.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sleepreview.domain.arrays import Floats
from sleepreview.domain.body import Beats, BodySignals, Sensor, Series
from sleepreview.domain.stage import EPOCH_S
from sleepreview.learned.wearable.classes import mean_where_known
from sleepreview.learned.wearable.history import (
    earlier,
    epochs_since,
    fading_mean,
    on_grid,
    quantile,
    rank,
)
from sleepreview.signals.activity import SUMMARY_S, activity_from_acceleration, summarised

Features = dict[str, Floats]

CLOCK = "clock"
_HOUR = 120
_NIGHT = 8 * _HOUR
_HEART_STEP_S = 5.0
_TACHOGRAM_HZ = 2
_LEAST_BEAT_COVER = 0.5
_USUAL_MOVEMENT_COUNTS = 20.0


def night_features(body: BodySignals) -> Features:
    """A signal's features are all NaN in an epoch where it is missing."""
    count = body.epoch_count
    groups: dict[str, Features] = {CLOCK: {"now": np.minimum(np.arange(count), _NIGHT) / _HOUR}}
    if body.heart_rate:
        groups[Sensor.HEART_RATE] = _heart_rate(body.heart_rate, count)
    if body.beats and body.beats.intervals:
        groups[Sensor.BEATS] = _beats(body.beats, count)
    if body.activity and Sensor.ACTIVITY in body.sources:
        groups[Sensor.ACTIVITY] = _activity(body.activity, count)
    if body.acceleration:
        groups[Sensor.ACCELERATION] = _acceleration(summarised(body.acceleration), count)
    return {
        f"{signal}.{name}": np.where(np.isfinite(group["now"]), values, np.nan)
        for signal, group in groups.items()
        for name, values in group.items()
    }


def signal_of(feature: str) -> str:
    return feature.partition(".")[0]


def _heart_rate(bpm: Series, count: int) -> Features:
    """In logarithms, so that a difference is a ratio and means the same for any resting rate."""
    steps = np.log(on_grid(bpm, round(count * EPOCH_S / _HEART_STEP_S), _HEART_STEP_S))
    by_epoch = steps.reshape(count, -1)
    now = mean_where_known(by_epoch, axis=1)
    lately, settled = quantile(now, 20), quantile(now, 6)
    surge = np.fmax.reduce(by_epoch, axis=1) - lately
    above = {epochs: now - quantile(now, epochs) for epochs in (10, 40, _HOUR, _NIGHT)}
    return {
        "now": now,
        "surge": surge,
        "dip": np.fmin.reduce(by_epoch, axis=1) - lately,
        "end": by_epoch[:, -1] - now,
        "surges": fading_mean(surge > 0.12, 10),
        "slow_level": lately - quantile(now, 180, 0.3),
        **{f"above_median_{n}": values for n, values in above.items()},
        **{f"above_low_{n}": now - quantile(now, n, 0.1) for n in (10, 40, _HOUR)},
        **{f"rank_{n}": rank(now, n) for n in (_HOUR, _NIGHT)},
        **{f"before_{n}": earlier(above[40], n) for n in (1, 2)},
        **{f"level_{n}": settled - quantile(now, n) for n in (30, 90, 240, _NIGHT)},
        **{f"trend_{n}": fading_mean(now, n) - fading_mean(now, 3 * n) for n in (2, 8, 24)},
        **{f"since_surge_{size}": epochs_since(surge > size) for size in (0.12, 0.25)},
        **_unrest(steps, count),
    }


def _unrest(steps: Floats, count: int) -> Features:
    """How much the rate changes within 5, 15 and 30 s."""
    features: Features = {}
    for lag, values in ((1, steps), (3, steps), (6, fading_mean(steps, 1.5))):
        changes = np.abs(values - earlier(values, lag)).reshape(count, -1)
        size = np.log(mean_where_known(changes, axis=1) + 0.004)
        features |= _against_usual(f"change_{lag}", size, (1.5, 5, 15))
        features[f"change_{lag}_level"] = fading_mean(size, 4)
    return features


def _against_usual(name: str, values: Floats, half_lives: tuple[float, ...]) -> Features:
    usual = fading_mean(values, 2 * _HOUR)
    recent = {f"{name}_{n:g}": fading_mean(values, n) - usual for n in half_lives}
    return {name: values - usual, **recent}


def _beats(beats: Beats, count: int) -> Features:
    """Beat-to-beat variability, against the night's own: it differs tenfold between people."""
    intervals, changes = beats.intervals, beats.successive_differences
    epochs = (intervals.times_s // EPOCH_S).astype(np.int64)
    covered = np.bincount(epochs, intervals.values, count)[:count] >= _LEAST_BEAT_COVER * EPOCH_S
    times_s = np.arange(round(count * EPOCH_S * _TACHOGRAM_HZ)) / _TACHOGRAM_HZ
    latest = np.maximum(np.searchsorted(intervals.times_s, times_s, side="right") - 1, 0)
    tachogram = np.log(intervals.values[latest])
    measures = {
        "now": np.log(Series(changes.times_s, np.abs(changes.values)).means(count) + 0.002),
        **_rhythms(tachogram, 1),
        **_rhythms(tachogram, 4),
    }
    features: Features = {}
    for name, values in measures.items():
        features |= _against_usual(name, np.where(covered, values, np.nan), (3, 10))
    return features


def _rhythms(tachogram: Floats, epochs: int) -> Features:
    """The spectrum of the last few epochs: breathing, blood pressure waves and apnea cycles."""
    step = round(EPOCH_S * _TACHOGRAM_HZ)
    width = epochs * step
    windows = sliding_window_view(np.pad(tachogram, (width, 0), "edge"), width)[step::step]
    # The taper peaks in the newest epoch, which is the one to be judged.
    rise, fall = np.hanning(2 * width - step)[: width - step // 2], np.hanning(step)[step // 2 :]
    taper = np.concatenate([rise, fall])
    power = np.abs(np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)) ** 2
    hz = np.fft.rfftfreq(width, 1 / _TACHOGRAM_HZ)

    def band(low_hz: float, high_hz: float) -> Floats:
        return np.asarray(np.log(power[:, (hz >= low_hz) & (hz < high_hz)].sum(1) / width + 1e-5))

    breathing = (hz >= 0.15) & (hz < 0.45)
    shares = power[:, breathing] + 1e-9
    shares /= shares.sum(axis=1, keepdims=True)
    low, high = band(0.05, 0.15), band(0.15, 0.45)
    features = {
        "low": low,
        "high": high,
        "balance": low - high,
        "breath_disorder": -(shares * np.log(shares)).sum(axis=1),
        "breath_hz": shares @ hz[breathing],
    }
    if epochs > 1:
        cycles = band(0.012, 0.04)
        features |= {"cycles": cycles, "cycles_share": cycles - low, "fast": band(0.45, 1) - high}
    return {f"{name}_in_{epochs}": values for name, values in features.items()}


def _activity(activity: Series, count: int) -> Features:
    """Counts differ between makes, so they are taken above their floor and by their usual size."""
    counts = on_grid(activity, round(count * EPOCH_S / SUMMARY_S), SUMMARY_S)
    excess = np.maximum(counts - 2 * quantile(counts, 4 * _HOUR, 0.1), 0)
    usual = quantile(np.where(excess > 0, excess, np.nan), 2 * _NIGHT)
    scaled = np.where(excess > 0, excess / usual * _USUAL_MOVEMENT_COUNTS, excess)
    return _movement(np.log1p(scaled).reshape(count, -1), (0, 2.5, 4.3))


def _acceleration(summary: Series, count: int) -> Features:
    moved = activity_from_acceleration(summary)
    steps = on_grid(moved, round(count * EPOCH_S / SUMMARY_S), SUMMARY_S)
    length_g = np.linalg.norm(summary.values, axis=1)
    shaken_mg = 1000 * np.abs(length_g - quantile(length_g, 9))
    shaken = Series(summary.times_s, np.log1p(shaken_mg)).means(count)
    return {
        **_movement(np.log1p(steps).reshape(count, -1), (1.2, 2.5, 4.5)),
        "shaken": shaken,
        **{f"shaken_{n}": fading_mean(shaken, n) for n in (2, 8)},
    }


def _movement(halves: Floats, sizes: tuple[float, float, float]) -> Features:
    """`halves` has two columns an epoch. `sizes` are a slight, a clear and a large movement."""
    now, most = mean_where_known(halves, axis=1), np.fmax.reduce(halves, axis=1)
    features = {
        "now": now,
        "first_half": halves[:, 0],
        "second_half": halves[:, 1],
        "above_usual": np.sqrt(fading_mean(now, 6)) - np.sqrt(fading_mean(now, 2 * _HOUR)),
        **{f"before_{n}": earlier(now, n) for n in (1, 2, 3)},
        **{f"mean_{n:g}": fading_mean(now, n) for n in (1, 2.5, 6, 15, 40, 2 * _HOUR)},
        **{f"median_{n}": quantile(now, n) for n in (5, 15)},
    }
    for name, size in zip(("slight", "clear", "large"), sizes, strict=True):
        moved = np.where(np.isnan(now), np.nan, most > size)
        features[f"since_{name}"] = epochs_since(most > size)
        features[f"still_before_{name}"] = earlier(features[f"since_{name}"], 2)
        features |= {f"{name}_share_{n}": fading_mean(moved, n) for n in (3, 12)}
    still = np.minimum(features["since_clear"], 60)
    return features | {f"longest_still_{n}": quantile(still, n, 1) for n in (30, _NIGHT)}
