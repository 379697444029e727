"""The watch and actigraph files that are attached to a night, kept in its review."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from sleepreview.domain.body import Sensor, WatchFile
from sleepreview.review.attachments import FORMAT_VERSION, NAMESPACE, stored_files
from sleepreview.review.entry import Json
from sleepreview.workspace.workspace import Workspace

__all__ = ["NAMESPACE", "attach", "attached_files", "detach", "set_attached"]


def attached_files(workspace: Workspace) -> tuple[WatchFile, ...]:
    """At most one for each signal. `workspace.values.changed` gives `NAMESPACE` on a change."""
    return stored_files(workspace.values.all(NAMESPACE), _folder(workspace))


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
        "version": FORMAT_VERSION,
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
