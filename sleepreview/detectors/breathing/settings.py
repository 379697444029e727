"""The thresholds. Their values, and the origin of each, are in `resources/breathing.toml`."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sleepreview import paths
from sleepreview.formats.toml_settings import RISING, Settings, known_version, read_settings

FORMAT_VERSION = 1
FILE_NAME = "breathing.toml"


_Share = Annotated[float, Field(gt=0, lt=1)]
_Amount = Annotated[float, Field(gt=0, le=100)]
_Seconds = Annotated[float, Field(ge=-300, le=300)]
_Window = Annotated[tuple[_Seconds, _Seconds], RISING]


class FlowSettings(Settings):
    apnea_drop: _Share
    hypopnea_drop: _Share
    shortest_s: Annotated[float, Field(ge=5, le=30)]
    longest_s: Annotated[float, Field(ge=30, le=600)]
    baseline_s: Annotated[int, Field(ge=60, le=600)]
    absent_effort: _Share
    sensor_off: _Share


class HypopneaSettings(Settings):
    rule: Annotated[Literal["3", "4"], BeforeValidator(str)]
    nadir_after_end_s: _Window
    arousal_at_end_s: _Window

    @property
    def drop_pct(self) -> float:
        return float(self.rule)

    @property
    def takes_arousals(self) -> bool:
        return self.rule == "3"


class OxygenSettings(Settings):
    drop_pct: Annotated[float, Field(ge=1, le=3)]
    recovery_pct: _Amount
    fall_s: _Window
    lowest_pct: _Amount
    jump_pct: _Amount


class LegSettings(Settings):
    onset_uv: _Amount
    end_uv: _Amount
    quiet_s: Annotated[float, Field(ge=0.1, le=5)]
    duration_s: _Window


class BreathingSettings(Settings):
    version: Annotated[int, known_version(FORMAT_VERSION)]
    flow: FlowSettings
    hypopnea: HypopneaSettings
    oxygen: OxygenSettings
    legs: LegSettings

    def with_rule(self, rule: str | None) -> "BreathingSettings":
        if rule is None:
            return self
        hypopnea = HypopneaSettings.model_validate({**self.hypopnea.model_dump(), "rule": rule})
        return self.model_copy(update={"hypopnea": hypopnea})


def load_breathing_settings(path: Path | None = None) -> BreathingSettings:
    """The shipped thresholds, with what `path` changes, or else the lab's file in its settings."""
    shipped, own = paths.resource(FILE_NAME), paths.config_dir() / FILE_NAME
    chosen = path or (own if own.is_file() else shipped)
    return read_settings(chosen, BreathingSettings, defaults=shipped)
