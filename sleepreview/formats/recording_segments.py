"""When each part of a paused recording began. MNE joins the parts, and drops these times."""

import math
import re
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.events import Event, Events
from sleepreview.formats.edf_header import decode
from sleepreview.formats.recording_clock import Stretch
from sleepreview.formats.sample_file import SampleFile

_LARGEST_TEXT_BYTES = 50_000_000
# Nihon Kohden stamps whole seconds, so a shorter pause cannot be told from none.
_SHORTEST_PAUSE_S = 1.0
_JOINS = ("boundary", "BAD boundary")
_SKIP = "BAD_ACQ_SKIP"
_NEW_SEGMENT = re.compile(r"^Mk\d+=New Segment,[^,\n]*,(\d{1,12}),\d*,-?\d*,?(\d{20})?", re.M)


class Segment(NamedTuple):
    """`stored_s` counts recorded time only. `began` is None where the file does not say."""

    stored_s: float
    began: datetime | None


def brainvision_entry(header: SampleFile, key: str) -> str:
    found = re.search(rf"(?im)^{key}[ \t]*=(.*)", _text(header))
    return found[1].strip() if found else ""


def brainvision_segments(header: SampleFile, rate_hz: float) -> list[Segment]:
    named = header.path.parent / brainvision_entry(header, "MarkerFile")
    markers: Path = named if named.is_file() else header.path.with_suffix(".vmrk")
    if not markers.is_file():
        return []
    return [
        Segment((int(position) - 1) / rate_hz, _time(stamp, "%Y%m%d%H%M%S%f"))
        for position, stamp in _NEW_SEGMENT.findall(_text(SampleFile(markers)))
    ]


def nihon_kohden_segments(file: SampleFile, rate_hz: float) -> list[Segment]:
    """Each waveform block has its start in decimal digits, and its length in tenths of a second."""

    def number(offset: int, size: int) -> int:
        return int.from_bytes(file.read(offset, size), "little")

    control, segments, stored = number(0x92, 4), [], 0
    for position in range(number(control + 17, 1)):
        block = number(control + 18 + 20 * position, 4)
        began = _time(file.read(block + 0x14, 6).hex(), "%y%m%d%H%M%S")
        segments.append(Segment(stored / rate_hz, began))
        stored += int(number(block + 0x1C, 4) * rate_hz // 10)
    return segments


def _text(file: SampleFile) -> str:
    return decode(file.read(0, _LARGEST_TEXT_BYTES))


def _time(stamp: str, layout: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(stamp, layout)
    return None


def origin_of(parts: Sequence[Segment]) -> datetime | None:
    return parts[0].began if parts and not parts[0].stored_s else None


def stretches_of(
    parts: Sequence[Segment], marks: Sequence[Event], count: int, rate_hz: float
) -> tuple[list[Stretch], list[str]]:
    """One for each part, even without a pause: MNE misreads across Nihon Kohden's blocks."""
    if skips := [mark for mark in marks if mark.kind == _SKIP]:
        return _between(skips, count, rate_hz), []
    untimed = 0 if parts else sum(mark.kind in _JOINS and mark.onset_s > 0 for mark in marks)
    origin = origin_of(parts)
    delays = {0: 0}
    for part in sorted(parts, key=lambda part: part.stored_s):
        if not 0 < (stored := round(part.stored_s * rate_hz)) < count:
            continue
        delay = next(reversed(delays.values()))
        late_s = -math.inf
        if origin and part.began:
            late_s = (part.began - origin).total_seconds() - (stored + delay) / rate_hz
        untimed += late_s < -_SHORTEST_PAUSE_S
        delays[stored] = delay + (round(late_s * rate_hz) if late_s > _SHORTEST_PAUSE_S else 0)
    stretches = [Stretch(a + delays[a], a, b - a) for a, b in pairwise([*delays, count])]
    warning = (
        f"The recording is joined from parts, and does not say how much time is missing at "
        f"{untimed} of the joins. Clock times after those may be too early."
    )
    return stretches, [warning] if untimed else []


def _between(skips: Sequence[Event], count: int, rate_hz: float) -> list[Stretch]:
    """FIF keeps its clock running through a pause, and MNE fills that with zeros."""
    stretches: list[Stretch] = []
    start = 0
    for skip in Events(skips):
        if (stop := round(skip.onset_s * rate_hz)) > start or not stretches:
            stretches.append(Stretch(start, start, max(0, stop - start)))
        start = min(count, max(start, round(skip.end_s * rate_hz)))
    return [*stretches, Stretch(start, start, count - start)]


def on_clock(mark: Event, stretches: Sequence[Stretch], rate_hz: float) -> Event:
    after = bisect_right(stretches, round(mark.onset_s * rate_hz), key=lambda s: s.stored)
    stretch = stretches[max(0, after - 1)]
    onset_s = round(mark.onset_s + (stretch.start - stretch.stored) / rate_hz, 9)
    return Event(mark.kind, onset_s, mark.duration_s, source=mark.source)
