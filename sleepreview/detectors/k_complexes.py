"""K-complexes: a sharp negative wave and a positive one after it, standing out together."""

from dataclasses import replace

import numpy as np

from sleepreview.detectors.background import Background
from sleepreview.detectors.half_waves import HalfWaves
from sleepreview.detectors.marks import Marks
from sleepreview.detectors.settings import KComplexSettings
from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import K_COMPLEX_AROUSAL_S, Kind, Subtype

_SMALLER_PHASE_SHARE = 0.2


def detect_k_complexes(
    background: Background, halves: HalfWaves, settings: KComplexSettings
) -> Marks:
    onset_s, end_s = halves.onset_s[:-1], halves.end_s[1:]
    depth_uv, height_uv = -halves.peak_uv[:-1], halves.peak_uv[1:]
    amplitude_uv = depth_uv + height_uv
    standing_out = amplitude_uv / background.usual_size_uv(0.5, 8, onset_s)
    shaped = (
        (amplitude_uv >= settings.amplitude_uv[0])
        & (amplitude_uv <= settings.amplitude_uv[1])
        & (standing_out >= settings.background_factor)
        & (np.minimum(depth_uv, height_uv) >= _SMALLER_PHASE_SHARE * amplitude_uv)
        & (end_s - onset_s >= settings.duration_s[0])
        & (end_s - onset_s <= settings.duration_s[1])
    )
    # The swing back after a complex can be large too.
    rebound = np.roll(shaped, 2) & (np.roll(amplitude_uv, 2) > 1.5 * amplitude_uv)
    properties: dict[str, Floats] = {"amplitude_uv": amplitude_uv, "times_background": standing_out}
    marks = Marks(Kind.K_COMPLEX, background.lead, onset_s, end_s, properties)
    return marks.where(shaped & ~rebound)


def with_arousals_named(k_complexes: Marks, arousals: Marks) -> Marks:
    begun_before = np.searchsorted(arousals.onset_s, k_complexes.onset_s)
    begun_by_end = np.searchsorted(
        arousals.onset_s, k_complexes.end_s + K_COMPLEX_AROUSAL_S, side="right"
    )
    subtypes = np.where(begun_by_end > begun_before, Subtype.WITH_AROUSAL.value, "")
    return replace(k_complexes, subtypes=subtypes.tolist())
