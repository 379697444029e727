"""The files that can be made from an open night."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from sleepreview.domain.errors import InputError, OutputError, Unavailable
from sleepreview.domain.events import Events
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.atomic import replacing
from sleepreview.formats.recording import open_recording
from sleepreview.formats.results import csv_text, events_csv
from sleepreview.formats.scoring import WRITABLE, left_out, scoring_bytes
from sleepreview.formats.scorings.exporting import lights_events
from sleepreview.review.database import SUFFIX
from sleepreview.review.history_table import history_csv
from sleepreview.review.places import is_there
from sleepreview.workspace.workspace import Workspace

_NOT_IN_FILE_NAMES = re.compile(r"[^\w.-]+")
_LONGEST_STEM = 100


@dataclass(frozen=True)
class Export:
    """`ending` follows the scoring's name in the suggested file name."""

    id: str
    title: str
    suffix: str
    content: Callable[[Workspace], bytes]
    ending: str = ""

    def suggested_path(self, workspace: Workspace, folder: Path) -> Path:
        """A name that is free, so that to accept it never replaces the lab's own scoring."""
        night, name = workspace.recording.path.stem, workspace.scorings.active.name
        stem = name if name.startswith(night) else f"{night}-{name}"
        stem = _NOT_IN_FILE_NAMES.sub("-", stem).strip("-.")[:_LONGEST_STEM] + self.ending
        paths = (folder / f"{stem}{f'-{n}' * (n > 1)}{self.suffix}" for n in count(1))
        return next(path for path in paths if not is_there(path))

    def write(self, workspace: Workspace, path: Path) -> None:
        """Whole or not at all, and never over a recording or a review."""
        if workspace.concealed:
            raise Unavailable("Leave practice to export the scoring.")
        _refuse_precious(path, workspace)
        content = self.content(workspace)
        with replacing(path) as temporary:
            temporary.write_bytes(content)

    def left_out(self, workspace: Workspace) -> str:
        """A sentence on what the format cannot hold of the scoring, or nothing."""
        return left_out(_scoring(workspace), self.id) if self.id in WRITABLE else ""


def _scoring(workspace: Workspace) -> Scoring:
    return workspace.scorings.active.as_scoring(workspace.recording.start)


def _in_format(to: str, workspace: Workspace) -> bytes:
    return scoring_bytes(_scoring(workspace), to)


def _events(events: Events, workspace: Workspace) -> bytes:
    return _utf8(events_csv(events + lights_events(_scoring(workspace))))


def _remarks(workspace: Workspace) -> bytes:
    active = workspace.scorings.active
    rows = (
        (
            i + 1,
            i * EPOCH_S,
            active.hypnogram[i],
            "yes" * (i in active.unsure),
            active.comments.get(i),
        )
        for i in sorted({*active.unsure, *active.comments})
    )
    return _utf8(csv_text(("epoch", "onset_s", "stage", "unsure", "comment"), rows))


def _history(workspace: Workspace) -> bytes:
    # Without the byte-order mark, Excel garbles the arrow in "N1 → N2".
    return _utf8("\ufeff" + history_csv(workspace.history.entries))


def _utf8(text: str) -> bytes:
    return text.encode("utf-8", "replace")


def _refuse_precious(path: Path, workspace: Workspace) -> None:
    remedy = "Choose another name for the export."
    if path.suffix == SUFFIX:
        raise OutputError(path, "is the name of a review file", remedy)
    if is_there(path) and (
        any(is_there(file) and path.samefile(file) for file in workspace.recording.files)
        or is_recording(path)
    ):
        raise OutputError(path, "is a recording, and its signals would be lost", remedy)


def is_recording(path: Path) -> bool:
    try:
        open_recording(path)
    except InputError:
        return False
    return True


SCORING_EXPORTS = tuple(
    Export(to, writable.title, writable.suffix, partial(_in_format, to))
    for to, writable in WRITABLE.items()
)
TABLE_EXPORTS = (
    Export("events", "Events", ".csv", lambda w: _events(w.scorings.active.events, w), "-events"),
    Export(
        "all_events",
        "Events, the detected ones too",
        ".csv",
        lambda w: _events(w.events.all, w),
        "-all-events",
    ),
    Export("remarks", "Comments and unsure epochs", ".csv", _remarks, "-comments"),
    Export("history", "History", ".csv", _history, "-history"),
)
