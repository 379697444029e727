"""Sleep spindles: trains of 11 to 16 Hz waves that stand out and last half a second or more."""

import numpy as np

from sleepreview.detectors.background import Background
from sleepreview.detectors.leads import RATE_HZ
from sleepreview.detectors.marks import Marks
from sleepreview.detectors.settings import SpindleSettings
from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Kind
from sleepreview.domain.stage import SECONDS_PER_EPOCH
from sleepreview.signals.filters import band_pass, moving_mean
from sleepreview.signals.runs import find_runs, run_means, run_ranges

_BLOCKS_PER_S = 20
_BLOCK = RATE_HZ // _BLOCKS_PER_S
_ABOVE_DELTA_HZ = (4.5, 30.0)


def detect_spindles(background: Background, settings: SpindleSettings) -> Marks:
    lead = background.lead
    sigma = band_pass(lead.samples, RATE_HZ, *settings.band_hz, order=3)
    power = _power(sigma)
    whole = _power(band_pass(lead.samples, RATE_HZ, *_ABOVE_DELTA_HZ))
    reference = lead.good
    if background.nrem_epochs.any():
        reference = background.nrem_epochs.repeat(SECONDS_PER_EPOCH)
    usual = float(np.median(power[::_BLOCKS_PER_S][reference])) if reference.any() else np.inf
    starts, stops = find_runs(
        power > settings.amplitude_factor**2 * usual,
        bridge=2,
        shortest=round(settings.duration_s[0] * _BLOCKS_PER_S),
    )
    samples = starts * _BLOCK, stops * _BLOCK
    crossings = np.diff(np.signbit(sigma), prepend=False)
    share = run_means(power, starts, stops) / run_means(whole + 1e-6, starts, stops)
    marks = Marks(
        Kind.SPINDLE,
        lead,
        starts / _BLOCKS_PER_S,
        stops / _BLOCKS_PER_S,
        {
            "frequency_hz": run_means(crossings, *samples) * RATE_HZ / 2,
            "amplitude_uv": run_ranges(sigma, *samples),
            "power_share": share,
        },
    )
    return marks.where(
        (share >= settings.power_share)
        & (marks.end_s - marks.onset_s <= settings.duration_s[1])
        & (marks.share_in(background.good) == 1)
    )


def _power(samples: Floats) -> Floats:
    """The mean square over a quarter of a second, for each block."""
    rows = samples.reshape(-1, _BLOCK)
    return moving_mean(np.einsum("ij,ij->i", rows, rows) / _BLOCK, 5)
