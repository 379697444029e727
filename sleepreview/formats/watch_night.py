"""Watch files opened as a night of their own, with a channel for each signal."""

import hashlib
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from sleepreview.domain.body import Sensor, Series, WatchFile
from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.stage import EPOCH_S, index_at
from sleepreview.formats.stored_recording import StoredRecording
from sleepreview.formats.watch import read_watch_file, recognise_sensor

WATCH_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_CHANNELS = {
    Sensor.HEART_RATE: (("Heart rate",), "bpm", Role.PULSE),
    Sensor.BEATS: (("Heart rate by beat",), "bpm", Role.PULSE),
    Sensor.ACTIVITY: (("Activity",), "counts", Role.ACTIVITY),
    Sensor.ACCELERATION: (("Acc X", "Acc Y", "Acc Z"), "g", Role.ACCELEROMETER),
}
_HIGHEST_RATE_HZ = 20
_FINGERPRINT_PREFIX = "watch-"


def watch_files_in(folder: Path) -> tuple[WatchFile, ...]:
    """The files named for their signal: heart_rate.csv, beats.csv, activity.csv and so on."""
    named = (WatchFile(folder / f"{sensor}.csv", sensor) for sensor in Sensor)
    return tuple(file for file in named if file.path.is_file())


def is_watch_night(recording: Recording) -> bool:
    return recording.fingerprint.startswith(_FINGERPRINT_PREFIX)


def watch_files_of(recording: Recording) -> tuple[WatchFile, ...]:
    """The files of a night that was opened from watch files, and none for any other."""
    if is_watch_night(recording):
        return tuple(WatchFile(path, sensor_of(path)) for path in recording.files)
    return ()


def is_watch_file(path: Path) -> bool:
    if path.suffix.lower() in WATCH_SUFFIXES:
        with suppress(InputError):
            return bool(sensor_of(path))
    return False


def read_watch_night(path: Path) -> StoredRecording:
    """A file that is named for its signal brings the others of its folder with it."""
    files = watch_files_in(path.parent)
    if path not in (file.path for file in files):
        files = (WatchFile(path, sensor_of(path)),)
    start: datetime | None = None
    found = {}
    for file in files:
        export = read_watch_file(file, start=start)
        found[file.sensor], start = export.series, export.start
    duration_s = (index_at(max(series.times_s[-1] for series in found.values())) + 1) * EPOCH_S
    channels = (c for sensor, s in found.items() for c in _channels(sensor, s, duration_s))
    first = next(iter(found.values()))
    digest = hashlib.sha256(first.times_s.tobytes() + first.values.tobytes())
    return StoredRecording(
        Recording(
            files[0].path,
            duration_s,
            tuple(channels),
            start=start,
            fingerprint=_FINGERPRINT_PREFIX + digest.hexdigest(),
            files=tuple(file.path for file in files),
        )
    )


def sensor_of(path: Path) -> Sensor:
    named = {f"{sensor}.csv": sensor for sensor in Sensor}
    return named.get(path.name) or recognise_sensor(path)


def _channels(sensor: Sensor, series: Series, duration_s: float) -> list[Channel]:
    """For drawing: each value is held until the next, but not across a gap."""
    if sensor is Sensor.BEATS:
        series = Series(series.times_s, 60 / np.diff(series.times_s, prepend=np.nan))
    rate_hz = int(np.clip(round(1 / series.period_s), 1, _HIGHEST_RATE_HZ))
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    latest = np.searchsorted(series.times_s, times_s, side="right") - 1
    stale = (latest < 0) | (times_s - series.times_s[latest] > max(3 * series.period_s, 5))
    held = np.where(stale, np.nan, np.atleast_2d(series.values.T)[:, latest])
    labels, unit, role = _CHANNELS[sensor]
    return [
        Channel.of(label, samples, rate_hz=rate_hz, role=role, unit=unit)
        for label, samples in zip(labels, held, strict=True)
    ]
