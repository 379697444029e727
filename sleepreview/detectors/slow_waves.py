"""Slow waves: 0.5 to 2 Hz, and over 75 µV from peak to peak."""

import numpy as np

from sleepreview.detectors.half_waves import HalfWaves
from sleepreview.detectors.leads import RATE_HZ, Lead
from sleepreview.detectors.marks import Marks
from sleepreview.detectors.settings import SlowWaveSettings
from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Kind
from sleepreview.domain.role import Role
from sleepreview.signals.filters import band_pass

# The eye follows the slow outline, but measures to the peaks that faster waves add to it.
_OUTLINE_HZ, _PEAKS_HZ = 2.5, 7.0


def slow_outline(lead: Lead) -> HalfWaves:
    outline = band_pass(lead.samples, RATE_HZ, 0.4, _OUTLINE_HZ)
    return HalfWaves.of(outline, band_pass(lead.samples, RATE_HZ, None, _PEAKS_HZ))


def detect_slow_waves(lead: Lead, halves: HalfWaves, settings: SlowWaveSettings) -> Marks:
    """Whole waves, each a negative half and the positive half after it."""
    first = np.flatnonzero(halves.peak_uv[:-1] < halves.peak_uv[1:])
    onset_s, end_s = halves.onset_s[first], halves.end_s[first + 1]
    amplitude_uv = halves.peak_uv[first + 1] - halves.peak_uv[first]
    frequency_hz = 1 / (end_s - onset_s)
    occipital = lead.is_from(Role.EEG_OCCIPITAL, onset_s)
    least_uv = settings.amplitude_uv[0] * np.where(occipital, settings.occipital_share, 1)
    properties: dict[str, Floats] = {"amplitude_uv": amplitude_uv, "frequency_hz": frequency_hz}
    return Marks(Kind.SLOW_WAVE, lead, onset_s, end_s, properties).where(
        (amplitude_uv > least_uv)
        & (amplitude_uv <= settings.amplitude_uv[1])
        & (frequency_hz >= settings.band_hz[0])
        & (frequency_hz <= settings.band_hz[1])
    )
