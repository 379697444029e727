"""Keeps a log on disk, and goes on keeping it when its place fails."""

from collections.abc import Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.review import database
from sleepreview.review.entry import Entry
from sleepreview.review.lock import Lock
from sleepreview.review.places import Places, copy_aside, is_there

_GONE = "its folder or drive is no longer there"


class SaveState(StrEnum):
    SAVED = "saved"
    SPARE = "spare"
    """The review file cannot be written, and every edit is in the user's data folder."""
    UNSAVED = "unsaved"
    """Neither can be written: the latest edits are in memory only."""
    READ_ONLY = "read-only"


class Storage:
    """Keeps nothing. The base of a review on disk, and all that one in memory needs."""

    def __init__(self, path: Path | None = None, *, read_only_because: str = "") -> None:
        self.path = path
        self.problem = read_only_because
        self.state = SaveState.READ_ONLY if read_only_because else SaveState.SAVED

    def save(self, entries: Sequence[Entry]) -> None:
        """Store the whole log `entries`. A failure shows in `state`, and is never raised."""

    def retry(self, entries: Sequence[Entry]) -> None:
        """Try the review file again after a failure."""

    def move_to(self, path: Path, entries: Sequence[Entry]) -> None:
        raise OutputError(path, "this review cannot be saved from this window", self.problem)

    def close(self) -> None:
        self.state, self.problem = SaveState.READ_ONLY, "This night has been closed."


class FileStorage(Storage):
    """The file is made at the first entry, so that looking at a night leaves nothing behind."""

    path: Path

    def __init__(self, places: Places, path: Path, lock: Lock) -> None:
        super().__init__(path)
        self._places = places
        self._lock = lock

    def save(self, entries: Sequence[Entry]) -> None:
        # A dead network drive can take seconds to say so, which no key press should wait for.
        if self.state is not SaveState.SAVED:
            self._save_spare(entries)
            return
        try:
            if not self._lock.intact:
                raise OutputError(self.path, _GONE)
            self._store(self.path, entries)
        except OutputError as error:
            self._failed(error, entries)

    def retry(self, entries: Sequence[Entry]) -> None:
        if self.state in (SaveState.SPARE, SaveState.UNSAVED):
            self.catch_up(entries)

    def catch_up(self, entries: Sequence[Entry]) -> None:
        """Bring the file level with the log, whatever has happened to it meanwhile."""
        try:
            # Without either, the folder may be the empty mount point of the missing drive.
            if not (self._lock.intact or is_there(self.path) or is_there(self._places.recording)):
                raise OutputError(self.path, _GONE)
            self._lock.renew()
            self._level(self.path, entries)
        except InputError as error:
            self._failed(error, entries)
        else:
            self._saved(entries)

    def move_to(self, path: Path, entries: Sequence[Entry]) -> None:
        """Carry on in another file, which is found again when this user opens the night."""
        if self.state is SaveState.READ_ONLY:
            super().move_to(path, entries)
        path = path.parent.resolve() / path.name
        if path == self.path:
            self.retry(entries)
            return
        lock = Lock(path)
        try:
            if is_there(path) and not _holds_nothing_new(path, entries):
                raise OutputError(path, "holds other work", "Choose a name that is not in use.")
            database.write(path, self._places.fingerprint, entries)
        except InputError:
            lock.release()
            raise
        self._lock.release()
        self.path, self._lock = path, lock
        self._places.remember(chosen=None if path == self._places.beside else str(path))
        self._saved(entries)

    def close(self) -> None:
        self._lock.release()
        super().close()

    def _failed(self, error: InputError, entries: Sequence[Entry]) -> None:
        self.problem = f"{self.path}: {error.cause}."
        self._save_spare(entries)

    def _save_spare(self, entries: Sequence[Entry]) -> None:
        was_level, self.state = self.state is SaveState.SPARE, SaveState.UNSAVED
        if self.path != self._places.spare:
            with suppress(InputError):
                (self._store if was_level else self._level)(self._places.spare, entries)
                self.state = SaveState.SPARE

    def _store(self, path: Path, entries: Sequence[Entry]) -> None:
        if is_there(path):
            database.append(path, entries)
        else:
            database.write(path, self._places.fingerprint, entries)
            self._places.remember()

    def _level(self, path: Path, entries: Sequence[Entry]) -> None:
        """Like `_store`, for a file that may have gaps, damage, or someone else's edits."""
        try:
            held = database.read(path).entries if is_there(path) else ()
        except database.Damaged:
            copy_aside(path, "damaged")
        else:
            if not contains(entries, held):
                raise OutputError(path, "someone else has changed the file")
            if contains(entries[: len(held)], held):
                self._store(path, entries)
                return
        database.write(path, self._places.fingerprint, entries)

    def _saved(self, entries: Sequence[Entry]) -> None:
        self.state, self.problem = SaveState.SAVED, ""
        spare = self._places.spare
        if self.path != spare and _holds_nothing_new(spare, entries):
            with suppress(OSError):
                spare.unlink()


def _holds_nothing_new(path: Path, entries: Sequence[Entry]) -> bool:
    """Whether the file is a review whose every entry is among these."""
    try:
        return contains(entries, database.read(path).entries)
    except InputError:
        return False


def contains(whole: Sequence[Entry], part: Sequence[Entry]) -> bool:
    return {entry.mark for entry in part} <= {entry.mark for entry in whole}
