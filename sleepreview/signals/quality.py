"""Which seconds of a channel cannot be trusted, and why."""

from enum import IntEnum

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.signals.filters import MAINS_HZ, blocks
from sleepreview.signals.runs import find_runs, runs_mask

LOWEST_WAVEFORM_RATE_HZ = 40.0
"""A channel that is slower than this is an envelope or a trend, not a waveform."""

_FLAT_UV = 0.2
_FLAT_ENVELOPE_S = 120
_CLIPPED_SHARE = 0.4
# A quiet, coarsely stored signal also rests on its extremes, but they are close together.
_CLIPPED_FROM_UV = 20.0
_SWAMPING_MAINS_UV = 50.0
_SWAMPING_MAINS_SHARE = 0.9


class Fault(IntEnum):
    NONE = 0
    MISSING = 1
    FLAT = 2
    CLIPPED = 3
    MAINS = 4


def waveform_faults(samples_uv: Floats, rate_hz: float) -> Ints:
    """A `Fault` for each whole second."""
    seconds = blocks(samples_uv, rate_hz, 1.0)
    with np.errstate(invalid="ignore"):
        lowest, highest = seconds.min(axis=1), seconds.max(axis=1)
        range_uv = highest - lowest
    at_limits = np.count_nonzero((seconds == lowest[:, None]) | (seconds == highest[:, None]), 1)
    clipped = (at_limits > _CLIPPED_SHARE * seconds.shape[1]) & (range_uv > _CLIPPED_FROM_UV)
    faults = np.zeros(len(seconds), np.int8)
    tall = np.flatnonzero(np.isfinite(range_uv) & (range_uv > 2 * _SWAMPING_MAINS_UV))
    faults[tall[_swamped(seconds[tall], rate_hz)]] = Fault.MAINS
    faults[clipped] = Fault.CLIPPED
    faults[range_uv <= _FLAT_UV] = Fault.FLAT
    faults[~np.isfinite(range_uv)] = Fault.MISSING
    return faults


def envelope_faults(samples: Floats, rate_hz: float) -> Ints:
    """A `Fault` for each whole second. An envelope is flat if it is zero or stuck for minutes."""
    values = samples[(np.arange(int(len(samples) / rate_hz)) * rate_hz).astype(int)]
    stuck = find_runs(values == np.roll(values, 1), shortest=_FLAT_ENVELOPE_S)
    zero = find_runs(values == 0, shortest=10)
    faults = np.zeros(len(values), np.int8)
    faults[runs_mask(*stuck, len(values)) | runs_mask(*zero, len(values))] = Fault.FLAT
    faults[~np.isfinite(values)] = Fault.MISSING
    return faults


def _swamped(seconds: Floats, rate_hz: float) -> Bools:
    """Mains so large that the electrode is probably off. Less than that is only filtered out."""
    centred = seconds - seconds.mean(axis=1, keepdims=True)
    total_uv2 = np.einsum("ij,ij->i", centred, centred) / seconds.shape[1]
    swamped = np.zeros(len(seconds), bool)
    for mains_hz in MAINS_HZ:
        # Below twice the mains frequency its alias is measured, unless that falls among the waves.
        if rate_hz - mains_hz < 30:
            continue
        phase = 2 * np.pi * mains_hz * np.arange(seconds.shape[1]) / rate_hz
        parts = centred @ np.column_stack([np.cos(phase), np.sin(phase)]).astype(centred.dtype)
        mains_uv2 = 2 * (parts**2).sum(axis=1) / seconds.shape[1] ** 2
        swamped |= mains_uv2 > np.maximum(_SWAMPING_MAINS_UV**2, _SWAMPING_MAINS_SHARE * total_uv2)
    return swamped
