"""Numbers as people and spreadsheets write them: `1.5`, `1,5`, `1 234,5`, `1,234.5`."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from sleepreview.domain.arrays import Floats

MISSING = frozenset({"", "n/a", "na", "nan", "#n/a", "null", "none", ".", "-", "--", "–"})
UNDEFINED = frozenset({"inf", "+inf", "-inf", "infinity", "-infinity", "#div/0!", "#num!"})
"""What programs write where they divided by zero, as in a ratio of two powers."""

_TIDY = str.maketrans({"−": "-", "–": "-", "'": "", "’": "", "\xa0": "", "\u202f": "", " ": ""})
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = {
    sign: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(\{sign}[0-9]{{3}})+(\{other}[0-9]*)?")
    for sign, other in (",.", ".,")
}


class AmbiguousNumber(ValueError):
    """A column's `1,234` may be a little over one, or over a thousand."""

    def __init__(self, row: int) -> None:
        self.row = row


def parse_number(text: str, decimal: str = "") -> float:
    """The finite number that `text` spells, or NaN. With no `decimal` sign, its last is taken."""
    text = text.translate(_TIDY)
    decimal = decimal or ("," if text.rfind(",") > text.rfind(".") else ".")
    grouping = "." if decimal == "," else ","
    if grouping in text and _GROUPED[grouping].fullmatch(text):
        text = text.replace(grouping, "")
    text = text.replace(",", ".") if decimal == "," else text
    number = float(text) if _PLAIN.fullmatch(text) else math.nan
    return number if math.isfinite(number) else math.nan


def parse_numbers(texts: Sequence[str], *, delimiter: str) -> Floats:
    """A column's numbers, NaN where there is none. The whole column decides the decimal sign."""
    if delimiter == ",":
        with suppress(ValueError):
            values = np.array([text or "nan" for text in texts], dtype=float)
            return np.where(np.isfinite(values), values, np.nan)
    return _with_sign(texts, _decimal_sign(texts, delimiter))


def _with_sign(texts: Sequence[str], decimal: str) -> Floats:
    known = {text: parse_number(text, decimal) for text in set(texts)}
    return np.fromiter(map(known.__getitem__, texts), float, len(texts))


def _decimal_sign(texts: Sequence[str], delimiter: str) -> str:
    doubtful: dict[str, int] = {}
    for row, text in enumerate(texts):
        sign = "," if text.rfind(",") > text.rfind(".") else "."
        if sign not in text:
            continue
        other = "." if sign == "," else ","
        tidy = text.translate(_TIDY)
        if other not in tidy and _GROUPED[sign].fullmatch(tidy):
            if tidy.count(sign) > 1:
                return other
            doubtful.setdefault(sign, row)
        elif not math.isnan(parse_number(tidy, sign)):
            return sign
    for sign, other in (",.", ".,"):
        # 990 followed by 1.020 is a thousand, in a column that otherwise only rises.
        if sign in doubtful and _rises(texts, other) and not _rises(texts, sign):
            return other
    if "," not in doubtful:
        return "."
    if delimiter == ";":
        return ","
    raise AmbiguousNumber(doubtful[","])


def _rises(texts: Sequence[str], decimal: str) -> bool:
    return not (np.diff(_with_sign(texts, decimal)) < 0).any()
