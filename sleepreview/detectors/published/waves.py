"""Spindles, slow waves and rapid eye movements, found by YASA as in the paper."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sleepreview.detectors.published.marks import Marks
from sleepreview.detectors.published.settings import (
    EyeMovementSettings,
    SlowWaveSettings,
    SpindleSettings,
)
from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.signals.epoch_signal import YASA_RATE_HZ as RATE_HZ
from sleepreview.signals.yasa_call import calling_yasa

_SPREAD_THAT_YASA_ACCEPTS_UV = (0.1, 1000.0)


def find_spindles(samples: Floats, settings: SpindleSettings) -> Marks:
    with calling_yasa("spindle detector") as yasa:
        found = yasa.spindles_detect(
            _checked(samples), RATE_HZ, freq_sp=settings.band_hz, duration=settings.duration_s
        )
        return _marks(found, {"amplitude_uv": "Amplitude", "frequency_hz": "Frequency"})


def find_slow_waves(samples: Floats, settings: SlowWaveSettings) -> Marks:
    with calling_yasa("slow wave detector") as yasa:
        found = yasa.sw_detect(
            _checked(samples), RATE_HZ, freq_sw=settings.band_hz, amp_ptp=settings.amplitude_uv
        )
        return _marks(found, {"amplitude_uv": "PTP", "frequency_hz": "Frequency"})


def find_eye_movements(left: Floats, right: Floats, settings: EyeMovementSettings) -> Marks:
    with calling_yasa("eye movement detector") as yasa:
        found = yasa.rem_detect(
            _checked(left),
            _checked(right),
            RATE_HZ,
            amplitude=settings.amplitude_uv,
            duration=settings.duration_s,
        )
        return _marks(found, {"amplitude_uv": "LOCAbsValPeak"})


def _checked(samples: Floats) -> Floats:
    """YASA answers None both to an implausible amplitude and when it finds nothing."""
    spread_uv = samples.clip(*np.quantile(samples[::7], [0.05, 0.95])).std()
    lowest_uv, highest_uv = _SPREAD_THAT_YASA_ACCEPTS_UV
    if not 2 * lowest_uv < spread_uv < highest_uv:
        raise Unavailable(f"A spread of {spread_uv:.3g} µV is implausible. Check the scale.")
    return samples.astype(float)


def _marks(found: Any, columns: Mapping[str, str]) -> Marks:
    if found is None:
        return Marks(np.empty(0), np.empty(0), {})
    table = found.summary()
    properties = {name: table[column].to_numpy(float) for name, column in columns.items()}
    measured = {name: np.nan_to_num(values) for name, values in properties.items()}
    return Marks(table["Start"].to_numpy(float), table["End"].to_numpy(float), measured)
