"""What a scorer measures with a ruler."""

from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.signals.display_filter import finite_runs

_FEWEST_SAMPLES = 6
_TRIAL_FREQUENCIES = 41
_MOST_FITTED_SAMPLES = 2048


@dataclass(frozen=True, slots=True)
class Measurement:
    """A value is NaN where the stretch is too short, flat or empty to give it."""

    duration_s: float
    lowest: float
    highest: float
    frequency_hz: float

    @property
    def peak_to_peak(self) -> float:
        return self.highest - self.lowest


def measure(samples: Floats, rate_hz: float, duration_s: float) -> Measurement:
    runs = finite_runs(samples)
    if not runs:
        return Measurement(duration_s, np.nan, np.nan, np.nan)
    start, stop = max(runs, key=lambda run: run[1] - run[0])
    finite = samples[np.isfinite(samples)]
    frequency_hz = _strongest_hz(samples[start:stop].astype(float), rate_hz)
    return Measurement(duration_s, float(finite.min()), float(finite.max()), frequency_hz)


def _strongest_hz(samples: Floats, rate_hz: float) -> float:
    if len(samples) < _FEWEST_SAMPLES or np.ptp(samples) == 0:
        return np.nan
    size = 4 * len(samples)
    peak_hz = float(np.abs(np.fft.rfft(samples - samples.mean(), size)).argmax()) * rate_hz / size
    if len(samples) > _MOST_FITTED_SAMPLES:
        return peak_hz
    # Over one or two waves the spectrum's peak is off by up to a fifth, and a fitted sine is not.
    step_hz = rate_hz / len(samples)
    trials_hz = peak_hz + np.linspace(-0.5, 0.5, _TRIAL_FREQUENCIES) * step_hz
    trials_hz = trials_hz[(trials_hz >= 0.45 * step_hz) & (trials_hz <= rate_hz / 2)]
    return float(min(trials_hz, key=lambda hz: _misfit(samples, hz / rate_hz)))


def _misfit(samples: Floats, cycles_per_sample: float) -> float:
    angle = 2 * np.pi * cycles_per_sample * np.arange(len(samples))
    basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones_like(angle)])
    return float(np.sum((samples - basis @ np.linalg.lstsq(basis, samples)[0]) ** 2))
