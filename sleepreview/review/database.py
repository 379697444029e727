"""The review file: an SQLite database that holds an append-only log.

Every call opens the file and closes it again. A drive that has gone is then noticed at the next
edit, and nothing is ever written through a handle to a file that no longer has a name.
"""

import shutil
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.formats.atomic import replacing
from sleepreview.review.entry import Entry, storable

SUFFIX = ".sleepreview"
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"SLRV")

MIGRATIONS: dict[int, Callable[[sqlite3.Connection], None]] = {}
"""From each past format version to the next. A step is given a copy, never the file itself."""

_MAGIC = b"SQLite format 3\0"
_ROLLBACK_JOURNAL = b"\1\1"
_BUSY_TIMEOUT_S = 2.0
_INSERT = "INSERT INTO log VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
_SCHEMA = """
CREATE TABLE recording (fingerprint TEXT NOT NULL);
CREATE TABLE log (
    number INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, action TEXT NOT NULL,
    target INTEGER, scoring TEXT NOT NULL, epoch INTEGER, text TEXT NOT NULL,
    changes TEXT NOT NULL, checksum INTEGER NOT NULL
);
CREATE TRIGGER no_update BEFORE UPDATE ON log BEGIN SELECT RAISE(ABORT, 'append only'); END;
CREATE TRIGGER no_delete BEFORE DELETE ON log BEGIN SELECT RAISE(ABORT, 'append only'); END;
"""
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_WRITE_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_CANTOPEN: "the file or its drive is no longer there",
    sqlite3.SQLITE_READONLY: "the file has become read-only",
    sqlite3.SQLITE_BUSY: "another program is holding the file",
    sqlite3.SQLITE_IOERR: "the drive is full or does not answer",
}
_REMEDY = "Free some space, reconnect the drive, or choose another place."


class NewerVersion(InputError):
    """The file was written by a later release, and is left alone."""


class Damaged(InputError):
    """The file is not as it was written."""


@dataclass(frozen=True)
class Contents:
    fingerprint: str
    entries: tuple[Entry, ...]
    version: int = FORMAT_VERSION


def read(path: Path) -> Contents:
    """Never writes. Raises `NewerVersion`, `Damaged`, or `InputError` if it cannot be read now."""
    with _reading(path) as (connection, version):
        if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise ValueError("its pages do not fit together")
        # All at once, since a window that is editing waits for as long as rows are being fetched.
        rows = connection.execute("SELECT * FROM log ORDER BY number").fetchall()
        entries = tuple(Entry.from_row(row) for row in rows)
        return Contents(_fingerprint(connection), entries, version)


def read_fingerprint(path: Path) -> str:
    with _reading(path) as (connection, _):
        return _fingerprint(connection)


def write(path: Path, fingerprint: str, entries: Sequence[Entry]) -> None:
    """Write a whole log, or nothing."""
    with _writing(path), replacing(path) as temporary:
        # SQLite would make it writable by its owner alone, whatever a shared folder allows.
        temporary.touch()
        with closing(_connect(temporary, "rw")) as new:
            new.executescript(
                f"PRAGMA journal_mode = MEMORY; BEGIN; PRAGMA application_id = {APPLICATION_ID};"
                f"PRAGMA user_version = {FORMAT_VERSION}; {_SCHEMA}"
            )
            new.execute("INSERT INTO recording VALUES (?)", (storable(fingerprint),))
            new.executemany(_INSERT, (entry.row for entry in entries))
            new.execute("COMMIT")
        # SQLite would play a journal left by an earlier file of this name into the new one.
        _journal(path).unlink(missing_ok=True)


def append(path: Path, entries: Sequence[Entry]) -> None:
    """Add those of the whole log `entries` that the file lacks. They are on disk on return."""
    with _writing(path), closing(_connect(path, "rw")) as connection:
        connection.executescript("PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON")
        connection.execute("BEGIN IMMEDIATE")
        query = "SELECT number, checksum FROM log ORDER BY number DESC LIMIT 1"
        last = connection.execute(query).fetchone()
        held = len(entries)
        while held and entries[held - 1].mark != last:
            held -= 1
        if last is not None and not held:
            raise OutputError(path, "someone else has changed the file", "Choose another place.")
        connection.executemany(_INSERT, (entry.row for entry in entries[held:]))
        connection.execute("COMMIT")


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    # An empty authority keeps a Windows share, file://server/folder, acceptable to SQLite.
    address = path.absolute().as_uri().removeprefix("file://")
    uri = f"file://{'' if address.startswith('/') else '//'}{address}?mode={mode}"
    return sqlite3.connect(uri, uri=True, timeout=_BUSY_TIMEOUT_S, isolation_level=None)


def _journal(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")


@contextmanager
def _last_committed(path: Path) -> Iterator[sqlite3.Connection]:
    """A commit that a crash cut short is rolled back in a copy. The next edit mends the file."""
    with closing(_connect(path, "ro")) as connection:
        if not _needs_rollback(connection):
            yield connection
            return
    with TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        shutil.copyfile(_journal(path), _journal(copy))
        shutil.copyfile(path, copy)
        with closing(_connect(copy, "rw")) as connection:
            yield connection


def _needs_rollback(connection: sqlite3.Connection) -> bool:
    try:
        connection.execute("PRAGMA user_version").fetchall()
    except sqlite3.Error as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_READONLY_ROLLBACK:
            raise
        return True
    return False


def _fingerprint(connection: sqlite3.Connection) -> str:
    [(fingerprint,)] = connection.execute("SELECT fingerprint FROM recording").fetchall()
    return str(fingerprint)


def _version(path: Path) -> int:
    """From the header's bytes, because even opening a file with SQLite may write to it."""
    with path.open("rb") as file:
        header = file.read(100)
    version = int.from_bytes(header[60:64])
    if header[:16] != _MAGIC or int.from_bytes(header[68:72]) != APPLICATION_ID or not version:
        raise ValueError("it does not start as a review file does")
    if version > FORMAT_VERSION:
        cause = f"was written by a newer sleepreview (format {version}, not {FORMAT_VERSION})"
        raise NewerVersion(path, cause, "It is untouched. Update sleepreview to work on it.")
    if header[18:20] != _ROLLBACK_JOURNAL:
        raise ValueError("its header names a kind of journal that is never used")
    return version


@contextmanager
def _reading(path: Path) -> Iterator[tuple[sqlite3.Connection, int]]:
    try:
        version = _version(path)
        with _last_committed(path) as connection:
            connection.text_factory = bytes.decode
            if version == FORMAT_VERSION:
                yield connection, version
            else:
                with closing(sqlite3.connect(":memory:")) as copy:
                    connection.backup(copy)
                    for past in range(version, FORMAT_VERSION):
                        MIGRATIONS[past](copy)
                    yield copy, version
    except ValueError as error:
        raise Damaged(path, f"is damaged ({error})") from error
    except (OSError, sqlite3.Error) as error:
        if isinstance(error, sqlite3.Error) and _code(error) in _DAMAGE_CODES:
            raise Damaged(path, f"is damaged ({error})") from error
        cause = f"could not be read ({getattr(error, 'strerror', None) or error})"
        raise InputError(path, cause, "Check the drive and your right to read it.") from error


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeError) as error:
        raise OutputError(path, _WRITE_CAUSES.get(_code(error), str(error)), _REMEDY) from error


def _code(error: Exception) -> int:
    return int(getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR)) & 0xFF
