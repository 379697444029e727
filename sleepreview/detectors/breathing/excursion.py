"""How deep the breaths on one sensor are, against those around them. No unit is needed."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from sleepreview.detectors.breathing.reading import Stretch, read_steps
from sleepreview.detectors.breathing.settings import FlowSettings
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.recording import Channel
from sleepreview.signals.filters import band_pass, resampled, without_nan
from sleepreview.signals.runs import find_runs, runs_mask, widened

STEPS_PER_S = 8
SLOWEST_RATE_HZ = 1.0

# The upper edge keeps out snoring and most of the heartbeat.
_BAND_HZ = (0.05, 0.8)
_BREATHS_HZ = (0.12, 0.7)
_BREATH_S = (3.0, 6.0)
_BLOCK_S = 60
_PEAK_BINS = 5
_RHYTHMIC_SHARE = 0.55
_HISS_FROM, _ABOVE_HISS = 0.7, 8.0
_LEAST_BREATHING_SHARE = 0.1
_STUCK_S, _RAILED_S = 60, 5
_LARGE_BREATHS = 0.85
_LEAST_BASELINE_S = 15


@dataclass(frozen=True, eq=False)
class Sensor:
    """`wave` is in units of the night's usual breath, and NaN where the sensor was off."""

    label: str
    wave: Floats
    breath_s: float


def read_sensor(channel: Channel, stretch: Stretch, settings: FlowSettings) -> Sensor | None:
    """None if the channel never shows breathing."""
    if channel.rate_hz < SLOWEST_RATE_HZ:
        return None
    steps = read_steps(channel, stretch, STEPS_PER_S)
    if not np.isfinite(steps).any():
        return None
    lost = np.isnan(steps) | _stuck(steps)
    filled = without_nan(np.where(lost, np.nan, steps - np.nanmedian(steps)))
    if channel.rate_hz < STEPS_PER_S / 2:
        filled = _smoothed(channel, stretch, filled)
    wave = band_pass(filled, STEPS_PER_S, *_BAND_HZ)
    shown, breath_s = _breathing_minutes(filled, channel.rate_hz)
    if shown.mean() < _LEAST_BREATHING_SHARE:
        return None
    sizes = excursion(wave, breath_s)
    usual = float(np.median(np.percentile(_blocks(sizes)[shown], 75, axis=1)))
    if usual <= 0:
        return None
    longest = round(settings.longest_s * STEPS_PER_S)
    # The bridge passes over the knocks that a loose sensor picks up.
    silent = find_runs(sizes < settings.sensor_off * usual, bridge=STEPS_PER_S, shortest=longest)
    lost |= runs_mask(*silent, len(lost))
    return Sensor(channel.label, np.where(lost, np.nan, wave / usual), breath_s)


def summed(chest: Sensor, abdomen: Sensor) -> Sensor:
    """The belts' sum stands in for flow: they cancel when the airway is closed."""
    together = np.nanmedian(np.nan_to_num(chest.wave) * np.nan_to_num(abdomen.wave))
    # Belts that move against each other for most of a night are wired that way.
    wave = chest.wave + (-abdomen.wave if together < 0 else abdomen.wave)
    return Sensor(abdomen.label, wave, abdomen.breath_s)


def excursion(wave: Floats, breath_s: float) -> Floats:
    """Peak to trough within one breath's time around each step."""
    width = round(breath_s * STEPS_PER_S) | 1
    return np.asarray(ndimage.maximum_filter1d(wave, width) - ndimage.minimum_filter1d(wave, width))


def relative_excursion(sensor: Sensor, breath_s: float, settings: FlowSettings) -> Floats:
    """1 is the baseline, and NaN is not known.

    The baseline is the lower of those before and after, so that neither a body movement nor a
    sensor that slips makes ordinary breaths look small.
    """
    reach = round(breath_s * STEPS_PER_S / 2)
    sizes = excursion(without_nan(sensor.wave), breath_s)
    sizes[widened(np.isnan(sensor.wave), reach, reach)] = np.nan
    window = settings.baseline_s
    levels = _levels(np.pad(sizes[::STEPS_PER_S], window, constant_values=np.nan), settings)
    baseline = np.fmin(levels[: -window - 1], levels[window:-1]).repeat(STEPS_PER_S)
    return np.asarray(sizes / np.where(baseline > 0, baseline, np.nan))


