"""Low-amplitude mixed frequency: the EEG of N1 and R, and its fast variant in wake."""

import numpy as np

from sleepreview.detectors.background import Background
from sleepreview.detectors.marks import STEPS_PER_S, Marks, by_epoch
from sleepreview.detectors.settings import FastActivitySettings, LamfSettings
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.events import Kind, Subtype
from sleepreview.signals.filters import moving_mean, moving_median
from sleepreview.signals.runs import find_runs, run_means

_SIGMA_BAND_HZ = (11.5, 15.5)
_FEWEST_N2_EPOCHS = 10


def detect_fast_activity(background: Background, settings: FastActivitySettings) -> Marks:
    """Beta and scalp muscle well above their level in this person's sleep, or open eyes."""
    window = 5 * STEPS_PER_S + 1
    fast, slow = moving_median(background.fast, window), moving_median(background.slow, window)
    ratio = fast / background.sleep_fast
    # The flatter the EEG is beside light sleep, the less fast activity it takes.
    flatness = np.interp(
        np.log(slow / background.light_sleep_slow), [np.log(settings.low_voltage_share), 0], [1, 0]
    )
    least = settings.factor * (settings.low_voltage_factor / settings.factor) ** flatness
    active = ((ratio >= least) & background.good) | background.open_eyes
    runs = find_runs(active, bridge=2 * STEPS_PER_S, shortest=2 * STEPS_PER_S)
    times_sleep_level = np.exp(run_means(np.log(ratio), *runs))
    return Marks.of_steps(
        Kind.LAMF, background.lead, runs, Subtype.FAST, times_sleep_level=times_sleep_level
    )


def detect_lamf(
    background: Background, n2_epochs: Bools, taken: Bools, settings: LamfSettings
) -> Marks:
    """EEG that is flatter than this person's N2, in its slow waves and its spindle band alike.

    `taken` marks the steps that are something else: alpha, a spindle, a slow wave.
    """
    amplitude_uv = np.sqrt(_smoothed(background.band(1, 20)))
    if n2_epochs.sum() >= _FEWEST_N2_EPOCHS:
        powers = [_smoothed(p) for p in (background.slow, background.band(*_SIGMA_BAND_HZ))]
        slow, sigma = (power / background.typical(power, n2_epochs) for power in powers)
        low = np.sqrt(slow * sigma) <= settings.share_of_n2_power
    else:
        low = amplitude_uv <= settings.amplitude_without_n2_uv
    runs = find_runs(low & ~taken & background.good, shortest=STEPS_PER_S)
    amplitudes_uv = run_means(amplitude_uv, *runs)
    return Marks.of_steps(Kind.LAMF, background.lead, runs, rms_uv=amplitudes_uv)


def plain_n2_epochs(n2_waves: Bools, slow_waves: Bools, waking: Bools) -> Bools:
    """Epochs with a spindle or K-complex, few slow waves and no sign of wake. Masks are by step."""
    calm = (by_epoch(waking).mean(axis=1) < 0.1) & (by_epoch(slow_waves).mean(axis=1) < 0.15)
    return np.asarray(by_epoch(n2_waves).any(axis=1) & calm)


def _smoothed(power: Floats) -> Floats:
    """A geometric mean over ten seconds, so that one large wave does not end a flat stretch."""
    return np.asarray(np.exp(moving_mean(np.log(power), 10 * STEPS_PER_S + 1)))
