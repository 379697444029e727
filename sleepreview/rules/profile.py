"""A profile: every threshold of the rule engine, in one TOML file."""

from functools import cache
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import field_validator

from sleepreview.detectors.settings import DetectorSettings
from sleepreview.formats.atomic import write_text
from sleepreview.formats.toml_settings import Settings, read_settings
from sleepreview.paths import resource
from sleepreview.rules.limits import Limits

FORMAT_VERSION = 1


class Profile(Settings):
    version: int
    limits: Limits
    detectors: DetectorSettings

    @field_validator("version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if version != FORMAT_VERSION:
            raise ValueError(f"this release reads version {FORMAT_VERSION}; a later one is needed")
        return version


def load_profile(path: Path | str | None = None) -> Profile:
    """The shipped profile, with whatever the file at `path` changes."""
    if path is None:
        return _shipped()
    return read_settings(Path(path), Profile, defaults=resource("profiles", "aasm.toml"))


def save_profile(profile: Profile, path: Path) -> None:
    values: dict[str, Any] = profile.model_dump(mode="json")
    write_text(path, tomli_w.dumps(values))


@cache
def _shipped() -> Profile:
    return read_settings(resource("profiles", "aasm.toml"), Profile)
