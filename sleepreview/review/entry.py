"""One line of a review's log."""

import json
import zlib
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

Json = Any
Row = tuple[int, str, str, str, int | None, str, int | None, str, str, int]
"""number, at, who, action, target, scoring, epoch, text, changes, checksum"""


class Action(StrEnum):
    EDIT = "edit"
    UNDO = "undo"
    REDO = "redo"
    NOTE = "note"
    """A change that undo passes over."""


class Change(NamedTuple):
    """One stored value before and after. `None` means that there is no value."""

    namespace: str
    key: str
    before: Json
    after: Json

    def reversed(self) -> "Change":
        return Change(self.namespace, self.key, self.after, self.before)


@dataclass(frozen=True)
class Entry:
    """`target` is the edit that an undo or redo acts on. `scoring` and `index` say where."""

    number: int
    at: str
    who: str
    action: Action
    text: str
    changes: tuple[Change, ...]
    target: int | None = None
    scoring: str = ""
    index: int | None = None

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.at)

    @property
    def mark(self) -> tuple[int, int]:
        """Tells this entry from one with the same number in another copy of the log."""
        return self.number, self.row[-1]

    @cached_property
    def row(self) -> Row:
        epoch = None if self.index is None else self.index + 1
        place = (self.target, storable(self.scoring), epoch)
        said = (storable(self.text), to_json(self.changes))
        fields = (self.number, self.at, storable(self.who), str(self.action), *place, *said)
        return (*fields, _checksum(fields))

    @classmethod
    def from_row(cls, row: tuple[Any, ...]) -> "Entry":
        """Raises `ValueError` if the row is not as it was written."""
        number, at, who, action, target, scoring, epoch, text, changes, checksum = row
        if any(isinstance(value, bytes) for value in row) or _checksum(row[:-1]) != checksum:
            raise ValueError(f"entry {number} does not match its checksum")
        decoded = tuple(Change(*change) for change in json.loads(changes))
        index = None if epoch is None else epoch - 1
        entry = cls(number, at, who, Action(action), text, decoded, target, scoring, index)
        entry.__dict__["row"] = tuple(row)
        return entry


def to_json(value: Json) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False, sort_keys=True)


def storable(text: str) -> str:
    """Without what SQLite cannot hold: NUL, and the stray bytes of an undecodable file name."""
    return text.replace("\0", "").encode("utf-8", "replace").decode("utf-8")


def _checksum(fields: tuple[Any, ...]) -> int:
    return zlib.crc32("\x1f".join("" if f is None else str(f) for f in fields).encode("utf-8"))
