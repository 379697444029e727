"""How a review keeps the watch and actigraph files that are attached to its night."""

import os
from collections.abc import Mapping
from pathlib import Path

from sleepreview.domain.body import Sensor, WatchFile
from sleepreview.review.entry import Json

NAMESPACE = "watch-files"
FORMAT_VERSION = 1


def stored_files(stored: Mapping[str, Json], folder: Path) -> tuple[WatchFile, ...]:
    """`folder` is the recording's. An entry from a newer version is left alone."""
    files = (_file(folder, sensor, stored.get(sensor)) for sensor in Sensor)
    return tuple(file for file in files if file)


def _file(folder: Path, sensor: Sensor, value: Json) -> WatchFile | None:
    match value:
        case {
            "path": str(path),
            "relative": str(relative),
            "offset_s": int() | float() as offset_s,
        }:
            if value.get("version") != FORMAT_VERSION:
                return None
            # A study that was moved or copied whole finds its own files.
            beside = Path(os.path.normpath(folder / relative))
            return WatchFile(beside if beside.is_file() else Path(path), sensor, float(offset_s))
    return None
