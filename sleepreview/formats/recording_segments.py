"""When each part of a paused recording began. MNE joins the parts, and drops these times."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from sleepreview.formats.edf_header import decode
from sleepreview.formats.sample_file import SampleFile

_LARGEST_TEXT_BYTES = 50_000_000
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
