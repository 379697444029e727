"""The two sharp theta-range waves: single vertex waves, and trains of sawtooth waves."""

import numpy as np

from sleepreview.detectors.background import Background
from sleepreview.detectors.half_waves import HalfWaves
from sleepreview.detectors.leads import RATE_HZ, Lead
from sleepreview.detectors.marks import Marks
from sleepreview.detectors.settings import SawtoothSettings, VertexSettings
from sleepreview.domain.events import Kind
from sleepreview.signals.filters import band_pass
from sleepreview.signals.runs import find_runs, run_means

_ALONE_FACTOR = 1.3
_BAND_HZ = (1.5, 8.0)


def theta_outline(lead: Lead) -> HalfWaves:
    return HalfWaves.of(band_pass(lead.samples, RATE_HZ, 1.2, 8.0))


def detect_vertex_waves(
    background: Background, halves: HalfWaves, settings: VertexSettings
) -> Marks:
    """One brief negative wave that is larger than its neighbours and far above the background."""
    depth_uv = -halves.peak_uv
    flanks_uv = np.maximum(np.roll(halves.peak_uv, 1), np.roll(halves.peak_uv, -1))
    amplitude_uv = depth_uv + flanks_uv
    next_troughs_uv = np.maximum(np.roll(depth_uv, 2), np.roll(depth_uv, -2))
    usual_uv = background.usual_size_uv(*_BAND_HZ, halves.onset_s)
    properties = {"amplitude_uv": amplitude_uv}
    return Marks(Kind.VERTEX_WAVE, background.lead, halves.onset_s, halves.end_s, properties).where(
        (amplitude_uv >= settings.amplitude_uv)
        & (amplitude_uv >= settings.background_factor * usual_uv)
        & (depth_uv >= _ALONE_FACTOR * np.maximum(flanks_uv, next_troughs_uv))
        & (halves.duration_s < settings.longest_s)
    )


def detect_sawtooth(background: Background, halves: HalfWaves, settings: SawtoothSettings) -> Marks:
    """An unbroken train of waves in the band, each above the background."""
    frequency_hz = 0.5 / halves.duration_s
    size_uv = 2 * np.abs(halves.peak_uv)
    least_uv = settings.background_factor * background.usual_size_uv(*_BAND_HZ, halves.onset_s)
    teeth = (frequency_hz >= settings.band_hz[0]) & (frequency_hz <= settings.band_hz[1])
    teeth &= size_uv >= np.maximum(least_uv, settings.amplitude_uv)
    starts, stops = find_runs(teeth, shortest=2 * settings.fewest_waves)
    onset_s, end_s = halves.onset_s[starts], halves.end_s[stops - 1]
    properties = {
        "amplitude_uv": run_means(size_uv, starts, stops),
        "frequency_hz": (stops - starts) / 2 / (end_s - onset_s),
    }
    return Marks(Kind.SAWTOOTH, background.lead, onset_s, end_s, properties)
