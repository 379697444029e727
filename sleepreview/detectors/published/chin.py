"""Chin tone against one baseline for the whole night."""

from typing import NamedTuple

import numpy as np

from sleepreview.detectors.published.settings import ChinSettings
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.signals.epoch_signal import EpochSignal
from sleepreview.signals.filters import band_pass, blocks, without_mains
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ

_EMG_BAND_HZ = (10.0, 100.0)


class ChinTone(NamedTuple):
    baseline_uv: float
    low_seconds: Bools


def chin_tone(chin: EpochSignal, settings: ChinSettings) -> ChinTone:
    """The signal must have some good seconds. A bad one never counts as low."""
    tone_uv = _tone_each_second(chin)
    baseline_uv = float(np.percentile(tone_uv[chin.good_seconds], settings.baseline_percentile))
    low = tone_uv <= settings.low_tone_factor * baseline_uv
    return ChinTone(baseline_uv, low & chin.good_seconds)


def _tone_each_second(chin: EpochSignal) -> Floats:
    seconds = len(chin.good_seconds)
    if chin.rate_hz < LOWEST_WAVEFORM_RATE_HZ:
        return np.asarray(np.abs(chin.samples[(np.arange(seconds) * chin.rate_hz).astype(int)]))
    emg = without_mains(band_pass(chin.samples, chin.rate_hz, *_EMG_BAND_HZ), chin.rate_hz)
    return np.asarray(blocks(emg, chin.rate_hz, 1.0)[:seconds].std(axis=1))
