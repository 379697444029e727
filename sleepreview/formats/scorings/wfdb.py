"""WFDB stage annotations (`.st`), as in the MIT-BIH Polysomnographic Database.

Each annotation starts an epoch. Its note holds the stage and then a code for each event.
"""

import math
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from statistics import median

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.clock import parse_moment, times_of
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.scorings.raw import SIX_STAGE_CODES, Entry, RawScoring, Source
from sleepreview.formats.text import read_text

EVENT_CODES = {
    "H": ("hypopnea",),
    "HA": ("hypopnea", "respiratory arousal"),
    "OA": ("obstructive apnea",),
    "X": ("obstructive apnea", "respiratory arousal"),
    "CA": ("central apnea",),
    "CAA": ("central apnea", "respiratory arousal"),
    "L": ("leg movement",),
    "LA": ("leg movement", "leg movement arousal"),
    "A": ("arousal",),
    "MT": ("body movement",),
}
UNTIMED_EVENTS = (
    "Its events are listed by epoch, without times: each is shown over its whole epoch."
)

_SKIP, _NOTE = 59, 63
_RATE_NOTE = "## time resolution:"


def is_wfdb(data: bytes) -> bool:
    """The first annotation carries a note, in a word whose high byte text never has."""
    return bool(re.match(rb"(?s)(\0\xec.{4})?.[\x04-\xc7][\x01-\x60]\xfc[ -~]", data)) and (
        b"\0" in data[:64]
    )


def read(data: bytes, source: Source) -> RawScoring:
    notes = list(_notes(data, source.path))
    rate_hz, start = _header(source.path.with_suffix(".hea"))
    for _, text in notes:
        if text.startswith(_RATE_NOTE):
            rate_hz = parse_number(text.removeprefix(_RATE_NOTE))
    notes = [(sample, text) for sample, text in notes if text.split() and text[0] != "#"]
    warnings = []
    if not rate_hz > 0:
        steps = [b - a for (a, _), (b, _) in pairwise(notes) if b > a]
        rate_hz = median(steps or [EPOCH_S]) / EPOCH_S
        warnings.append("No .hea file beside it gives the rate, so epochs are taken to last 30 s.")
    stages, events = [], []
    for number, (sample, text) in enumerate(notes, 1):
        stage, *codes = text.split()
        # The first annotation stands on sample 1, not 0.
        onset_s = sample / rate_hz if sample > 1 else 0.0
        stages.append(Entry(stage, onset_s, math.nan, number))
        events += [Entry(name, onset_s, EPOCH_S, number) for name in event_names(codes)]
    return RawScoring(
        source.path,
        "WFDB annotations",
        stages,
        events,
        codes=SIX_STAGE_CODES,
        start=start,
        place_name="annotation",
        warnings=(*warnings, *([UNTIMED_EVENTS] if events else [])),
    )


def event_names(codes: list[str]) -> list[str]:
    return [name for code in codes for name in EVENT_CODES.get(code, (code,))]


def _notes(data: bytes, path: Path) -> Iterator[tuple[int, str]]:
    """Each 16-bit word holds a 6-bit type, and 10 bits of time since the last or of length."""
    at = sample = 0
    try:
        while word := struct.unpack_from("<H", data, at)[0]:
            kind, value = divmod(word, 1024)
            at += 2
            if kind == _SKIP:
                high, low = struct.unpack_from("<hH", data, at)
                sample, at = sample + high * 65536 + low, at + 4
            elif kind == _NOTE:
                yield sample, data[at : at + value].decode("latin-1").strip("\0 ")
                at += value + value % 2
            elif kind < _SKIP:
                sample += value
    except struct.error:
        raise InputError(path, "is a WFDB file that is cut short", "Copy it again.") from None


def _header(path: Path) -> tuple[float, datetime | None]:
    """The first line of a header: name, signals, rate, samples, time and date."""
    rate_hz, start = math.nan, None
    with suppress(InputError, ValueError, IndexError):
        lines = read_text(path).splitlines()
        fields = next((line for line in lines if line.strip() and line[0] != "#"), "").split()
        rate_hz = parse_number(re.split("[/(]", fields[2])[0])
        moment = parse_moment(" ".join([*fields[5:6], fields[4]]))
        start = times_of([moment._replace(dates=moment.dates[:1])]).start
    return rate_hz, start
