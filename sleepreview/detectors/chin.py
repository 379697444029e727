"""Chin muscle tone, and where it is at its lowest."""

import numpy as np

from sleepreview.detectors.leads import Lead
from sleepreview.detectors.marks import STEPS_PER_EPOCH, STEPS_PER_S, Marks, by_epoch, good_steps
from sleepreview.detectors.settings import ChinSettings
from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.events import Kind
from sleepreview.signals.filters import (
    blocks,
    moving_median,
    moving_percentile,
    without_mains,
    without_nan,
)
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ, envelope_faults, waveform_faults
from sleepreview.signals.runs import find_runs, run_means

_SLICES_PER_STEP = 5
_HIGH_PASS_HZ = 15.0
_EPOCHS_PER_HOUR = 120


def chin_tone(samples: Floats, rate_hz: float) -> tuple[Floats, Ints]:
    """RMS in µV for each step, and a fault for each second. A slow channel is taken as the RMS."""
    if rate_hz < LOWEST_WAVEFORM_RATE_HZ:
        faults = envelope_faults(samples, rate_hz)
        at = (np.arange(len(faults) * STEPS_PER_S) * rate_hz / STEPS_PER_S).astype(int)
        return np.abs(without_nan(samples))[at], faults
    faults = waveform_faults(samples, rate_hz)
    muscle = without_mains(without_nan(samples), rate_hz, _HIGH_PASS_HZ)
    slices = blocks(muscle, rate_hz, 1 / STEPS_PER_S / _SLICES_PER_STEP)
    slices = slices[: len(faults) * STEPS_PER_S * _SLICES_PER_STEP]
    power = np.einsum("ij,ij->i", slices, slices).reshape(-1, _SLICES_PER_STEP) / slices.shape[1]
    # A heartbeat leaks into at most two of the five slices, so the median does not see it.
    return np.sqrt(np.sort(power, axis=1)[:, _SLICES_PER_STEP // 2]), faults


def detect_low_tone(chin: Lead, sleep_epochs: Bools, settings: ChinSettings) -> Marks:
    """Tone nearer to the night's floor than to its usual level in sleep. Twitches do not end it."""
    good = good_steps(chin)
    tone_uv = moving_median(chin.samples, 5 * STEPS_PER_S + 1)
    limit_uv = np.zeros(len(chin.chosen))
    for choice in np.unique(chin.chosen):
        # A backup electrode has a level of its own.
        epochs = (chin.chosen == choice) & chin.good_epochs
        if epochs.any():
            levels_uv = np.nanmedian(by_epoch(np.where(good, tone_uv, np.nan))[epochs], axis=1)
            limit_uv[epochs] = _limits_uv(levels_uv, sleep_epochs[epochs], settings)
    low = good & (tone_uv <= limit_uv.repeat(STEPS_PER_EPOCH))
    runs = find_runs(low, bridge=STEPS_PER_S, shortest=3 * STEPS_PER_S)
    return Marks.of_steps(
        Kind.LOW_CHIN_TONE,
        chin,
        runs,
        tone_uv=run_means(tone_uv, *runs),
        limit_uv=limit_uv[runs[0] // STEPS_PER_EPOCH],
    )


def _limits_uv(levels_uv: Floats, asleep: Bools, settings: ChinSettings) -> Floats:
    lowest_uv = max(float(np.percentile(levels_uv, settings.floor_percentile / 2)), 1e-6)
    window = round(settings.drift_hours * _EPOCHS_PER_HOUR)
    floor_uv = moving_percentile(levels_uv, settings.floor_percentile, window)
    # Hours without R sleep must not lift the floor up to the tone of wake.
    floor_uv = np.clip(floor_uv, lowest_uv, settings.greatest_drift * lowest_uv)
    usual_uv = float(np.median(levels_uv[asleep] if asleep.any() else levels_uv))
    factor = np.clip(np.sqrt(usual_uv / floor_uv), *settings.floor_factor)
    return np.asarray(floor_uv * factor)
