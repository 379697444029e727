"""The DREAMS databases: a title in brackets, then a stage every 5 s or one kind of event."""

import math
import re
from collections.abc import Sequence

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import Stage
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.scorings.raw import Entry, RawScoring, Source
from sleepreview.formats.scorings.value_lists import listed_stages
from sleepreview.formats.scorings.vocabulary import code_of, is_number
from sleepreview.formats.text import quoted

_STEP_S = 5.0
_AASM_CODES = {"5": Stage.W, "4": Stage.R, "3": Stage.N1, "2": Stage.N2, "1": Stage.N3}
_AASM_CODES |= dict.fromkeys(("0", "-1", "-2", "-3"), Stage.UNSCORED)
_CODES = {"[hypnogram]": _AASM_CODES | {"0": Stage.N3}, "[hypnogramaasm]": _AASM_CODES}
_EVENTS_TITLE = re.compile(r"\[vis\d?_([^/\]]+)/?([^\]]*)\]", re.IGNORECASE)


def is_dreams(lines: Sequence[tuple[int, str]]) -> bool:
    """Another program's list may have the same title, but its stages last for single values."""
    if not lines or lines[0][1].lower() not in _CODES:
        return bool(lines and _EVENTS_TITLE.fullmatch(lines[0][1]))
    values = [text for _, text in lines[1:]]
    changes = [at for at in range(1, len(values)) if values[at] != values[at - 1]]
    return all(is_number(code_of(value)) for value in set(values)) and math.gcd(*changes) != 1


def read(lines: Sequence[tuple[int, str]], source: Source) -> RawScoring:
    (_, title), *rows = lines
    if named := _EVENTS_TITLE.fullmatch(title):
        events = [_event(named[1], named[2], row, source) for row in rows]
        return RawScoring(source.path, "DREAMS events", events=events)
    labels, places = [text for _, text in rows], [line for line, _ in rows]
    stages, warnings = listed_stages(labels, places, source, _STEP_S)
    note = "Read by the codes of the DREAMS databases, in which 5 is W and 4 is R."
    codes = _CODES[title.lower()]
    return RawScoring(source.path, "DREAMS", stages, codes=codes, warnings=(note, *warnings))


def _event(name: str, channel: str, row: tuple[int, str], source: Source) -> Entry:
    line, text = row
    numbers = [parse_number(cell.strip('"')) for cell in re.split(r"[\s;]+", text)]
    if len(numbers) != 2 or any(map(math.isnan, numbers)):
        cause = f"line {line}: {quoted(text)} is not an onset and a duration"
        raise InputError(source.path, cause, "Correct that line.")
    return Entry(name, numbers[0], numbers[1], line, channel)
