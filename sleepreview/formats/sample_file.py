"""A large file that is read in pieces, from any thread, for as long as a night is open."""

import hashlib
import io
import os
import stat
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.errors import InputError

Bytes = NDArray[np.uint8]

_SAMPLED_BLOCKS = 16
_SAMPLED_BYTES = 4096
REOPEN = "Check its drive, then open the recording again."


class SampleFile:
    """Plain reads, never a memory map.

    A map counts every page that was seen as resident memory, and kills the process when the
    drive goes away or the file shrinks.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.absolute()
        self._lock = threading.Lock()
        self._close: Callable[[], object] = lambda: None
        try:
            self._open()
            self._seen = self._state()
            self.size = self._seen[0]
            self.fingerprint = self._sampled_digest()
        except FileNotFoundError:
            raise InputError(path, "does not exist", "Check the name and its drive.") from None
        except OSError as error:
            cause = f"could not be read ({error.strerror or error})"
            raise InputError(path, cause, "Check its drive and its permissions.") from error

    def read(self, offset: int, count: int) -> bytes:
        """Up to `count` bytes: fewer where the file ends."""
        buffer = np.empty(max(0, min(count, self.size - offset)), np.uint8)
        self.read_into(buffer[np.newaxis], offset, 0)
        return buffer.tobytes()

    def read_into(self, rows: Bytes, offset: int, stride: int) -> None:
        """Fill each row from its own place in the file, `stride` bytes after the last row's."""
        with self._lock:
            try:
                self._fill(rows, offset, stride)
            except OSError:
                self._fill_after_reopening(rows, offset, stride)

    def _fill_after_reopening(self, rows: Bytes, offset: int, stride: int) -> None:
        """A drive that went away and came back needs a new handle."""
        try:
            self._open()
            self._fill(rows, offset, stride)
        except OSError as error:
            cause = f"can no longer be read ({error.strerror or error})"
            raise InputError(self.path, cause, REOPEN) from error

    def _open(self) -> None:
        mode = self._absolute.stat().st_mode
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "not an ordinary file"
            raise InputError(self.path, f"is {kind}", "Choose the file itself.")
        file = io.FileIO(self._absolute)
        with suppress(OSError):
            self._close()
        self._file, self._close = file, weakref.finalize(self, file.close)

    def _state(self) -> tuple[int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns

    def _fill(self, rows: Bytes, offset: int, stride: int) -> None:
        if (state := self._state()) != self._seen:
            if state[0] >= self.size and self._sampled_digest() != self.fingerprint:
                raise InputError(self.path, "was changed while it was open", REOPEN)
            if state[0] < self.size:
                raise self._cut_short()
            self._seen = state
        for position, row in enumerate(rows):
            self._read_exactly(row.data, offset + position * stride)

    def _read_exactly(self, buffer: memoryview, offset: int) -> None:
        self._file.seek(offset)
        while len(buffer):
            if not (count := self._file.readinto(buffer)):
                raise self._cut_short()
            buffer = buffer[count:]

    def _cut_short(self) -> InputError:
        return InputError(self.path, "was cut short while it was open", REOPEN)

    def _sampled_digest(self) -> str:
        """Of the size, the header and blocks spread evenly to the end of the file."""
        digest = hashlib.sha256(str(self.size).encode())
        step = max(_SAMPLED_BYTES, -(-self.size // _SAMPLED_BLOCKS))
        blocks = [(offset, 4 * _SAMPLED_BYTES) for offset in range(0, self.size, step)]
        blocks += [(0, 256 * 1024), (max(0, self.size - _SAMPLED_BYTES), _SAMPLED_BYTES)]
        for offset, count in blocks:
            block = bytearray(min(count, self.size - offset))
            self._read_exactly(memoryview(block), offset)
            digest.update(block)
        return digest.hexdigest()[:32]
