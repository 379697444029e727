"""One writer for each review file."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from sleepreview.domain.errors import OutputError

_ATTEMPTS = 3


class InUse(OutputError):
    """Another window is editing this review."""


class Lock:
    """An exclusive transaction on an empty database beside the review file.

    The operating system ends it with the process, so it cannot go stale: a lock file that a
    crash leaves behind means nothing. It holds wherever SQLite's own locks do, network shares
    and two windows of one process included. Raises `InUse`, or `OutputError` for a place that
    cannot be written.
    """

    def __init__(self, review_path: Path) -> None:
        self._review_path = review_path
        self._path = review_path.with_name(f".{review_path.name}.lock")
        self._connection: sqlite3.Connection | None = None
        self._held: int | None = None
        self.renew()

    @property
    def intact(self) -> bool:
        """False once its folder or drive has gone."""
        return self._held is not None and self._identity() == self._held

    def renew(self) -> None:
        """Take it again, as is needed after its drive has been away."""
        for _ in range(_ATTEMPTS):
            self._let_go()
            self._create()
            before = self._identity()
            self._take()
            # The last holder removes the file as it leaves; a lock on that one would bar nobody.
            if before is not None and self._identity() == before:
                self._held = before
                return
        self._let_go()
        raise OutputError(self._review_path, "cannot be locked", "Choose another place.")

    def release(self) -> None:
        # Removing it while it is held leaves no gap for another opener. Windows refuses that,
        # and equally refuses to remove it afterwards from under the next holder.
        try:
            if self.intact:
                self._path.unlink()
        except OSError:
            self._let_go()
            with suppress(OSError):
                self._path.unlink()
        self._let_go()

    def _let_go(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = self._held = None

    def _identity(self) -> int | None:
        try:
            return self._path.stat().st_ino
        except OSError:
            return None

    def _create(self) -> None:
        # Never open one that exists: closing any handle would end this process's lock on it.
        with suppress(OSError):
            self._path.touch(exist_ok=False)
            # A colleague must be able to take over a file that a crash left behind.
            self._path.chmod(0o666)

    def _take(self) -> None:
        try:
            self._connection = sqlite3.connect(
                self._path, timeout=0, isolation_level=None, check_same_thread=False
            )
            self._connection.execute("PRAGMA journal_mode = MEMORY")
            self._connection.execute("BEGIN EXCLUSIVE")
            # On a file that it may only read, SQLite begins without taking any lock.
            self._connection.execute("PRAGMA user_version = 1")
        except sqlite3.Error as error:
            self._let_go()
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                remedy = "Close it there to edit it here."
                raise InUse(self._review_path, "is open in another window", remedy) from error
            cause = "its folder is read-only or no longer there"
            raise OutputError(self._review_path, cause, "Choose another place.") from error
