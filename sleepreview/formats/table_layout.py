"""Finding a table in a file: its separator, its header and the titles above it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.errors import InputError
from sleepreview.formats.spreadsheet import Row
from sleepreview.formats.text import folded

SAMPLE = 300
"""Rows that are looked at. The header lies within them."""

_DELIMITERS = "\t;,| "
_BLOCK_CHARACTERS = 100_000
_SAMPLE_CHARACTERS = 200_000
_BRACKETED = re.compile(r"\[[^][]*\]|\([^()]*\)")
_NUMERIC = re.compile(r"[+\-−]?[.,]?[0-9][0-9eETZ .,:/+-]*([AaPp][Mm])?")
_END = "\ufeff"


class Layout(NamedTuple):
    """`first` is the header's row, or the first row of data. `named` counts known columns."""

    named: int
    first: int
    has_header: bool
    width: int
    regularity: float


def column_key(name: str) -> str:
    """`Start Time [hh:mm:ss]` and `start_time` are one name."""
    return folded(_BRACKETED.sub("", name)).replace(" ", "") or name.strip()


def trimmed(cells: Sequence[str]) -> list[str]:
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def is_comment(cells: Sequence[str]) -> bool:
    """`#N/A` is a spreadsheet's missing value, and `#12` may be an id."""
    first = cells[0]
    return first[:1] == "#" and (first[1:2] in ("", " ", "#") or _is_remark(cells))


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    """The rows that hold anything. A space as the delimiter stands for any run of blanks."""
    lines: Iterator[str] = chain.from_iterable(_blocks_of_lines(text))
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells == [_END]:
                    return
                break
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield line, cells
            line = reader.line_num + 1
    cause = f"line {line} opens a quotation mark that is never closed, or is far too long"
    raise InputError(path, cause, "Correct that line.")


def _blocks_of_lines(text: str) -> Iterator[io.StringIO]:
    """A block at a time, since StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield io.StringIO(text[start:stop], newline="\n")
        start = stop


def find_delimiter(text: str, keys: frozenset[str]) -> str:
    """The separator that gives most known names, or else the most regular table."""

    def merit(delimiter: str) -> tuple[int, bool]:
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(split_rows(text[:_SAMPLE_CHARACTERS], delimiter, Path()), SAMPLE))
        if not rows:
            return -1, False
        found = find_layout(rows, keys)
        splits = found.width > 1 and found.regularity > 0.6
        if delimiter == " " and not (splits and found.regularity > 0.9):
            return -1, False
        if found.named == 1 and len(trimmed(rows[found.first][1])) == 1:
            # One column under its name: any commas are decimal ones.
            return 1, False
        return found.named, splits

    best = max(_DELIMITERS[:-1], key=merit)
    named, splits = merit(best)
    return " " if not splits and named < 2 and merit(" ") > (named, False) else best


def find_layout(rows: Sequence[Row], keys: frozenset[str]) -> Layout:
    table = [trimmed(cells) for _, cells in rows]
    data = [cells for _, cells in rows if not is_comment(cells)] or table
    lower = data[len(data) // 2 :]
    width, count = Counter(len(trimmed(cells)) for cells in lower).most_common(1)[0]
    regularity = max(count, Counter(map(len, lower)).most_common(1)[0][1]) / len(lower)
    named = [_named(cells, keys, width) for cells in table]
    if most := max(named):
        return Layout(most, named.index(most), True, width, regularity)
    widest = max(len(trimmed(cells)) for cells in lower)
    full = (at for at, cells in enumerate(table) if _in_table(cells, width))
    first = next(full, 0)
    has_header = not _has_number(table[first]) and any(map(_has_number, table[first + 1 :][:1]))
    # pandas leaves its index without a name, and numbers the columns that have none.
    has_header |= table[first][0] == "" and [cells[0] for cells in table[first + 1 :][:1]] == ["0"]
    # A lone word above numbers may as well be a value.
    return Layout(0, first, has_header and width > 1, widest, regularity)


def _named(cells: list[str], keys: frozenset[str], width: int) -> int:
    count = len(keys.intersection(map(column_key, cells)))
    if count == 1 and (_has_number(cells) or len(cells) < width):
        return 0
    return 0 if cells[0].endswith(":") else count


def _in_table(cells: list[str], width: int) -> bool:
    if is_comment(cells) or cells[0].startswith("*") or cells[0].endswith(":"):
        return False
    return len(cells) >= width or _has_number(cells[:1])


def _has_number(cells: Sequence[str]) -> bool:
    return any(_NUMERIC.fullmatch(cell) for cell in cells)


def _is_remark(cells: Sequence[str]) -> bool:
    return len(trimmed(cells)) == 1 and cells[0].strip() != "#N/A"
