"""Keeps a log on disk, and goes on keeping it when its place fails."""

import os
from collections.abc import Sequence
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.review import database
from sleepreview.review.entry import Entry
from sleepreview.review.lock import Lock
from sleepreview.review.places import Places, is_there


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
        if self.state is SaveState.SAVED:
            self._save_home(entries)
        else:
            self._save_spare(entries)

    def retry(self, entries: Sequence[Entry]) -> None:
        if self.state not in (SaveState.SPARE, SaveState.UNSAVED):
            return
        # Without the recording, the folder may be the empty mount point of the missing drive.
        if not self._lock.intact and (is_there(self.path) or is_there(self._places.recording)):
            self._lock.release()
            with suppress(OutputError):
                self._lock = Lock(self.path)
        self._save_home(entries)

    def move_to(self, path: Path, entries: Sequence[Entry]) -> None:
        """Carry on in another file, which is found again when this user opens the night."""
        path = path.absolute()
        if path == self.path:
            return self.retry(entries)
        lock = Lock(path)
        try:
            if is_there(path) and not holds_nothing_new(path, entries):
                raise OutputError(path, "holds other work", "Choose a name that is not in use.")
            database.write(path, self._places.fingerprint, entries)
        except InputError:
            lock.release()
            raise
        self._lock.release()
        self.path, self._lock = path, lock
        self._places.remember(chosen=None if path == self._places.beside else str(path))
        return self._saved(entries)

    def close(self) -> None:
        self._lock.release()
        super().close()

    def _save_home(self, entries: Sequence[Entry]) -> None:
        try:
            if not self._lock.intact:
                raise OutputError(self.path, "its folder or drive is no longer there")
            if is_there(self.path) and not os.access(self.path, os.W_OK):
                raise OutputError(self.path, "the file is read-only")
            self._store(self.path, entries)
        except OutputError as error:
            self.problem = f"{self.path}: {error.cause}."
            self._save_spare(entries)
        else:
            if self.state is not SaveState.SAVED:
                self._saved(entries)

    def _save_spare(self, entries: Sequence[Entry]) -> None:
        self.state = SaveState.UNSAVED
        if self.path != self._places.spare:
            with suppress(OutputError):
                self._store(self._places.spare, entries)
                self.state = SaveState.SPARE

    def _store(self, path: Path, entries: Sequence[Entry]) -> None:
        if is_there(path):
            database.append(path, entries)
        else:
            database.write(path, self._places.fingerprint, entries)
            self._places.remember()

    def _saved(self, entries: Sequence[Entry]) -> None:
        self.state, self.problem = SaveState.SAVED, ""
        spare = self._places.spare
        if self.path != spare and holds_nothing_new(spare, entries):
            with suppress(OSError):
                spare.unlink()


def holds_nothing_new(path: Path, entries: Sequence[Entry]) -> bool:
    """Whether the file is a review whose every entry is among these."""
    try:
        return contains(entries, database.read(path).entries)
    except InputError:
        return False


def contains(whole: Sequence[Entry], part: Sequence[Entry]) -> bool:
    return {entry.mark for entry in part} <= {entry.mark for entry in whole}
