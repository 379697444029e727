"""Luna `.annot`: class, instance, channel, start, stop and meta-data, or three or four of them."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Event
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.clock import DAY_S, Moment, is_moment, parse_moment, times_of
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.results import number_text
from sleepreview.formats.scorings.event_names import (
    event_label,
    literal_label,
    one_line,
    read_name,
)
from sleepreview.formats.scorings.exporting import lights_events
from sleepreview.formats.scorings.raw import Entry, RawScoring, Source
from sleepreview.formats.scorings.vocabulary import squeezed, vocabulary
from sleepreview.formats.text import quoted

_HEADER = ("class", "instance", "channel", "start", "stop", "meta")
_FILE_FACTS = ("start_hms", "duration_hms", "duration_sec", "epoch_sec")
_EPOCH = re.compile(r"e:(\d{1,7})(?::(\d{1,4}(?:\.\d+)?))?(?::(\d{1,4}(?:\.\d+)?))?")
_TIME = re.compile(r"-?\d[\d.:+-]*|e:[\d.:]+")


class _Row(NamedTuple):
    line: int
    label: str
    instance: str
    channel: str
    start: str
    stop: str
    meta: str


def is_annot(text: str) -> bool:
    lines = [line for line in text[:100_000].splitlines() if line.strip() and line[0] != "#"]
    rows = [row for line in lines[:5] if (row := _row(0, line)) and row.label not in _FILE_FACTS]
    if any(_is_header(row) for row in rows):
        return True
    return len(rows) >= min(len(lines), 1 + ("_hms" not in text[:500]) * 4) > 0 and all(
        _TIME.fullmatch(row.start)
        and (_TIME.fullmatch(row.stop.lstrip("+")) or row.stop in (".", "..."))
        and not _TIME.fullmatch(row.label)
        for row in rows
    )


def read(lines: Sequence[tuple[int, str]], source: Source) -> RawScoring:
    rows, stated = _rows(lines, source)
    fields = {
        parts[0].strip("# "): re.findall(r"(\w+)\[", parts[2])
        for _, text in lines
        if text[0] == "#" and len(parts := text.split("|")) > 2
    }
    try:
        clock = _Clock(rows, stated)
    except ValueError as error:
        raise InputError(
            source.path, f"{quoted(str(error))} is not a time", "Correct it."
        ) from None
    entries = []
    for row, following in zip(rows, [*rows[1:], None], strict=False):
        onset_s, stop_s = clock.span_s(row, following)
        if math.isnan(onset_s) or (math.isnan(stop_s) and row.stop not in (".", "...")):
            cause = f"line {row.line}: {quoted(f'{row.start} {row.stop}')} is not a start and stop"
            raise InputError(source.path, cause, "Correct that line.")
        values = _meta(row.meta, fields.get(row.label, []))
        channel = "" if row.channel == "." else row.channel
        entries.append(
            Entry(_label(row), onset_s, stop_s - onset_s, row.line, channel, properties=values)
        )
    clock_timed = clock.start is not None and not stated
    return RawScoring(
        source.path, "Luna .annot", mixed=entries, start=clock.start, clock_timed=clock_timed
    )


def write(scoring: Scoring) -> bytes:
    labelled = [
        (str(stage), Event(stage, index * EPOCH_S, EPOCH_S))
        for index, stage in enumerate(scoring.hypnogram)
    ]
    labelled += [(event.kind.lower().replace(" ", "_"), event) for event in lights_events(scoring)]
    labelled += [(_class_name(event), event) for event in scoring.events]
    fields: defaultdict[str, set[str]] = defaultdict(set)
    rows = ["\t".join(_HEADER)]
    for label, event in sorted(labelled, key=lambda pair: pair[1].onset_s):
        values = {re.sub(r"\W", "_", name): number_text(v) for name, v in event.properties.items()}
        fields[label].update(name for name in values if values[name])
        meta = "|".join(f"{name}={value}" for name, value in sorted(values.items()) if value)
        times = number_text(event.onset_s), number_text(event.end_s)
        rows.append("\t".join([label, ".", one_line(event.channel) or ".", *times, meta or "."]))
    classes = [
        f"# {label} | {label} | {' '.join(f'{name}[num]' for name in sorted(names))}"
        for label, names in sorted(fields.items())
        if names
    ]
    return "\n".join([*classes, *rows, ""]).encode()


class _Clock:
    """Seconds from any of the ways in which the format may write a time."""

    def __init__(self, rows: Sequence[_Row], stated: str) -> None:
        texts = [text for text in (stated, *(row.start for row in rows)) if is_moment(text)]
        self.start: datetime | None = None
        self._seconds: dict[str, float] = {}
        if texts:
            times = times_of([parse_moment(text) for text in texts])
            self.start = times.start
            self._seconds = dict(zip(texts, times.seconds.tolist(), strict=True))

    def span_s(self, row: _Row, following: _Row | None) -> tuple[float, float]:
        onset_s = self._time_s(row.start, 0.0)
        if row.stop.startswith("+"):
            return onset_s, onset_s + parse_number(row.stop)
        if row.stop == "...":
            return onset_s, self._time_s(following.start, 0.0) if following else math.nan
        if is_moment(row.start) and is_moment(row.stop):
            return onset_s, onset_s + (
                _moment(row.stop).clock_s - _moment(row.start).clock_s
            ) % DAY_S
        is_one_epoch = row.stop == "." and row.start.startswith("e:")
        return onset_s, self._time_s(row.start if is_one_epoch else row.stop, 1.0)

    def _time_s(self, text: str, share_of_epoch: float) -> float:
        if epoch := _EPOCH.fullmatch(text):
            length_s = float(epoch[2] or EPOCH_S)
            return (int(epoch[1]) - 1) * float(epoch[3] or length_s) + share_of_epoch * length_s
        if text.startswith("0+"):
            return _moment(text[2:]).clock_s
        return self._seconds.get(text, parse_number(text))


def _moment(text: str) -> Moment:
    try:
        return parse_moment(text)
    except ValueError:
        return Moment(math.nan)


def _rows(lines: Sequence[tuple[int, str]], source: Source) -> tuple[list[_Row], str]:
    """The rows of annotations, and the start time if the file states one."""
    parsed = [(line, _row(line, text)) for line, text in lines if text[0] != "#"]
    first = next((at for at, (_, row) in enumerate(parsed) if row and _is_header(row)), 0)
    rows, stated = [], ""
    for line, row in parsed[first:]:
        if row is None:
            raise InputError(source.path, f"line {line} has not 3, 4 or 6 fields", "Correct it.")
        if row.label == "start_hms":
            stated = row.instance
        elif row.label not in _FILE_FACTS and not _is_header(row):
            rows.append(row)
    return rows, stated


def _row(line: int, text: str) -> _Row | None:
    fields = [f.strip() for f in text.strip().split("\t")] if "\t" in text else text.split()
    if len(fields) == 3:
        fields.insert(1, ".")
    if len(fields) == 4:
        fields = [*fields[:2], ".", *fields[2:], "."]
    return _Row(line, *fields) if len(fields) == len(_HEADER) else None


def _is_header(row: _Row) -> bool:
    return (row.label.lower(), row.start.lower(), row.stop.lower()) == ("class", "start", "stop")


def _label(row: _Row) -> str:
    """The instance may say which stage, or which kind of apnea."""
    if squeezed(row.label) in ("stage", "sleepstage") and vocabulary().stage(row.instance):
        return row.instance if row.instance != "." else row.label
    both = f"{row.label} {row.instance}"
    return both if row.instance != "." and read_name(both).subtype else row.label


def _meta(text: str, names: list[str]) -> dict[str, float]:
    parts = re.split("[|;]", text)
    pairs = [p.split("=", 1) for p in parts if "=" in p] or list(zip(names, parts, strict=False))
    return {name: v for name, value in pairs if not math.isnan(v := parse_number(value))}


def _class_name(event: Event) -> str:
    label = event_label(event, spaces=False)
    return literal_label(event.kind, event.subtype) if label in _FILE_FACTS else label
