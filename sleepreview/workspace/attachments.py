"""The watch and actigraph files that are attached to a night, kept in its review."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from sleepreview.domain.body import Sensor, WatchFile
from sleepreview.review.entry import Json
from sleepreview.workspace.workspace import Workspace

NAMESPACE = "watch-files"
"""`workspace.values.changed` gives this name when a file is attached, moved in time or removed."""

_FORMAT_VERSION = 1


def attached_files(workspace: Workspace) -> tuple[WatchFile, ...]:
    """At most one for each signal. An entry from a newer version is left alone."""
    stored = workspace.values.all(NAMESPACE)
    files = (_file(workspace, sensor, stored.get(sensor)) for sensor in Sensor)
    return tuple(file for file in files if file)


def set_attached(workspace: Workspace, files: Collection[WatchFile]) -> None:
    """Make these the attached files, as one step to undo."""
    before = attached_files(workspace)
    with workspace.history.group("Changed the watch files"):
        for sensor in {file.sensor for file in before} - {file.sensor for file in files}:
            detach(workspace, sensor)
        for file in files:
            if file not in before:
                attach(workspace, file)


def attach(workspace: Workspace, file: WatchFile) -> bool:
    """Takes the place of an earlier file of the same signal. Returns whether it was stored."""
    path = relative = str(file.path.absolute())
    # Another drive has no relative path.
    with suppress(ValueError):
        relative = Path(os.path.relpath(path, _folder(workspace))).as_posix()
    value: Json = {
        "version": _FORMAT_VERSION,
        "path": path,
        "relative": relative,
        "offset_s": file.offset_s,
    }
    text = f"Attached {file.path.name} as {file.sensor.words}, offset {file.offset_s:g} s"
    return workspace.values.put(NAMESPACE, file.sensor.value, value, text=text)


def detach(workspace: Workspace, sensor: Sensor) -> bool:
    text = f"Removed the attached {sensor.words}"
    return workspace.values.put(NAMESPACE, sensor.value, None, text=text)


def _folder(workspace: Workspace) -> Path:
    return workspace.recording.path.absolute().parent


def _file(workspace: Workspace, sensor: Sensor, value: Json) -> WatchFile | None:
    match value:
        case {
            "path": str(path),
            "relative": str(relative),
            "offset_s": int() | float() as offset_s,
        }:
            if value.get("version") != _FORMAT_VERSION:
                return None
            # A study that was moved or copied whole finds its own files.
            beside = Path(os.path.normpath(_folder(workspace) / relative))
            return WatchFile(beside if beside.is_file() else Path(path), sensor, float(offset_s))
    return None
