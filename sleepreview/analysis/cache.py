"""Results kept on disk by content, settings and version, under a size cap.

The cache is only ever a short cut: an entry that cannot be read or written is computed instead.
"""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sleepreview import paths
from sleepreview.domain.errors import OutputError
from sleepreview.domain.events import Event, Events
from sleepreview.domain.recording import Recording
from sleepreview.formats.atomic import replacing
from sleepreview.version import __version__

SIZE_CAP_BYTES = 500 * 2**20


@dataclass(frozen=True)
class Entry:
    """What a step keeps: events, named arrays, and anything that JSON can hold."""

    events: Events = field(default_factory=Events)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    keep: bool = True
    """False for a result that a passing fault has spoiled."""


def cached(
    step: str,
    recording: Recording,
    settings: object,
    compute: Callable[[], Entry],
    *,
    use_cache: bool = True,
) -> Entry:
    """The result of `compute`. `settings` is all else that it depends on, in a form for JSON."""
    key = _key(step, recording, settings) if use_cache else None
    if key is None:
        return compute()
    path = paths.cache_dir() / "analysis" / f"{key}.npz"
    with suppress(OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return _load(path)
    entry = compute()
    if entry.keep:
        with suppress(OSError, OutputError):
            _store(path, entry)
            _trim(path.parent)
    return entry


def _key(step: str, recording: Recording, settings: object) -> str | None:
    """None for a recording whose content cannot be named: one in memory, or out of reach."""
    try:
        content = [_digest(file, *_stamp(file)) for file in recording.files]
    except OSError:
        return None
    # A few samples stand for each channel's scale, which the user may have changed.
    channels = [
        (c.label, c.role, c.scale_origin, c.range, _middle_samples(c.source, c.sample_count))
        for c in (*recording.channels, *recording.derivations)
    ]
    described = json.dumps([step, _code_version(), content, channels, settings], default=str)
    return hashlib.sha256(described.encode()).hexdigest() if content else None


def _middle_samples(source: Callable[[int, int], NDArray[Any]], count: int) -> str:
    return source(count // 2, min(count, count // 2 + 16)).tobytes().hex()


def _stamp(file: Path) -> tuple[int, int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@cache
def _digest(file: Path, *_stamp: int) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@cache
def _code_version() -> str:
    """The version, and in a checkout the source too, which changes between versions."""
    digest = hashlib.sha256(__version__.encode())
    for source in sorted(Path(paths.__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _store(path: Path, entry: Entry) -> None:
    rows = [
        (e.kind, e.onset_s, e.duration_s, e.channel, e.source, e.subtype, dict(e.properties), e.id)
        for e in entry.events
    ]
    # A line an event: one huge document would hold the interpreter, and so the window, too long.
    lines = "\n".join(json.dumps(row) for row in [entry.facts, *rows])
    arrays: dict[str, Any] = {**entry.arrays, "_lines": np.frombuffer(lines.encode(), np.uint8)}
    with replacing(path) as temporary:
        np.savez(temporary, **arrays)


def _load(path: Path) -> Entry:
    with np.load(io.BytesIO(path.read_bytes())) as stored:
        arrays = dict(stored)
    facts, *rows = (json.loads(line) for line in arrays.pop("_lines").tobytes().splitlines())
    with suppress(OSError):
        os.utime(path)
    return Entry(Events(Event(*row) for row in rows), arrays, facts)


def _trim(folder: Path) -> None:
    """Drop the entries that were used longest ago."""
    entries = sorted(((p.stat(), p) for p in folder.glob("*.npz")), key=lambda e: -e[0].st_mtime)
    total_bytes = 0
    for status, path in entries:
        total_bytes += status.st_size
        if total_bytes > SIZE_CAP_BYTES:
            path.unlink(missing_ok=True)
