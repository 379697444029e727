"""What a scoring file says, before its codes are read and its times are put on the epoch grid."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import Stage

MAX_DURATION_S = 7 * 86_400.0
MAX_ENTRIES = 1_500_000

FIVE_STAGE_CODES = {
    "0": Stage.W,
    "1": Stage.N1,
    "2": Stage.N2,
    "3": Stage.N3,
    "4": Stage.R,
    "-1": Stage.UNSCORED,
}
SIX_STAGE_CODES = FIVE_STAGE_CODES | {"4": Stage.N3, "5": Stage.R, "6": Stage.UNSCORED}


class Entry(NamedTuple):
    """A stage or an event as the file has it. `duration_s` is NaN where the file gives none.

    `place` is its line, or its number in a file that has no lines.
    """

    label: str
    onset_s: float
    duration_s: float
    place: int
    channel: str = ""
    subtype: str = ""
    source: str = ""
    properties: Mapping[str, float] = {}

    @property
    def end_s(self) -> float:
        return self.onset_s + (0.0 if math.isnan(self.duration_s) else self.duration_s)


@dataclass(frozen=True)
class Source:
    """A file to read. `epoch_s` and the recording's length help with a list that has no times."""

    path: Path
    epoch_s: float | None = None
    recording_s: float | None = None


@dataclass(frozen=True)
class RawScoring:
    """`mixed` holds entries that only their label shows to be stages or events.

    `codes` are the numbers that the format or the file fixes. With `clock_timed`, 0 s means
    nothing, and the first stage becomes epoch 1. `other_start` is the start with day and month
    changed over, where the file allows both.
    """

    path: Path
    title: str
    stages: Sequence[Entry] = ()
    events: Sequence[Entry] = ()
    mixed: Sequence[Entry] = ()
    codes: Mapping[str, Stage] = field(default_factory=dict)
    start: datetime | None = None
    other_start: datetime | None = None
    clock_timed: bool = False
    place_name: str = "line"
    warnings: tuple[str, ...] = ()

    def error(self, entry: Entry, cause: str, remedy: str = "Correct the file.") -> InputError:
        return InputError(self.path, f"{self.place_name} {entry.place}: {cause}", remedy)


def check_size(path: Path, count: int) -> None:
    if count > MAX_ENTRIES:
        cause = f"has more than {MAX_ENTRIES:,} entries, which is no scoring of a week or less"
        raise InputError(path, cause, "Check that it is the right file.")
