"""BrainVision, EEGLAB, FIF and Nihon Kohden recordings, read through MNE."""

import hashlib
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Event, Events
from sleepreview.domain.recording import MICROVOLTS, Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.formats import recording_limits as limits
from sleepreview.formats import recording_segments as segments
from sleepreview.formats.edf_header import EXPORT_AGAIN
from sleepreview.formats.recording_clock import gap_warnings, source_on_clock
from sleepreview.formats.recording_segments import Segment
from sleepreview.formats.sample_file import REOPEN, SampleFile
from sleepreview.formats.stored_recording import StoredRecording

_SAMPLES_AT_ONCE = 2**18
_FIF_UNITS = {107: "V", 110: "S", 114: "°C"}
# MNE calls a channel EEG for want of anything better, so that type says nothing.
_TELLING_TYPES = ("eog", "emg", "ecg", "temperature", "gsr")

_Unit = tuple[str, float]
"""A channel's unit, and what MNE's values are multiplied by to be in it."""


def read_brainvision(file: SampleFile) -> StoredRecording:
    if file.path.suffix not in (".vhdr", ".ahdr"):
        raise InputError(file.path, "is a BrainVision header", "Rename it to end in .vhdr.")
    with _reading(file.path, "BrainVision") as io:
        count = int(segments.brainvision_entry(file, "NumberOfChannels"))
        limits.check_limit(file.path, count, limits.MAX_CHANNELS, "channels")
        name = segments.brainvision_entry(file, "DataFile")
        if not (file.path.parent / name).is_file():
            remedy = "Put it beside the header, under the name that the header gives it."
            raise InputError(file.path, f"keeps its samples in {name!r}, which is missing", remedy)
        raw = io.read_raw_brainvision(file.path)
        stated = getattr(raw, "_orig_units", {})
        units = [
            (stated.get(ch["ch_name"], "").replace("n/a", ""), 1 / ch["range"])
            for ch in raw.info["chs"]
        ]
        return _stored(file, raw, units, partial(segments.brainvision_segments, file))


def read_eeglab(file: SampleFile) -> StoredRecording:
    remedy = "Save one continuous dataset from EEGLAB again, and not in MATLAB's 7.3 format."
    with _reading(file.path, "EEGLAB", remedy) as io:
        if _crashes_scipy(file.path):
            raise InputError(file.path, "is a damaged MATLAB file", remedy)
        # MNE finds samples inside the file later only if its name ends as it expects.
        raw = io.read_raw_eeglab(file.path, preload=file.path.suffix != ".set")
        return _stored(file, raw, [(MICROVOLTS, 1e6)] * len(raw.ch_names))


def _crashes_scipy(path: Path) -> bool:
    """One wrong byte can make SciPy's reader kill its process, so another process tries first."""
    code = "import sys, scipy.io; scipy.io.loadmat(sys.argv[1])"
    # A bundle has no Python to call. Its own program runs the same trial: packaging/launcher.py.
    trial = ["--try-matlab"] if getattr(sys, "frozen", False) else ["-P", "-c", code]
    done = subprocess.run([sys.executable, *trial, path], capture_output=True)
    return done.returncode not in (0, 1)


def read_fif(file: SampleFile) -> StoredRecording:
    if not file.path.suffix:
        raise InputError(file.path, "is a FIF file", "Rename it to end in .fif.")
    with _reading(file.path, "FIF") as io:
        raw = io.read_raw_fif(file.path)
        return _stored(file, raw, [(_FIF_UNITS.get(ch["unit"], ""), 1) for ch in raw.info["chs"]])


def read_nihon_kohden(file: SampleFile) -> StoredRecording:
    with _reading(file.path, "Nihon Kohden", "Export the recording as EDF.") as io:
        raw = io.read_raw_nihon(file.path)
        units = [(MICROVOLTS, 1e6)] * len(raw.ch_names)
        return _stored(file, raw, units, partial(segments.nihon_kohden_segments, file))


@contextmanager
def _reading(path: Path, name: str, remedy: str = EXPORT_AGAIN) -> Iterator[Any]:
    """Gives `mne.io`, which meets a damaged file with any kind of exception."""
    import mne

    try:
        with mne.use_log_level("error"):
            yield mne.io
    except InputError:
        raise
    except Exception as error:
        raise InputError(path, f"cannot be read as {name} ({_cause(error)})", remedy) from error


