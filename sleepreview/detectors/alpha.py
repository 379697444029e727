"""The alpha rhythm, around this person's own peak."""

import numpy as np

from sleepreview.detectors.background import Background
from sleepreview.detectors.marks import STEPS_PER_S, Marks
from sleepreview.detectors.settings import AlphaSettings
from sleepreview.domain.arrays import Bools
from sleepreview.domain.events import Kind
from sleepreview.domain.role import Role
from sleepreview.signals.filters import moving_mean
from sleepreview.signals.runs import find_runs, run_means

_USUAL_PEAK_HZ = 10.0
_HALF_WIDTH_HZ = 1.5
_WHOLE_BAND_HZ = (1.5, 20.0)
_FEWEST_PEAK_STEPS = 20


def detect_alpha(background: Background, awake: Bools, settings: AlphaSettings) -> Marks:
    """Stretches in which the rhythm dominates. `awake` marks steps with other signs of wake."""
    whole = background.band(*_WHOLE_BAND_HZ)
    peak_hz = _own_peak_hz(background, awake, settings)
    band_hz = (
        max(peak_hz - _HALF_WIDTH_HZ, settings.band_hz[0] - 0.5),
        min(peak_hz + _HALF_WIDTH_HZ, settings.band_hz[1]),
    )
    power = background.band(*band_hz)
    share = moving_mean(power / whole, 2 * STEPS_PER_S + 1)
    occipital = background.lead.is_from(Role.EEG_OCCIPITAL, np.arange(len(share)) / STEPS_PER_S)
    least = np.where(occipital, settings.occipital_power_share, settings.power_share)
    dominant = (share >= least) & background.good
    runs = find_runs(dominant, bridge=2 * STEPS_PER_S, shortest=STEPS_PER_S)
    return Marks.of_steps(
        Kind.ALPHA,
        background.lead,
        runs,
        frequency_hz=run_means(background.spectra.peak_hz(*band_hz), *runs),
        amplitude_uv=np.sqrt(8 * run_means(power, *runs)),
        power_share=run_means(share, *runs),
    )


def _own_peak_hz(background: Background, awake: Bools, settings: AlphaSettings) -> float:
    """Taken in wake where possible: the alpha of R sleep is slower, and spindles are faster."""
    low_hz, high_hz = settings.band_hz
    share = background.band(low_hz - 0.5, high_hz) / background.band(*_WHOLE_BAND_HZ)
    rhythmic = (share >= 0.5) & background.good
    peaks_hz = background.spectra.peak_hz(low_hz, high_hz)
    for steps in (rhythmic & awake, rhythmic):
        if steps.sum() >= _FEWEST_PEAK_STEPS:
            return float(np.median(peaks_hz[steps]))
    return _USUAL_PEAK_HZ
