"""A table of clinical facts with a row for each night, and the groups that its columns make."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.errors import InputError
from sleepreview.formats.numbers import MISSING
from sleepreview.formats.table import Table, read_table
from sleepreview.formats.table_layout import column_key
from sleepreview.reports.cohort.pairing import name_key
from sleepreview.reports.identifiers import without_identifiers

SUBJECT_NAMES = ("subject", "subject id", "participant", "participant id", "patient", "patient id")

_ID_NAMES = ("id", "night", "recording", "file", *SUBJECT_NAMES)
_KNOWN = (*_ID_NAMES, "age", "sex", "bmi")
# A column with one of these words in its name is never printed.
_TELLING = frozenset({"name", "surname", "id", "mrn", "dob", "birth", "date", "address", "phone"})
_TELLING |= {"email", "comment", "comments", "note", "notes", "subject", "patient", "participant"}
_MOST_LEVELS, _MOST_NUMERIC_LEVELS = 12, 5


@dataclass(frozen=True, eq=False)
class Column:
    """A value for each night. What is missing is "" in `texts`, and NaN in `numbers`.

    `problem` says why a column of mostly numbers has none.
    """

    name: str
    texts: Sequence[str]
    numbers: Floats | None
    problem: InputError | None = None

    @property
    def levels(self) -> list[str]:
        return sorted(set(self.texts) - {""}, key=None if self.numbers is None else float)

    @property
    def is_continuous(self) -> bool:
        return self.numbers is not None and len(self.levels) > _MOST_NUMERIC_LEVELS

    def groups(self) -> dict[str, Bools]:
        """Each value, or the quartiles of a number. None if the column may identify someone."""
        words = set("".join(c if c.isalnum() else " " for c in self.name.casefold()).split())
        if words & _TELLING:
            return {}
        if self.numbers is not None and self.is_continuous:
            known = self.numbers[np.isfinite(self.numbers)]
            bands = np.searchsorted(np.quantile(known, (0.25, 0.5, 0.75)), self.numbers)
            masks = ((bands == band) & np.isfinite(self.numbers) for band in range(4))
            return {_range_text(self.numbers[mask]): mask for mask in masks if mask.any()}
        levels, texts = self.levels, np.array(self.texts)
        # Words that never repeat are free text, unless there are too few to tell.
        is_free = self.numbers is None and 2 < len(levels) == np.count_nonzero(texts != "")
        if is_free or len(levels) > _MOST_LEVELS:
            return {}
        if any(without_identifiers(level, ()) != level for level in levels):
            return {}
        return {level: texts == level for level in levels}

    def of_rows(self, rows: Sequence[int | None]) -> "Column":
        texts = ["" if row is None else self.texts[row] for row in rows]
        if self.numbers is None:
            return replace(self, texts=texts)
        numbers = np.array([np.nan if row is None else self.numbers[row] for row in rows])
        return replace(self, texts=texts, numbers=numbers)


@dataclass(frozen=True, eq=False)
class Clinical:
    path: Path
    ids: Sequence[str]
    columns: tuple[Column, ...]
    warnings: tuple[str, ...] = ()

    def find(self, *names: str) -> Column | None:
        by_key = {column_key(column.name): column for column in reversed(self.columns)}
        return next((by_key[key] for key in map(column_key, names) if key in by_key), None)

    def require(self, name: str) -> Column:
        if (column := self.find(name)) is None:
            names = ", ".join(column.name for column in self.columns[:20])
            raise InputError(self.path, f"has no column {name!r}", f"Its columns are {names}.")
        return column

    def of_nights(self, ids: Sequence[str]) -> "Clinical":
        """With a row for each of these nights, in their order."""
        rows: list[int | None] = [None] * len(ids)
        for form in _FORMS:
            forms = [form(name) for name in self.ids]
            counts = Counter(forms)
            free = set(range(len(forms))) - set(rows)
            places = {f: row for row, f in enumerate(forms) if f and counts[f] == 1 and row in free}
            rows = [places.get(form(n)) if r is None else r for n, r in zip(ids, rows, strict=True)]
        warnings = self.warnings
        if lacking := [name for name, row in zip(ids, rows, strict=True) if row is None]:
            examples = ", ".join(lacking[:3])
            warnings += (f"{self.path.name} has no row for {len(lacking)} nights: {examples}.",)
        if len(lacking) == len(ids):
            remedy = f"The nights' ids are like {ids[0]!r}, and its own like {self.ids[0]!r}."
            raise InputError(self.path, "has no row for any of the nights", remedy)
        return Clinical(self.path, ids, tuple(c.of_rows(rows) for c in self.columns), warnings)


def _as_named(name: str) -> object:
    """`SC4001E0-PSG.edf`, `sc4001e0-psg` and `SC4001E` are one night, and so are 007 and 7.0."""
    stem = name.removesuffix(".0")
    return tuple(word.lstrip("0") or "0" for word in name_key(stem.removesuffix(".edf")))


_FORMS: tuple[Callable[[str], object], ...] = (str, _as_named)


def read_clinical(path: Path) -> Clinical:
    table = read_table(path, known=_KNOWN)
    id_column = table.require(*_ID_NAMES)
    ids, seen = table.texts(id_column), set()
    if not ids:
        raise InputError(path, "has no row under its column names", "Give a row for each night.")
    for row, name in enumerate(ids):
        if name and name in seen:
            remedy = (
                "Give each night one row. A `subject` column ties one person's nights together."
            )
            raise table.error(row, f"the id {name!r} has a row already", remedy)
        seen.add(name)
    named = (at for at, name in enumerate(table.header) if name and at != id_column)
    return Clinical(path, ids, tuple(_column(table, at) for at in named), table.notes)


def _column(table: Table, at: int) -> Column:
    texts = ["" if text.lower() in MISSING else text for text in table.texts(at)]
    try:
        numbers = table.numbers(at, missing_ok=True)
    except InputError as error:
        digits = sum(text[:1].isdigit() for text in set(texts))
        is_numeric = digits > max(len(set(texts)) / 2, _MOST_NUMERIC_LEVELS)
        spellings: dict[str, str] = {}
        texts = [spellings.setdefault(text.casefold(), text) for text in texts]
        return Column(table.header[at], texts, None, error if is_numeric else None)
    return Column(table.header[at], [f"{n:.15g}" if n == n else "" for n in numbers], numbers)


def _range_text(values: Floats) -> str:
    low, high = (f"{value:.4g}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"
