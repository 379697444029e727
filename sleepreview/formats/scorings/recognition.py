"""Which format a scoring is in, from its content alone."""

import re
from dataclasses import replace

import numpy as np

from sleepreview.domain.errors import InputError
from sleepreview.formats.edf_header import is_edf
from sleepreview.formats.scorings import (
    dreams,
    edf,
    json_lists,
    luna,
    nsrr,
    plain,
    profusion,
    tables,
    visbrain,
    wfdb,
)
from sleepreview.formats.scorings.raw import RawScoring, Source, check_size
from sleepreview.formats.scorings.safe_xml import parse_xml
from sleepreview.formats.scorings.table_columns import KNOWN_NAMES, names_stages
from sleepreview.formats.scorings.vocabulary import code_of, is_number, vocabulary
from sleepreview.formats.spreadsheet import is_workbook
from sleepreview.formats.table import Table, table_from_text, table_from_workbook
from sleepreview.formats.table_layout import column_key
from sleepreview.formats.text import decode, quoted, read_bytes

_EDF_HEADER_BYTES = 256
_KEYS = frozenset(map(column_key, KNOWN_NAMES))
_JSON = re.compile(r'\s*(\{|\[\s*([-\d"\[\]{]|null|NaN|Infinity))')


def read_raw(source: Source) -> RawScoring:
    # Absurd times may overflow here. They are refused later, with their line.
    with np.errstate(over="ignore", invalid="ignore"):
        return _from_file(source)


def _from_file(source: Source) -> RawScoring:
    path = source.path
    # A recording may hold its own scoring, and be far above the limit for a scoring file.
    if path.is_file() and _starts_as_edf(read_bytes(path, at_most=_EDF_HEADER_BYTES)):
        return edf.read(source)
    data = read_bytes(path)
    if wfdb.is_wfdb(data):
        return wfdb.read(data, source)
    if is_workbook(data):
        return _from_table(table_from_workbook(data, path, known=KNOWN_NAMES), source)
    return _from_text(decode(data, path), source)


def _starts_as_edf(head: bytes) -> bool:
    """A list of stages padded with spaces may start with the same eight bytes."""
    return is_edf(head) and b"\n" not in head[:80]


def _from_text(text: str, source: Source) -> RawScoring:
    if re.match(r"\s*<", text):
        return _from_xml(text, source)
    if _JSON.match(text):
        return json_lists.read(text, source)
    # A night may also be written across one line, at about three characters a value.
    lines = text.count("\n")
    check_size(source.path, max(lines, len(text) // (lines + 1) // 3))
    if visbrain.is_hyp(text):
        return visbrain.read_hyp(_lines(text), source)
    if text.lstrip('" \n')[:1] == "[" and dreams.is_dreams(_lines(text)):
        return dreams.read(_lines(text), source)
    if luna.is_annot(text):
        return luna.read(_lines(text), source)
    if not text.strip():
        raise InputError(source.path, "holds only blank lines", "Export or copy it again.")
    if row := _one_row(text):
        stages = plain.read([(n, label) for n, label in enumerate(row, 1)], source)
        return replace(stages, place_name="value")
    if _is_list(text):
        return _from_lines(_lines(text), source)
    return _from_table(table_from_text(text, source.path, known=KNOWN_NAMES), source)


def _from_xml(text: str, source: Source) -> RawScoring:
    if re.search(r"(?i)<(!doctype )?html", text[:1000]):
        raise InputError(source.path, "is a web page, not a scoring", "Download the file itself.")
    root = parse_xml(text, source.path)
    if root.tag == nsrr.ROOT:
        return nsrr.read(root, source)
    if root.tag == profusion.ROOT or root.find("SleepStages") is not None:
        return profusion.read(root, source)
    cause = f"is XML ({quoted(root.tag)}), but not from Profusion or the NSRR"
    raise InputError(source.path, cause, "Export the scoring as EDF+, CSV or text.")


def _from_table(table: Table, source: Source) -> RawScoring:
    if table.width > 1:
        return tables.read(table, source)
    above = [(line, " ".join(cells).strip()) for line, cells in table.titles]
    header = [(int(line) - 1, name) for name in table.header for line in table.lines[:1]]
    values = zip(table.lines.tolist(), table.texts(0), strict=True)
    return _from_lines([*above, *header, *values], source)


def _from_lines(lines: list[plain.Line], source: Source) -> RawScoring:
    """A list, perhaps under a column's name. Above the name there may be titles, not stages."""
    for at, (_, text) in enumerate(lines[:20]):
        if _is_label(text):
            break
        if names_stages(text):
            return plain.read(lines[at + 1 :], source, [title for _, title in lines[: at + 1]])
    return plain.read(lines, source)


def _lines(text: str) -> list[plain.Line]:
    stripped = (line.strip().rstrip(",;\t ") for line in text.split("\n"))
    return [(number, _unquoted(line)) for number, line in enumerate(stripped, 1) if line]


def _unquoted(line: str) -> str:
    is_quoted = line[0] == line[-1] == '"' and line.count('"') == 2
    return (line[1:-1].strip() or "?") if is_quoted else line


def _is_label(text: str) -> bool:
    return is_number(code_of(text)) or vocabulary().stage(text) is not None


def _is_list(text: str) -> bool:
    """Whether most lines are one label. `2,0` may be a stage and its flag: that reads the same."""
    if sum(column_key(name) in _KEYS for name in re.split("[\t;,]", text[:200].split("\n")[0])) > 1:
        return False
    sample = [line for _, line in _lines(text[-5000:])[-200:]]
    alone = [line for line in sample if not re.search(r"[\t;,|]|\d\s|\s-?\d{2}", line.lstrip("S"))]
    return 2 * sum(_is_label(line) or " " not in line for line in alone) > len(sample)


def _one_row(text: str) -> list[str]:
    """The labels of a night that was written across one line."""
    if "\n" in text.strip():
        return []
    cells = [cell.strip('" ') for cell in re.split(r"[\t;,]", text.strip().rstrip(",;"))]
    cells = cells if len(cells) > 1 else text.split()
    is_night = len(cells) > 2 and 2 * sum(map(_is_label, cells[:100])) > len(cells[:100])
    return [cell or "?" for cell in cells] if is_night else []
