"""Where the shipped resources and the user's own files live."""

import os
from pathlib import Path

import platformdirs

_APP_NAME = "sleepreview"
HOME_VARIABLE = "SLEEPREVIEW_HOME"
"""Names one folder for settings, data and cache, in place of the system's usual places."""


def resource(*parts: str) -> Path:
    """A file or folder under `resources/`, in a checkout or an installation."""
    package = Path(__file__).resolve().parent
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)


def config_dir() -> Path:
    """Settings, montages and profiles. The folder may not exist yet."""
    return _under_home("config") or platformdirs.user_config_path(_APP_NAME, appauthor=False)


def data_dir() -> Path:
    """Work that cannot be made again. The folder may not exist yet."""
    return _under_home("data") or platformdirs.user_data_path(_APP_NAME, appauthor=False)


def cache_dir() -> Path:
    """Results that can be made again. The folder may not exist yet."""
    return _under_home("cache") or platformdirs.user_cache_path(_APP_NAME, appauthor=False)


def _under_home(name: str) -> Path | None:
    home = os.environ.get(HOME_VARIABLE)
    return Path(home) / name if home else None
