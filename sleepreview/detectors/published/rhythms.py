"""The paper's own two detectors: alpha rhythm, and low-amplitude mixed frequency (LAMF)."""

import numpy as np

from sleepreview.detectors.published.marks import Marks
from sleepreview.detectors.published.settings import AlphaSettings, LamfSettings
from sleepreview.domain.arrays import Floats
from sleepreview.signals.epoch_signal import YASA_RATE_HZ as RATE_HZ
from sleepreview.signals.filters import band_pass
from sleepreview.signals.runs import find_runs, runs_mask

# The manual's filters for showing an EEG. They keep offsets and mains out of the "total power".
_EEG_BAND_HZ = (0.3, 35.0)
_WINDOWS_AT_ONCE = 8192


def find_alpha(samples: Floats, settings: AlphaSettings) -> Marks:
    """The union of the sliding windows in which the alpha band holds enough of the power."""
    eeg = band_pass(samples, RATE_HZ, *_EEG_BAND_HZ)
    width, step = round(settings.window_s * RATE_HZ), round(settings.step_s * RATE_HZ)
    windows = np.lib.stride_tricks.sliding_window_view(eeg, width)[::step]
    shares = [
        _power_share(windows[first : first + _WINDOWS_AT_ONCE], settings.band_hz)
        for first in range(0, len(windows), _WINDOWS_AT_ONCE)
    ]
    firsts = np.flatnonzero(np.concatenate(shares) >= settings.power_share) * step
    starts, stops = find_runs(runs_mask(firsts, firsts + width, len(eeg)))
    return Marks(starts / RATE_HZ, stops / RATE_HZ, {})


def find_lamf(samples: Floats, settings: LamfSettings) -> Marks:
    """Stretches in which every sample is smaller than the night's mean, with some theta."""
    eeg = band_pass(samples, RATE_HZ, *_EEG_BAND_HZ)
    size_uv = np.abs(eeg)
    limit_uv = size_uv.mean(dtype=float) - settings.below_mean_sd * size_uv.std(dtype=float)
    starts, stops = find_runs(size_uv < limit_uv, shortest=round(settings.shortest_s * RATE_HZ))
    shares = np.empty(len(starts))
    for length in np.unique(stops - starts):
        alike = stops - starts == length
        stretches = eeg[starts[alike, np.newaxis] + np.arange(length)]
        shares[alike] = _power_share(stretches, settings.band_hz)
    marks = Marks(starts / RATE_HZ, stops / RATE_HZ, {"theta_share": shares})
    return marks.where(shares >= settings.power_share)


def _power_share(rows: Floats, band_hz: tuple[float, float]) -> Floats:
    from scipy import signal

    frequency_hz, power = signal.welch(rows, RATE_HZ, nperseg=rows.shape[1])
    in_band = power[:, (frequency_hz >= band_hz[0]) & (frequency_hz <= band_hz[1])].sum(axis=1)
    return np.asarray(in_band / np.maximum(power.sum(axis=1), np.finfo(power.dtype).tiny))
