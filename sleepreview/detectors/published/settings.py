"""The detectors' tables in `resources/profiles/published.toml`, which explains each key."""

from typing import Annotated

from pydantic import AfterValidator, Field

from sleepreview.formats.toml_settings import RISING, Settings


def _within_eeg(band_hz: tuple[float, float]) -> tuple[float, float]:
    if band_hz[1] > 35:
        raise ValueError("must lie below 35 Hz")
    return band_hz


Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Range = Annotated[tuple[float, float], RISING]
Band = Annotated[Range, AfterValidator(_within_eeg)]


class AlphaSettings(Settings):
    band_hz: Band
    window_s: float = Field(ge=0.5, le=30)
    step_s: float = Field(ge=0.1, le=2)
    power_share: Share
    generator_s: float = Field(ge=0)


class LamfSettings(Settings):
    shortest_s: float = Field(ge=0.25, le=30)
    below_mean_sd: float
    band_hz: Band
    power_share: Share


class SpindleSettings(Settings):
    band_hz: Band
    duration_s: Range


class SlowWaveSettings(Settings):
    band_hz: Band
    amplitude_uv: Range


class EyeMovementSettings(Settings):
    amplitude_uv: Range
    duration_s: Range


class ChinSettings(Settings):
    baseline_percentile: float = Field(ge=0, le=100)
    low_tone_factor: float = Field(gt=0)


class DetectorSettings(Settings):
    alpha: AlphaSettings
    lamf: LamfSettings
    spindles: SpindleSettings
    slow_waves: SlowWaveSettings
    eye_movements: EyeMovementSettings
    chin: ChinSettings
