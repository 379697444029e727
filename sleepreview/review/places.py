"""Where a recording's review may be, and what this user remembers about it."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.domain.recording import Recording
from sleepreview.formats.atomic import replacing, write_text
from sleepreview.paths import data_dir
from sleepreview.review import database
from sleepreview.review.database import SUFFIX
from sleepreview.review.entry import Entry, Json

_BOOKMARK_VERSION = 1


@dataclass(frozen=True)
class Position:
    """Where to open a night. Either is unknown if it is `None` or empty."""

    index: int | None
    scoring_id: str


@dataclass(frozen=True)
class Places:
    recording: Path
    fingerprint: str

    @classmethod
    def of(cls, recording: Recording) -> "Places":
        # A link is not followed: it may lead into a data set's store, which is no place for work.
        path = recording.path.absolute()
        return cls(path.parent.resolve() / path.name, recording.fingerprint)

    @property
    def beside(self) -> Path:
        return self.recording.with_name(self.recording.name + SUFFIX)

    @property
    def spare(self) -> Path:
        """In the user's data folder, for when the review's own place cannot be written."""
        name = f"{_digest(self.fingerprint)}-{_digest(str(self.recording))}{SUFFIX}"
        return data_dir() / "reviews" / name

    @property
    def chosen(self) -> Path | None:
        """The place that the user picked instead of `beside`."""
        path = self.bookmark().get("chosen")
        return Path(path) if isinstance(path, str) else None

    @property
    def own(self) -> list[Path]:
        """Where its review is kept, the preferred place first."""
        return [path for path in (self.chosen, self.beside, self.spare) if path is not None]

    def elsewhere(self, *, look_around: bool) -> list[Path]:
        """Where its review may have stayed behind when the recording was moved or renamed."""
        moved = [path for former in self.former() for path in former.own]
        return [*moved, *(self.orphans() if look_around else ())]

    def is_of_another(self, fingerprint: str) -> bool:
        """Whether it is another recording's, rather than this one's with damage in it."""
        shared = sum(a == b for a, b in zip(fingerprint, self.fingerprint, strict=False))
        return fingerprint.isalnum() and shared < len(self.fingerprint) / 2

    def bookmark(self) -> dict[str, Json]:
        return _read_bookmark(self.spare.with_suffix(".json"))

    def remember(self, **values: Json) -> None:
        """A bookmark is a convenience, so failing to write one stops nothing."""
        if _stored_version(self.spare.with_suffix(".json")) > _BOOKMARK_VERSION:
            return
        old = self.bookmark()
        new = {**old, **values, "version": _BOOKMARK_VERSION, "recording": str(self.recording)}
        if new != old:
            with suppress(InputError):
                write_text(self.spare.with_suffix(".json"), json.dumps(new, indent=1))

    def remember_position(self, index: int, scoring_id: str, entries: Sequence[Entry]) -> None:
        self.remember(position={"index": index, "scoring": scoring_id, "steps": len(entries)})

    def position(self, entries: Sequence[Entry]) -> Position:
        """Where this user left it. After a crash, or someone else's work, at the last edit."""
        match self.bookmark().get("position"):
            case {"index": int(index), "scoring": str(scoring_id), "steps": int(steps)}:
                left = Position(index, scoring_id if steps >= len(entries) else "")
            case _:
                left, steps = Position(None, ""), 0
        edited = [entry.index for entry in entries[steps:] if entry.index is not None]
        return Position(edited[-1], left.scoring_id) if edited else left

    def former(self) -> Iterator["Places"]:
        """Places where this recording has been opened and no longer is. A copy is not a move."""
        for path in sorted(self.spare.parent.glob(f"{_digest(self.fingerprint)}-*.json")):
            recording = _read_bookmark(path).get("recording")
            if isinstance(recording, str) and not is_there(Path(recording)):
                yield Places(Path(recording), self.fingerprint)

    def orphans(self) -> Iterator[Path]:
        """Reviews of this recording in its folder, under a name that no recording has."""
        with suppress(OSError):
            names = {path.name for path in self.recording.parent.iterdir()}
            for name in sorted(name for name in names if not name.startswith(".")):
                if name.endswith(SUFFIX) and name.removesuffix(SUFFIX) not in names:
                    with suppress(InputError):
                        path = self.recording.with_name(name)
                        if database.read_fingerprint(path) == self.fingerprint:
                            yield path


def is_there(path: Path) -> bool:
    """`Path.exists` raises on a drive that does not answer."""
    return os.access(path, os.F_OK)


def copy_aside(path: Path, label: str) -> Path:
    kept = _free_name(path, label)
    with replacing(kept) as temporary:
        shutil.copyfile(path, temporary)
    return kept


def move_aside(path: Path, label: str) -> Path:
    try:
        return path.rename(_free_name(path, label))
    except OSError as error:
        raise OutputError(path, f"could not be set aside ({error.strerror})") from error


def _free_name(path: Path, label: str) -> Path:
    """A name beside `path` to keep it under, such as `night.edf.damaged-1.sleepreview`."""
    count = 1
    while is_there(kept := path.with_name(f"{path.stem}.{label}-{count}{SUFFIX}")):
        count += 1
    return kept


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def _read_bookmark(path: Path) -> dict[str, Json]:
    bookmark = _read_object(path)
    return bookmark if bookmark.get("version") == _BOOKMARK_VERSION else {}


def _stored_version(path: Path) -> int:
    version = _read_object(path).get("version")
    return version if isinstance(version, int) else 0


def _read_object(path: Path) -> dict[str, Json]:
    try:
        value = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}
