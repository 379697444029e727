"""Opening a night together with scoring files."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.errors import InputError
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.formats.scoring import read_scoring
from sleepreview.workspace.workspace import Workspace


class Opened(NamedTuple):
    """`warnings` are about the scoring files. The recording carries its own."""

    workspace: Workspace
    warnings: tuple[str, ...]


def open_workspace(
    path: Path,
    scorings: Sequence[Path] = (),
    *,
    epoch: int | None = None,
    codes: Mapping[str, Stage] | None = None,
    roles: Mapping[str, Role] | None = None,
    scales: Mapping[str, float] | None = None,
    keep: bool = True,
) -> Opened:
    """Raises `InputError`, with nothing imported and nothing left open, if any input is bad."""
    workspace = Workspace.open(path, roles=roles, scales=scales, keep=keep)
    with ExitStack() as on_failure:
        on_failure.callback(workspace.close)
        count = workspace.recording.epoch_count
        if epoch is not None and not 1 <= epoch <= count:
            raise InputError(path, f"has no epoch {epoch}", f"Choose one from 1 to {count}.")
        warnings = add_scorings(workspace, scorings, codes=codes)
        if epoch is not None:
            workspace.cursor.go_to(epoch - 1)
        on_failure.pop_all()
    return Opened(workspace, warnings)


def add_scorings(
    workspace: Workspace, paths: Sequence[Path], *, codes: Mapping[str, Stage] | None = None
) -> tuple[str, ...]:
    """Import them all or none, and give their warnings. The first is the one to work on."""
    scorings = [read_scoring(path, codes=codes, recording=workspace.recording) for path in paths]
    for scoring in [*scorings, *scorings[: len(scorings) > 1]]:
        workspace.scorings.add_imported(scoring)
    return tuple(warning for scoring in scorings for warning in scoring.warnings)


def likeliest_recording(paths: Sequence[Path]) -> Path:
    """Among a night's files, the signals take the most room."""
    return max(paths, key=lambda path: path.stat().st_size if path.is_file() else -1)
