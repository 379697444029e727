"""The cells of an xlsx workbook, as the text that a CSV would hold."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.formats.text import MAX_BYTES

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_MAX_ROWS = 1_048_576
_MAX_CELLS = 20_000_000
# A time of day past midnight is stored as a date on one of the spreadsheet's first days.
_FIRST_REAL_YEAR = 1905


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook" in data


def read_sheets(data: bytes, path: Path) -> dict[str, list[Row]]:
    """The rows of each visible sheet that holds anything. A formula gives its stored result."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > 2 * MAX_BYTES:
                raise OverflowError("it is too large once unpacked")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                # Some programs state a wrong size, which would cut rows off.
                sheet.reset_dimensions()
                if sheet.sheet_state == "visible" and (rows := _rows(sheet.values)):
                    sheets[sheet.title] = rows
            book.close()
    except Exception as error:  # openpyxl lets each of its parsers' errors through.
        cause = f"cannot be read as a spreadsheet ({error})"
        raise InputError(path, cause, "Save it again as xlsx or CSV.") from error
    if not sheets:
        raise InputError(path, "is an empty spreadsheet", "Check that it is the right file.")
    return sheets


def _rows(values: Iterable[tuple[object, ...]]) -> list[Row]:
    rows, cell_count = [], 0
    for line, row in enumerate(values, 1):
        cell_count += len(row)
        if line > _MAX_ROWS or cell_count > _MAX_CELLS:
            raise OverflowError("it has too many cells")
        cells = [_text(value) for value in row]
        if any(cells):
            rows.append((line, cells))
    return rows


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.year < _FIRST_REAL_YEAR:
        value = value.time()
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value).strip()
