"""A night's heartbeats, heart rate and movement, from its channels and from watch files."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache, partial

import numpy as np

from sleepreview.analysis.apart import run_step
from sleepreview.analysis.cache import Entry, cached
from sleepreview.domain.body import Beats, BodySignals, Sensor, Series, WatchFile
from sleepreview.domain.errors import InputError, SleepreviewError, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.formats.watch import Export, read_watch_file
from sleepreview.formats.watch_night import watch_files_of
from sleepreview.signals import activity, heartbeats

_GAP_S = 120.0
_GOOD_ENOUGH_SHARE = 0.9


@dataclass
class _Found:
    signals: dict[Sensor, Series] = field(default_factory=dict)
    beats: Beats | None = None
    sources: dict[Sensor, str] = field(default_factory=dict)
    failures: dict[Sensor, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def body_signals(
    recording: Recording | None,
    files: Sequence[WatchFile] = (),
    *,
    strict: bool = False,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> BodySignals:
    """A file takes the place of the recording's channels for the signal that it holds.

    A file that cannot be used is listed in `failures`; if `strict`, it raises `InputError`.
    """
    found, progress = _Found(), progress or Progress()
    own = watch_files_of(recording) if recording else ()
    start = recording.start if recording else None
    stop_s = recording.duration_s if recording else None
    for file in {file.sensor: file for file in (*own, *files)}.values():
        progress.report(0, f"Reading {file.path.name}")
        try:
            export = _export(file, start, stop_s)
            _add_export(found, file, export)
            start = export.start
        except InputError as error:
            if strict:
                raise
            found.failures[file.sensor] = str(error)
    if recording and not own:
        _add_channels(found, recording, use_cache, progress)
    return _completed(found, stop_s)


def check_files(recording: Recording, files: Sequence[WatchFile], progress: Progress) -> None:
    """Raises `InputError` for the first file that cannot be used with this recording."""
    bare = replace(recording, channels=(), derivations=())
    body_signals(bare, files, strict=True, progress=progress)


def _export(file: WatchFile, start: datetime | None, stop_s: float | None) -> Export:
    try:
        status = file.path.stat()
    except OSError:
        return read_watch_file(file)
    return _remembered(file, start, stop_s, (status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=len(Sensor))
def _remembered(
    file: WatchFile, start: datetime | None, stop_s: float | None, _stamp: tuple[int, int]
) -> Export:
    return read_watch_file(file, start=start, stop_s=stop_s)


def _add_export(found: _Found, file: WatchFile, export: Export) -> None:
    series, dropped, notes = export.series, Counter(export.dropped), list(export.notes)
    if file.sensor is Sensor.BEATS:
        found.beats = heartbeats.clean_beats(series.times_s)
        if unusable := int((~found.beats.normal[1:]).sum()):
            notes.append(f"{unusable:,} ectopic or impossible intervals are not used.")
    else:
        series = found.signals[file.sensor] = _possible(file, series)
        dropped["with an impossible value or a spike"] = len(export.series) - len(series)
    gaps_s = np.diff(series.times_s)
    gaps_s = gaps_s[gaps_s > max(_GAP_S, 3 * series.period_s)]
    if len(gaps_s):
        notes.append(f"It has {gaps_s.sum() / 60:.0f} min of gaps ({len(gaps_s)} in all).")
    if causes := ", ".join(f"{count:,} {cause}" for cause, count in dropped.items() if count):
        notes.insert(0, f"{dropped.total():,} of {export.rows:,} rows were left out: {causes}.")
    found.sources[file.sensor] = file.path.name
    if notes:
        found.warnings.append(f"{file.path.name}: {' '.join(notes)}")


def _possible(file: WatchFile, series: Series) -> Series:
    if file.sensor is Sensor.ACCELERATION:
        if (scaled := activity.in_g(series)) is None:
            remedy = "Export the three axes with gravity, in g, mg or m/s²."
            raise InputError(file.path, "its values at rest do not add up to 1 g", remedy)
        return scaled
    is_heart = file.sensor is Sensor.HEART_RATE
    possible = heartbeats.possible_heart_rate(series) if is_heart else series.values >= 0
    if not possible.any() or (not is_heart and possible.mean() < 0.5):
        remedy = "Give beats a minute." if is_heart else "Give counts, which are never negative."
        raise InputError(file.path, f"its values cannot be {file.sensor.words}", remedy)
    return series.where(possible)


def _add_channels(found: _Found, recording: Recording, use_cache: bool, progress: Progress) -> None:
    def attempt(sensor: Sensor, role: Role, add: Callable[[list[Channel]], str]) -> None:
        if sensor not in found.sources and (channels := recording.with_role(role)):
            try:
                found.sources[sensor] = add(channels)
            except SleepreviewError as error:
                found.failures.setdefault(sensor, str(error))

    attempt(Sensor.BEATS, Role.ECG, partial(_add_ecg, found, recording, use_cache, progress))
    if _covered_share(found.beats, recording.duration_s) < 0.5:
        attempt(Sensor.HEART_RATE, Role.PULSE, partial(_add_pulse, found))
    attempt(Sensor.ACTIVITY, Role.ACTIVITY, partial(_add_activity, found))
    attempt(Sensor.ACCELERATION, Role.ACCELEROMETER, partial(_add_accelerometer, found))


def _add_ecg(
    found: _Found, recording: Recording, use_cache: bool, progress: Progress, leads: list[Channel]
) -> str:
    def detect(lead: Channel) -> Entry:
        return run_step(partial(_detect_beats, label=lead.label), recording, progress)

    tried = []
    for lead in leads:
        entry = cached("beats", recording, lead.label, partial(detect, lead), use_cache=use_cache)
        beats = Beats(entry.arrays["times_s"], entry.arrays["normal"])
        tried.append((_covered_share(beats, recording.duration_s), lead.label, beats))
        if tried[-1][0] >= _GOOD_ENOUGH_SHARE:
            break
    share, label, beats = max(tried, key=lambda attempt: attempt[0])
    if not share:
        raise Unavailable(f"{label} shows no heartbeats: it is flat or noise.")
    if share < _GOOD_ENOUGH_SHARE:
        found.warnings.append(f"{label}: normal heartbeats cover {share:.0%} of the night.")
    found.beats = beats
    return label


def _detect_beats(recording: Recording, label: str, progress: Progress) -> Entry:
    beats = heartbeats.detect_beats(recording.channel(label), progress)
    return Entry(arrays={"times_s": beats.times_s, "normal": beats.normal})


def _covered_share(beats: Beats | None, duration_s: float) -> float:
    return float(beats.intervals.values.sum()) / duration_s if beats else 0.0


def _add_pulse(found: _Found, channels: list[Channel]) -> str:
    readings = [(heartbeats.pulse_readings(channel), channel.label) for channel in channels]
    cleaned = [(r.where(heartbeats.possible_heart_rate(r)), label) for r, label in readings]
    series, label = max(cleaned, key=lambda pair: len(pair[0]))
    found.signals[Sensor.HEART_RATE] = _varying(series, label)
    return label


def _add_activity(found: _Found, channels: list[Channel]) -> str:
    label = channels[0].label
    found.signals[Sensor.ACTIVITY] = _varying(activity.activity_from_channel(channels[0]), label)
    return label


def _add_accelerometer(found: _Found, channels: list[Channel]) -> str:
    axes = channels[:3]
    labels = ", ".join(axis.label for axis in axes)
    series = _varying(activity.acceleration_from_channels(axes), labels)
    if len(axes) == 3 and (scaled := activity.in_g(series)) is not None:
        found.signals[Sensor.ACCELERATION] = scaled
        return labels
    if Sensor.ACTIVITY not in found.signals:
        found.signals[Sensor.ACTIVITY] = activity.activity_from_acceleration(series)
        found.sources[Sensor.ACTIVITY] = labels
    raise Unavailable(f"{labels} are not three axes with gravity, so they count only as activity.")


def _varying(series: Series, label: str) -> Series:
    if not len(series) or not np.ptp(series.values, axis=0).any():
        raise Unavailable(f"{label} is flat, or holds no possible value.")
    return series


def _completed(found: _Found, duration_s: float | None) -> BodySignals:
    """Work out what was not measured. Without a recording the night ends with its last value."""
    signals = found.signals
    if duration_s is None:
        times = [s.times_s for s in (*signals.values(), found.beats) if s is not None]
        duration_s = max((float(times_s[-1]) + 1e-3 for times_s in times), default=0.0)
    if Sensor.HEART_RATE not in signals and found.beats:
        signals[Sensor.HEART_RATE] = found.beats.heart_rate
    if Sensor.ACTIVITY not in signals and Sensor.ACCELERATION in signals:
        signals[Sensor.ACTIVITY] = activity.activity_from_acceleration(signals[Sensor.ACCELERATION])
    return BodySignals(
        duration_s,
        signals.get(Sensor.HEART_RATE),
        found.beats,
        signals.get(Sensor.ACTIVITY),
        signals.get(Sensor.ACCELERATION),
        found.sources,
        found.failures,
        tuple(found.warnings),
    )
