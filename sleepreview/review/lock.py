"""One writer for each review file."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from sleepreview.domain.errors import OutputError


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
        self._path = review_path.with_name(f".{review_path.name}.lock")
        while True:
            before = self._identity()
            self._connection = self._take(review_path)
            self._held = self._identity()
            # The last holder removes the file as it leaves; a lock on that one would bar nobody.
            if before == self._held:
                return
            self._connection.close()

    @property
    def intact(self) -> bool:
        """False once its folder or drive has gone."""
        return self._held is not None and self._identity() == self._held

    def release(self) -> None:
        # Removing it while it is held leaves no gap for another opener. Windows refuses that,
        # and equally refuses to remove it afterwards from under the next holder.
        try:
            if self.intact:
                self._path.unlink()
            self._connection.close()
        except OSError:
            self._connection.close()
            with suppress(OSError):
                self._path.unlink()
        self._held = None

    def _identity(self) -> int | None:
        try:
            return self._path.stat().st_ino
        except OSError:
            return None

    def _take(self, review_path: Path) -> sqlite3.Connection:
        connection = None
        try:
            connection = sqlite3.connect(
                self._path, timeout=0, isolation_level=None, check_same_thread=False
            )
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
            # On a file that it may only read, SQLite begins without taking any lock.
            connection.execute("PRAGMA user_version = 1")
        except sqlite3.Error as error:
            if connection is not None:
                connection.close()
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                remedy = "Close it there to edit it here."
                raise InUse(review_path, "is open in another window", remedy) from error
            cause = "its folder is read-only or no longer there"
            raise OutputError(review_path, cause, "Choose another place.") from error
        return connection
