"""Finds a recording's review, wherever it was left and whatever has happened to it.

No file that holds an edit is ever overwritten or removed here, unless all of it is in the review
that is opened.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.review import database
from sleepreview.review.database import Contents, Damaged
from sleepreview.review.entry import Entry
from sleepreview.review.lock import InUse, Lock
from sleepreview.review.notice import Notice, Topic
from sleepreview.review.places import Places, copy_aside, is_there, move_aside
from sleepreview.review.reading import find_log
from sleepreview.review.salvage import salvage
from sleepreview.review.storage import FileStorage, Storage, contains

Entries = tuple[Entry, ...]


@dataclass(frozen=True)
class Opened:
    storage: Storage = field(default_factory=Storage)
    entries: Entries = ()
    notices: tuple[Notice, ...] = ()


def open_review(places: Places) -> Opened:
    """Never raises: a review that cannot be edited is opened read-only, with the reason."""
    try:
        home, lock = _claim(places)
    except InputError as error:
        return _read_only(places, error)
    try:
        return _Search(places, home).opened(FileStorage(places, home, lock))
    except InputError as error:
        lock.release()
        return _read_only(places, error)


def copy_of_review(places: Places) -> Opened:
    """In memory, so that nothing is locked, mended or written. Raises if it cannot be read."""
    found = find_log(places)
    if found.errors:
        raise found.errors[0]
    return Opened(entries=found.entries)


def _claim(places: Places) -> tuple[Path, Lock]:
    """The first place that can be written."""
    for path in places.own[:-1]:
        try:
            lock = Lock(path)
        except InUse:
            raise
        except OutputError:
            continue
        if not is_there(path) or os.access(path, os.W_OK):
            return path, lock
        lock.release()
    with suppress(OSError):
        places.spare.parent.mkdir(parents=True, exist_ok=True)
    return places.spare, Lock(places.spare)


def _read_only(places: Places, error: InputError) -> Opened:
    storage = Storage(Path(error.source), read_only_because=str(error))
    return Opened(storage, find_log(places).entries)


class _Search:
    """Reads the review at `home`, then looks in the other places for a fuller one."""

    def __init__(self, places: Places, home: Path) -> None:
        self._places = places
        self._home = home
        self._notices: list[Notice] = []

    def opened(self, storage: FileStorage) -> Opened:
        entries = at_home = self._read_home()
        for path, topic in self._other_places(look_around=not at_home):
            found = self._read_other(path)
            if contains(entries, found):
                continue
            if contains(found, entries):
                entries = found
                self._found_fuller(path, topic)
            else:
                self._found_diverged(path, found)
        self._say_where()
        self._places.remember()
        if entries is not at_home:
            storage.catch_up(entries)
        return Opened(storage, entries, tuple(self._notices))

    def _other_places(self, *, look_around: bool) -> Iterator[tuple[Path, Topic]]:
        own = [(path, Topic.CAUGHT_UP) for path in self._places.own]
        moved = self._places.elsewhere(look_around=look_around)
        for path, topic in dict([*((path, Topic.MOVED) for path in moved), *own]).items():
            if path != self._home and is_there(path):
                yield path, topic

    def _read_home(self) -> Entries:
        if not is_there(self._home):
            return ()
        try:
            found = database.read(self._home)
        except Damaged:
            return self._recover(self._home)
        if found.fingerprint != self._places.fingerprint:
            if not self._places.is_of_another(found.fingerprint):
                return self._recover(self._home)
            self._set_replaced_aside()
            return ()
        if found.version < database.FORMAT_VERSION:
            self._upgrade(found)
        return found.entries

    def _read_other(self, path: Path) -> Entries:
        try:
            found = database.read(path)
        except Damaged:
            if path == self._places.spare:
                return self._recover(path)
            entries = self._salvaged(path)
            if not is_there(self._home):
                self._say_damaged(path, entries)
            return entries
        return found.entries if found.fingerprint == self._places.fingerprint else ()

    def _recover(self, path: Path) -> Entries:
        entries = self._salvaged(path)
        # A copy, not a rename: were the program stopped in between, the night would open blank.
        kept = copy_aside(path, "damaged")
        database.write(path, self._places.fingerprint, entries)
        self._say_damaged(kept, entries)
        return entries

    def _salvaged(self, path: Path) -> Entries:
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(path, f"is damaged and unreadable ({error.strerror})") from error
        with suppress(InputError):
            if self._places.is_of_another(database.read_fingerprint(path)):
                return ()
        return salvage(data)

    def _upgrade(self, found: Contents) -> None:
        copy_aside(self._home, f"format-{found.version}")
        database.write(self._home, found.fingerprint, found.entries)

    def _set_replaced_aside(self) -> None:
        kept = move_aside(self._home, "other")
        text = (
            f"{self._places.recording.name} is not the recording that was reviewed under this "
            f"name, so those edits are not applied to it. They are kept as {kept.name}."
        )
        self._notices.append(Notice(Topic.REPLACED, text, kept))

    def _found_fuller(self, path: Path, topic: Topic) -> None:
        if topic is Topic.MOVED:
            text = f"This recording's review was found at {path}, and copied to {self._home.name}."
            self._notices.append(Notice(topic, text, path))
        elif path == self._places.spare:
            text = "Edits that could not be saved here last time have been restored."
            self._notices.append(Notice(topic, text, path))

    def _found_diverged(self, path: Path, found: Entries) -> None:
        if path == self._places.spare:
            # It must not stand in the way when the spare place is next needed.
            path = move_aside(path, "diverged")
        told = self._places.bookmark().get("told", {})
        if told.get(str(path)) == list(found[-1].mark):
            return
        self._places.remember(told={**told, str(path): found[-1].mark})
        text = f"Another copy of this review holds edits that this one lacks: {path}."
        self._notices.append(Notice(Topic.DIVERGED, text, path))

    def _say_damaged(self, kept: Path, entries: Entries) -> None:
        text = "The review file was damaged, and none of its edits could be read."
        if entries:
            text = (
                f"The review file was damaged. {len(entries)} of at least {entries[-1].number} "
                f"steps were recovered, the last from {entries[-1].time:%Y-%m-%d %H:%M}: "
                "check the scoring."
            )
        text += f" The damaged file is kept as {kept.name}."
        self._notices.append(Notice(Topic.DAMAGED, text, kept))

    def _say_where(self) -> None:
        usual = self._places.chosen or self._places.beside
        if self._home != usual:
            where = "in your data folder" if self._home == self._places.spare else "beside it"
            text = f"{usual.parent} cannot be written, so this night's review is kept {where}."
            topic = Topic.ELSEWHERE
            if self._places.chosen and not is_there(usual):
                topic = Topic.UNREACHABLE
                text = (
                    f"This night's review was last saved to {usual}, which cannot be reached, so "
                    "your latest edits may be missing. Reconnect its drive and open the night "
                    f"again. New edits are kept {where}."
                )
            self._notices.append(Notice(topic, text, self._home))
