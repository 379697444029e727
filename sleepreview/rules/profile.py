"""A profile: every threshold of the rule engine, in one TOML file."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any

import tomli_w

from sleepreview.detectors.settings import DetectorSettings
from sleepreview.formats.atomic import write_text
from sleepreview.formats.toml_settings import Settings, known_version, read_settings
from sleepreview.paths import resource
from sleepreview.rules.limits import Limits

FORMAT_VERSION = 1


class Profile(Settings):
    version: Annotated[int, known_version(FORMAT_VERSION)]
    limits: Limits
    detectors: DetectorSettings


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
