"""The annotations of an EDF+ or BDF+ file, and the time at which each record starts."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event
from sleepreview.formats.edf_header import EdfHeader, SignalHeader, decode, read_header
from sleepreview.formats.edf_records import signal_bytes
from sleepreview.formats.recording_limits import MAX_ANNOTATIONS, check_limit
from sleepreview.formats.sample_file import Bytes, SampleFile

_TEXT_END = 0x14
_SECONDS = rb"(?:\d{1,12}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:[eE][+-]?0?\d)?"
_STAMP = re.compile(rb"([+-]?%b)(?:\x15 *(%b)? *)?" % (_SECONDS, _SECONDS))
_RECORD_STAMP = re.compile(rb"([+-]?%b)(?:\x15[0.]*)?\x14[\x14\0]" % _SECONDS)


@dataclass(frozen=True, eq=False)
class EdfAnnotations:
    """Times count from `start`, the first record's own, with its fraction of a second.

    `events` keep their text as their kind, in the order of the file. `record_onsets_s` is NaN
    where a record does not say when it starts.
    """

    start: datetime | None
    events: tuple[Event, ...]
    record_onsets_s: Floats
    warnings: tuple[str, ...]


def read_edf_annotations(path: Path) -> EdfAnnotations:
    """The start and annotations of any EDF or BDF file, even one without signals."""
    file = SampleFile(path)
    return annotations_of(file, read_header(file))


def annotations_of(file: SampleFile, header: EdfHeader) -> EdfAnnotations:
    tracks = [s for s in header.signals if s.holds_annotations and s.samples_per_record]
    onsets_s = np.full(header.record_count, np.nan)
    lists: list[bytes] = []
    for track in tracks:
        lists += _read_track(file, header, track, onsets_s if track is tracks[0] else None)
    origin_s = float(onsets_s[0]) if len(onsets_s) and abs(onsets_s[0]) < 1e9 else 0.0
    events, unreadable = _events(lists, origin_s, file.path.name)
    warnings = header.warnings
    if unreadable:
        warnings += (f"Annotations left out because their time cannot be read: {unreadable}.",)
    return EdfAnnotations(
        start=header.start and header.start + timedelta(seconds=origin_s),
        events=tuple(events),
        record_onsets_s=onsets_s - origin_s,
        warnings=warnings,
    )


def _read_track(
    file: SampleFile, header: EdfHeader, track: SignalHeader, onsets_s: Floats | None
) -> list[bytes]:
    """The track's time-stamped lists. The first track also gives each record's onset."""
    lists: list[bytes] = []
    texts = 0
    for record, block in signal_bytes(file, header, track, 0, header.record_count):
        rows = np.ascontiguousarray(block)
        plain = np.zeros(len(rows), bool)
        text_ends = np.count_nonzero(rows == _TEXT_END, axis=1)
        if onsets_s is not None:
            onsets_s[record : record + len(rows)] = stamps = _record_stamps(rows)
            plain = np.isfinite(stamps) & (text_ends <= 2)
        wanted = ~plain & (text_ends > 0)
        texts += int(text_ends[wanted].sum())
        check_limit(file.path, texts // 4, MAX_ANNOTATIONS, "annotations")
        for row in rows[wanted]:
            lists += re.findall(rb"[^\0]+", row.tobytes())
    return lists


def _record_stamps(rows: Bytes) -> Floats:
    data, width = rows.tobytes(), rows.shape[1]
    stamps = (_RECORD_STAMP.match(data, at, at + width) for at in range(0, len(data), width))
    return np.array([_seconds(stamp[1]) if stamp else np.nan for stamp in stamps])


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b"."))


def _events(lists: list[bytes], origin_s: float, source: str) -> tuple[list[Event], int]:
    events, unreadable = [], 0
    for stamped in lists:
        first, *texts = stamped.split(b"\x14")
        if not (stamp := _STAMP.fullmatch(first.strip())):
            unreadable += any(texts)
            continue
        for previous, text in zip([first, *texts], texts, strict=False):
            # Nihon Kohden leaves out the zero byte between a record's stamp and the next list.
            if not previous and text[:1] in (b"+", b"-") and (later := _STAMP.fullmatch(text)):
                stamp = later
            elif kind := decode(text).strip():
                onset_s = round(_seconds(stamp[1]) - origin_s, 9)
                events.append(Event(kind, onset_s, _seconds(stamp[2] or b"0"), source=source))
    return events, unreadable
