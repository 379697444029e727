"""The one place that reads tables: delimited text in any dialect, or a spreadsheet."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.errors import InputError
from sleepreview.formats import table_layout as layout
from sleepreview.formats.numbers import MISSING, UNDEFINED, AmbiguousNumber, parse_numbers
from sleepreview.formats.results import unguarded
from sleepreview.formats.spreadsheet import Row, is_workbook, read_sheets
from sleepreview.formats.text import decode, quoted, read_bytes

_CHUNK_ROWS = 2000
# A cohort of 13,000 nights has 13 million rows.
_MAX_CELLS = 200_000_000
_MAX_BYTES = 2_000_000_000
_UNIT = re.compile(r"\[.*\]|\(.*\)|ms|s|sec|seconds|min|bpm|hh:mm:ss")
_STRINGS = np.dtypes.StringDType()
_NO_VALUE = MISSING | UNDEFINED


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of trimmed text. Blank rows, `#` comments and repeats of the header are left out.

    `header` is empty where the file has none. `lines` gives each row's line in the file.
    `titles` are the rows above the table, and `notes` warn of anything that was passed over.
    """

    path: Path
    header: tuple[str, ...]
    cells: NDArray[Any]
    lines: Ints
    titles: tuple[Row, ...] = ()
    delimiter: str = ","
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def find(self, *names: str) -> int | None:
        """The column with the first of these names, whatever its case, accents or unit."""
        keys = [layout.column_key(name) for name in self.header]
        wanted = (layout.column_key(name) for name in names)
        return next((keys.index(key) for key in wanted if key in keys), None)

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            found = ", ".join(map(quoted, self.header[:12]))
            remedy = f"Its columns are {found}." if found else "Add a row of column names."
            raise InputError(self.path, f"has no column {names[0]!r}", remedy)
        return column

    def name(self, column: int) -> str:
        """A column as a message calls it."""
        return quoted(self.header[column]) if self.header else str(column + 1)

    def texts(self, column: int) -> list[str]:
        texts: list[str] = self.cells[:, column].tolist()
        return [unguarded(text) if text[:1] == "'" else text for text in texts]

    def numbers(self, column: int, *, missing_ok: bool = False, unit: str = "") -> Floats:
        """A column's numbers, each perhaps followed by `unit`.

        With `missing_ok`, an empty cell, `n/a` or `inf` is NaN.
        """
        texts = self.cells[:, column].tolist()
        if unit:
            texts = [text.removesuffix(unit) for text in texts]
        try:
            values = parse_numbers(texts, delimiter=self.delimiter)
        except AmbiguousNumber as doubt:
            cause = f"the comma in {quoted(texts[doubt.row])} may mark decimals or thousands"
            remedy = "Save the numbers with a decimal point and no thousands separator."
            raise self.error(doubt.row, cause, remedy) from None
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if not (missing_ok and texts[row].lower() in _NO_VALUE):
                cause = f"{quoted(texts[row])} in column {self.name(column)} is not a number"
                raise self.error(row, cause)
        return values

    def error(self, row: int, cause: str, remedy: str = "Correct that line.") -> InputError:
        """An error that names the line of the file where `row` stands."""
        return InputError(self.path, f"line {self.lines[row]}: {cause}", remedy)


def read_table(path: Path | str, *, known: Iterable[str] = ()) -> Table:
    """Read a table. `known` are column names to expect: they tell the header from title rows."""
    data = read_bytes(path, largest=_MAX_BYTES)
    if is_workbook(data):
        return table_from_workbook(data, Path(path), known=known)
    return table_from_text(decode(data, path), Path(path), known=known)


def table_from_text(text: str, path: Path, *, known: Iterable[str] = ()) -> Table:
    keys = frozenset(map(layout.column_key, known))
    delimiter = layout.find_delimiter(text, keys)
    return _table(path, layout.split_rows(text, delimiter, path), keys, delimiter)


def table_from_workbook(data: bytes, path: Path, *, known: Iterable[str] = ()) -> Table:
    """The sheet whose header has most of the `known` names."""
    keys = frozenset(map(layout.column_key, known))
    sheets = read_sheets(data, path)
    name = max(sheets, key=lambda n: layout.find_layout(sheets[n][: layout.SAMPLE], keys).named)
    table = _table(path, iter(sheets[name]), keys, ",")
    note = f"Of its {len(sheets)} sheets only {quoted(name)} was read."
    return replace(table, notes=(note,)) if len(sheets) > 1 else table


def _table(path: Path, rows: Iterator[Row], keys: frozenset[str], delimiter: str) -> Table:
    sample = list(islice(rows, layout.SAMPLE))
    if not sample:
        raise InputError(path, "holds only blank lines", "Export or copy it again.")
    found = layout.find_layout(sample, keys)
    body = sample[found.first + found.has_header :]
    header = names = layout.trimmed(sample[found.first][1]) if found.has_header else []
    if header and body and _are_units(cells := layout.trimmed(body[0][1])):
        del body[0]
        units = [_bracketed(cell) for cell in cells] + [""] * len(header)
        header = [f"{name} {unit}".strip() for name, unit in zip(header, units, strict=False)]
    packed, lines = _body(path, chain(body, rows), names, len(header) or found.width)
    if header:
        header[0] = header[0].lstrip("# ") or header[0]
    return Table(path, tuple(header), packed, lines, tuple(sample[: found.first]), delimiter)


def _are_units(cells: list[str]) -> bool:
    units = sum(bool(_UNIT.fullmatch(cell)) for cell in cells)
    others = sum(cell not in ("", "-") for cell in cells) - units
    return units > 0 and (not others or (units > others and cells[0] == "[]"))


def _bracketed(cell: str) -> str:
    unit = cell.strip("[]() ") if _UNIT.fullmatch(cell) else ""
    return f"[{unit}]" if unit else ""


def _body(path: Path, rows: Iterator[Row], header: list[str], width: int) -> tuple[Any, Ints]:
    """Cells are packed a chunk at a time: as Python strings a million rows take gigabytes."""
    chunks: list[NDArray[Any]] = [np.empty((0, width), _STRINGS)]
    lines = [np.empty(0, np.int64)]
    count = 0
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        kept: list[str] = []
        kept_lines = []
        for line, cells in chunk:
            if cells[0][:1] == "#" and layout.is_comment(cells):
                continue
            fitted = cells if len(cells) == width else _fitted(path, line, cells, width)
            if fitted != header:
                kept += fitted
                kept_lines.append(line)
        count += len(kept)
        if count > _MAX_CELLS:
            raise InputError(path, "has over 200 million cells", "Split it into smaller files.")
        lines.append(np.array(kept_lines, np.int64))
        chunks.append(
            np.array(list(map(str.strip, kept)), _STRINGS).reshape(len(kept_lines), width)
        )
    return np.concatenate(chunks), np.concatenate(lines)


def _fitted(path: Path, line: int, cells: list[str], width: int) -> list[str]:
    if (count := len(layout.trimmed(cells))) > width:
        remedy = "Correct that line. A cell that holds the separator needs double quotes."
        raise InputError(path, f"line {line} has {count} cells, the table {width}", remedy)
    return cells[:width] + [""] * (width - len(cells))