def _cause(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__


def _stored(
    file: SampleFile,
    raw: Any,
    units: Sequence[_Unit],
    find_segments: Callable[[float], list[Segment]] = lambda rate_hz: [],
) -> StoredRecording:
    path, rate_hz = file.path, float(raw.info["sfreq"])
    _check_size(path, raw)
    parts = find_segments(rate_hz)
    notes = zip(raw.annotations.onset - raw.first_time, raw.annotations.duration, strict=True)
    marks = [
        Event(str(text), float(onset_s), float(duration_s), source=path.name)
        for text, (onset_s, duration_s) in zip(raw.annotations.description, notes, strict=True)
    ]
    stretches, warnings = segments.stretches_of(parts, marks, int(raw.n_times), rate_hz)
    count = stretches[-1].stop
    limits.check_duration(path, count / rate_hz)
    samples = _Samples(raw)
    # A file that is cut short must fail now, not in the middle of the night.
    raw.get_data([0], raw.n_times - 1)
    sources = [
        source_on_clock(stretches, partial(samples.fill, position, factor))
        for position, (_, factor) in enumerate(units)
    ]
    gaps = tuple(
        Span(a.stop / rate_hz, b.start / rate_hz)
        for a, b in pairwise(stretches)
        if a.stop < b.start
    )
    recording = Recording(
        path=path,
        duration_s=count / rate_hz,
        channels=tuple(
            Channel(str(label), rate_hz, unit, Role.OTHER, count, source)
            for label, (unit, _), source in zip(raw.ch_names, units, sources, strict=True)
        ),
        start=segments.origin_of(parts) or _start(raw),
        gaps=gaps,
        annotations=Events(segments.on_clock(mark, stretches, rate_hz) for mark in marks),
        warnings=(*warnings, *gap_warnings(gaps)),
        fingerprint=samples.fingerprint,
        files=tuple(dict.fromkeys([path.absolute(), *samples.paths])),
    )
    kinds = enumerate(raw.get_channel_types())
    return StoredRecording(recording, {at: kind for at, kind in kinds if kind in _TELLING_TYPES})


def _check_size(path: Path, raw: Any) -> None:
    limits.check_limit(path, len(raw.ch_names), limits.MAX_CHANNELS, "channels")
    limits.check_limit(path, raw.info["sfreq"], limits.MAX_RATE_HZ, "samples a second")
    limits.check_limit(path, raw.n_times, limits.MAX_SAMPLES, "samples in one channel")
    limits.check_limit(path, len(raw.annotations), limits.MAX_ANNOTATIONS, "annotations")
    if raw.n_times < 1:
        raise InputError(path, "has a header but no samples", EXPORT_AGAIN)


def _start(raw: Any) -> datetime | None:
    """MNE calls the clock on the wall UTC."""
    began: datetime | None = raw.info["meas_date"]
    return began and began.replace(tzinfo=None) + timedelta(seconds=float(raw.first_time))


class _Samples:
    """MNE opens its files by name at every read, so each read first checks what is there."""

    def __init__(self, raw: Any) -> None:
        self._raw, self._lock = raw, threading.Lock()
        self.paths = [Path(name).absolute() for name in raw.filenames]
        self._seen, self.fingerprint = self._state(), self._digest()

    def fill(self, channel: int, factor: float, values: Floats, first: int) -> None:
        for at in range(0, len(values), _SAMPLES_AT_ONCE):
            part = values[at : at + _SAMPLES_AT_ONCE]
            read = self._read(channel, first + at, first + at + len(part)) * factor
            part[:] = np.where(np.abs(read) < limits.LARGEST_VALUE, read, np.nan)

    def _read(self, channel: int, first: int, last: int) -> Floats:
        with self._lock:
            try:
                self._check_unchanged()
                values: Floats = self._raw.get_data([channel], first, last)[0]
            except InputError:
                raise
            except Exception as error:
                cause = f"can no longer be read ({_cause(error)})"
                raise InputError(self.paths[0], cause, REOPEN) from error
        return values

    def _check_unchanged(self) -> None:
        if (state := self._state()) != self._seen:
            if self._digest() != self.fingerprint:
                raise InputError(self.paths[0], "was changed while it was open", REOPEN)
            self._seen = state

    def _state(self) -> list[tuple[int, int]]:
        return [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, self.paths)]

    def _digest(self) -> str:
        prints = "".join(SampleFile(path).fingerprint for path in self.paths)
        return hashlib.sha256(prints.encode()).hexdigest()[:32]
