"""Moments of a night as people read and type them."""

import re

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import index_at
from sleepreview.workspace.ticks import time_text

_DAY_S = 86_400
_TIME = re.compile(r"(\+?)\s*(\d{1,3})[:h.](\d\d)(?:[:.](\d\d))?\s*(?:([ap])\.?m\.?)?")
_SECONDS = re.compile(r"\+?\s*(\d{1,9}(?:[.,]\d+)?)\s*s")


def clock_text(recording: Recording, time_s: float) -> str:
    return time_text(recording.start, time_s)


def index_for(text: str, recording: Recording) -> int:
    """The epoch meant by `412`, a time of day `1:26`, a time since the start `+2:30` or `900 s`."""
    typed = text.strip().lower()
    count = recording.epoch_count
    if re.fullmatch(r"\d{1,9}", typed):
        if not 1 <= int(typed) <= count:
            raise InputError(typed, "there is no such epoch", f"They run from 1 to {count}.")
        return int(typed) - 1
    time_s = _time_s(typed, recording)
    if time_s >= recording.duration_s:
        first, last = (clock_text(recording, s) for s in (0, recording.duration_s))
        raise InputError(typed, "is outside the recording", f"It runs from {first} to {last}.")
    return index_at(time_s)


def ends_of(text: str, recording: Recording) -> tuple[int, int]:
    """The first and last index of a range such as `400-450`. One place is both."""
    places = re.split(r"(?<=\S)\s*(?:[-–]|to)\s*(?=\S)", text, maxsplit=1)
    return index_for(places[0], recording), index_for(places[-1], recording)


def _time_s(typed: str, recording: Recording) -> float:
    if match := _SECONDS.fullmatch(typed):
        return float(match[1].replace(",", "."))
    match = _TIME.fullmatch(typed)
    unclear = InputError(typed, "is not an epoch or a time", "Type it like 412, 01:26 or +2:30.")
    if match is None:
        raise unclear
    hours, minutes, seconds = (int(part or 0) for part in match.group(2, 3, 4))
    start = None if match[1] else recording.start
    if max(minutes, seconds) > 59 or (start and hours > 24) or (match[5] and not start):
        raise unclear
    if match[5]:
        hours = hours % 12 + (12 if match[5] == "p" else 0)
    time_s = hours * 3600 + minutes * 60 + seconds
    if start is None:
        return time_s
    return (time_s - (start.hour * 3600 + start.minute * 60 + start.second)) % _DAY_S
