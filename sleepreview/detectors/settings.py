"""The detectors' thresholds. Their values, and the reason for each, are in the profile."""

from typing import Annotated

from pydantic import Field

from sleepreview.formats.toml_settings import RISING, Settings

Positive = Annotated[float, Field(gt=0, le=10_000)]
Share = Annotated[float, Field(gt=0, le=1)]
Seconds = Annotated[float, Field(ge=0.1, le=30)]
Hertz = Annotated[float, Field(ge=0.1, le=30)]
Range = Annotated[tuple[Positive, Positive], RISING]
Band = Annotated[tuple[Hertz, Hertz], RISING]
Durations = Annotated[tuple[Seconds, Seconds], RISING]


class AlphaSettings(Settings):
    band_hz: Band
    power_share: Share
    occipital_power_share: Share


class FastActivitySettings(Settings):
    factor: Positive
    low_voltage_factor: Positive
    low_voltage_share: Positive


class LamfSettings(Settings):
    share_of_n2_power: Positive
    amplitude_without_n2_uv: Positive


class SpindleSettings(Settings):
    band_hz: Band
    duration_s: Durations
    amplitude_factor: Positive
    power_share: Share


class SlowWaveSettings(Settings):
    band_hz: Band
    amplitude_uv: Range
    occipital_share: Share


class KComplexSettings(Settings):
    duration_s: Durations
    amplitude_uv: Range
    background_factor: Positive


class VertexSettings(Settings):
    longest_s: Seconds
    amplitude_uv: Positive
    background_factor: Positive


class SawtoothSettings(Settings):
    band_hz: Band
    fewest_waves: Annotated[int, Field(ge=1, le=20)]
    amplitude_uv: Positive
    background_factor: Positive


class EyeSettings(Settings):
    rapid_uv: Positive
    background_factor: Positive
    eeg_factor: Positive
    slow_uv: Positive


class ChinSettings(Settings):
    floor_percentile: Annotated[float, Field(gt=0, le=50)]
    floor_factor: Range
    drift_hours: Annotated[float, Field(ge=0.1, le=24)]
    greatest_drift: Annotated[float, Field(ge=1, le=100)]


class MovementSettings(Settings):
    muscle_factor: Positive
    swing_uv: Positive


class ArousalSettings(Settings):
    shortest_s: Annotated[float, Field(ge=0.5, le=30)]
    sleep_before_s: Annotated[float, Field(ge=0.5, le=30)]
    shift_factor: Positive


class DetectorSettings(Settings):
    alpha: AlphaSettings
    fast_activity: FastActivitySettings
    lamf: LamfSettings
    spindles: SpindleSettings
    slow_waves: SlowWaveSettings
    k_complexes: KComplexSettings
    vertex_waves: VertexSettings
    sawtooth: SawtoothSettings
    eyes: EyeSettings
    chin: ChinSettings
    movements: MovementSettings
    arousals: ArousalSettings
