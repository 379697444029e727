"""The published method's thresholds, read from a profile."""

from pathlib import Path
from typing import Annotated, Literal

from sleepreview.detectors.published.settings import DetectorSettings, Share
from sleepreview.formats.toml_settings import Settings, known_version, read_settings
from sleepreview.paths import resource


class PublishedLimits(Settings):
    n3_slow_wave_share: Share
    wake_share: Share
    n1_lamf_share: Share
    low_chin_tone_share: Share
    undefined: Literal["inherit", "yasa"]


class PublishedProfile(Settings):
    version: Annotated[int, known_version(1)]
    rules: PublishedLimits
    detectors: DetectorSettings


def load_published_profile(path: Path | None = None) -> PublishedProfile:
    """The shipped profile, with whatever the file at `path` changes."""
    shipped = resource("profiles", "published.toml")
    return read_settings(path or shipped, PublishedProfile, defaults=shipped)