def _levels(sizes: Floats, settings: FlowSettings) -> Floats:
    """For each window, the median of the breaths that are not reduced against its largest."""
    windows = np.sort(sliding_window_view(sizes.astype(np.float32), settings.baseline_s), axis=1)
    rows, known = np.arange(len(windows)), np.count_nonzero(~np.isnan(windows), axis=1)
    large = windows[rows, (known * _LARGE_BREATHS).astype(int)]
    reduced = np.count_nonzero(windows < (1 - settings.hypopnea_drop) * large[:, None], axis=1)
    return np.where(known >= _LEAST_BASELINE_S, windows[rows, (reduced + known) // 2], np.nan)


def _smoothed(channel: Channel, stretch: Stretch, held: Floats) -> Floats:
    """At a few samples a breath, holding each one would make even breaths wax and wane."""
    count = round(stretch.seconds * channel.rate_hz)
    at = np.ceil(np.arange(count) * STEPS_PER_S / channel.rate_hz - 1e-6).astype(int)
    smooth = resampled(held[at.clip(max=len(held) - 1)], channel.rate_hz, STEPS_PER_S)
    return np.pad(smooth, (0, max(0, len(held) - len(smooth))), mode="edge")[: len(held)]


def _stuck(steps: Floats) -> Bools:
    """One value for a minute, or for seconds at the end of the sensor's range."""
    same = np.r_[False, steps[1:] == steps[:-1]]
    at_rail = (steps == np.nanmin(steps)) | (steps == np.nanmax(steps))
    stuck = runs_mask(*find_runs(same, shortest=_STUCK_S * STEPS_PER_S), len(steps))
    railed = runs_mask(*find_runs(same & at_rail, shortest=_RAILED_S * STEPS_PER_S), len(steps))
    return widened(stuck | railed, 2, 1)


def _blocks(values: Floats) -> Floats:
    width = min(_BLOCK_S * STEPS_PER_S, len(values))
    return values[: len(values) // width * width].reshape(-1, width)


def _breathing_minutes(samples: Floats, rate_hz: float) -> tuple[Bools, float]:
    """The minutes that show breathing, and the time that a breath takes in them."""
    blocks = _blocks(samples)
    centred = (blocks - blocks.mean(axis=1, keepdims=True)) * np.hanning(blocks.shape[1])
    hz = np.fft.rfftfreq(blocks.shape[1], 1 / STEPS_PER_S)
    spectra = np.abs(np.fft.rfft(centred, axis=1)) ** 2
    band = (hz >= _BREATHS_HZ[0]) & (hz <= _BREATHS_HZ[1])
    power, band_hz = spectra[:, band], hz[band]
    # Drift peaks at the low edge and hiss, once tilted, at the high edge. A rhythm peaks in both.
    shares = np.minimum(_peak_shares(power), _peak_shares(power * band_hz**2))
    shown = shares.max(axis=1) >= _RHYTHMIC_SHARE
    # Apneas break the rhythm, but the breaths between them still stand above hiss and drift.
    highest_hz = min(rate_hz, STEPS_PER_S) / 2
    hiss = spectra[:, (hz >= _HISS_FROM * highest_hz) & (hz <= highest_hz)].mean(axis=1)
    drift = spectra[:, hz < _BREATHS_HZ[0]].sum(axis=1)
    shown |= (power.mean(axis=1) > _ABOVE_HISS * hiss) & (power.sum(axis=1) > drift)
    peaks_hz = band_hz[power.argmax(axis=1)][shown]
    breath_s = 1 / np.median(peaks_hz) if len(peaks_hz) else _BREATH_S[1]
    return shown, float(np.clip(breath_s, *_BREATH_S))


def _peak_shares(power: Floats) -> Floats:
    near = _PEAK_BINS * ndimage.uniform_filter1d(power, _PEAK_BINS, axis=1, mode="constant")
    return np.asarray(near / np.maximum(power.sum(axis=1, keepdims=True), np.finfo(float).tiny))
