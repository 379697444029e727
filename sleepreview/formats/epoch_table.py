"""A table with a row for each epoch: its stage and its signals, for one night or many."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.errors import InputError
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.numbers import MISSING
from sleepreview.formats.scorings.codes import codes_text, read_codes
from sleepreview.formats.scorings.plausibility import doubt_about
from sleepreview.formats.scorings.raw import MAX_DURATION_S, Entry, RawScoring
from sleepreview.formats.scorings.vocabulary import code_of
from sleepreview.formats.table import Table, read_table
from sleepreview.formats.watch_night import WATCH_SUFFIXES

SOUP_CODES = {"1": Stage.N3, "2": Stage.N2, "3": Stage.N1, "4": Stage.R, "5": Stage.W}

_STAGE_NAMES = ("Stage", "sleep stage")
_ID_NAMES = ("id", "night", "subject", "patient")
_ROWS_TO_JUDGE_CODES = 3000


@dataclass(frozen=True, eq=False)
class EpochNight:
    """Each signal has a value for every epoch, NaN where there is none."""

    id: str
    hypnogram: Hypnogram
    signals: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class EpochTable:
    nights: tuple[EpochNight, ...]
    warnings: tuple[str, ...]


def is_epoch_table(path: Path) -> bool:
    """By its name alone, since a cohort's table takes a while to read."""
    return path.suffix.lower() in WATCH_SUFFIXES and not path.is_dir()


def read_epoch_table(
    path: Path, columns: Mapping[str, Sequence[str]], codes: Mapping[str, Stage] | None = None
) -> EpochTable:
    """`columns` gives the other names of each signal. Without an `epoch` column, rows count up."""
    names = {signal: (signal, *others) for signal, others in columns.items()}
    known = (*_STAGE_NAMES, *_ID_NAMES, "epoch", *(n for each in names.values() for n in each))
    table = read_table(path, known=known)
    stage_column = table.require(*_STAGE_NAMES)
    if not len(table):
        raise InputError(path, "has no row under its column names", "Give a row for each epoch.")
    found = {signal: at for signal, each in names.items() if (at := table.find(*each)) is not None}
    values = {signal: table.numbers(at, missing_ok=True) for signal, at in found.items()}
    stages, warnings = _stages(table, stage_column, codes or {})
    id_column, epoch_column = table.find(*_ID_NAMES), table.find("epoch")
    epochs = None if epoch_column is None else _epochs(table, epoch_column)
    if epochs is not None and epochs.min() == 0:
        epochs, warnings = epochs + 1, (*warnings, "Its epoch 0 is called epoch 1 in the results.")
    nights = []
    for name, rows in _rows_by_id(table, id_column).items():
        indices = np.arange(len(rows)) if epochs is None else _indices(table, epochs, rows)
        nights.append(_night(name, indices, stages[rows], {s: v[rows] for s, v in values.items()}))
    used = {stage_column, id_column, epoch_column, *found.values()}
    if unused := [
        table.name(at) for at, name in enumerate(table.header) if name and at not in used
    ]:
        warnings += (f"No condition uses these columns: {', '.join(unused[:12])}.",)
    return EpochTable(tuple(nights), (*table.notes, *warnings))


_STAGES = tuple(Stage)


def _night(name: str, indices: Ints, stages: Ints, values: Mapping[str, Floats]) -> EpochNight:
    count = int(indices.max()) + 1
    places = np.full(count, _STAGES.index(Stage.UNSCORED))
    places[indices] = stages
    signals = {signal: np.full(count, np.nan) for signal in values}
    for signal, spread in signals.items():
        spread[indices] = values[signal]
    return EpochNight(name, Hypnogram(tuple(map(_STAGES.__getitem__, places.tolist()))), signals)


def _distinct(table: Table, column: int) -> tuple[list[str], Ints]:
    """The column's different texts in order of appearance, and which of them each row has."""
    places: dict[str, int] = {}
    chosen = np.array([places.setdefault(text, len(places)) for text in table.texts(column)])
    return list(places), chosen


def _rows_by_id(table: Table, column: int | None) -> dict[str, Ints]:
    if column is None:
        return {table.path.stem: np.arange(len(table))}
    ids, chosen = _distinct(table, column)
    rows = np.split(np.argsort(chosen, kind="stable"), np.cumsum(np.bincount(chosen))[:-1])
    if "" in ids:
        raise table.error(rows[ids.index("")][0], "it has no id", "Give every row its night's id.")
    return dict(zip(ids, rows, strict=True))


def _epochs(table: Table, column: int) -> Ints:
    epochs = table.numbers(column)
    impossible = (epochs % 1 != 0) | (epochs < 0) | (epochs > MAX_DURATION_S / EPOCH_S)
    for row in np.flatnonzero(impossible).tolist():
        remedy = "Count each night's epochs from 1, or remove that column."
        raise table.error(row, f"{epochs[row]:g} is not an epoch of a night", remedy)
    return epochs.astype(int)


def _indices(table: Table, epochs: Ints, rows: Ints) -> Ints:
    ordered = rows[np.argsort(epochs[rows], kind="stable")]
    for row in ordered[1:][np.diff(epochs[ordered]) == 0]:
        remedy = "Give each night an id of its own, and each epoch one row."
        raise table.error(row, "its night has this epoch already", remedy)
    return epochs[rows] - 1


def _stages(table: Table, column: int, codes: Mapping[str, Stage]) -> tuple[Ints, tuple[str, ...]]:
    texts, chosen = _distinct(table, column)
    labels = ["?" if text.lower() in MISSING else code_of(text) for text in texts]
    given = {code_of(code).casefold(): stage for code, stage in codes.items()}
    firsts = np.unique(chosen, return_index=True)[1]
    rows = np.union1d(firsts, np.arange(min(len(table), _ROWS_TO_JUDGE_CODES))).tolist()
    entries = [Entry(labels[chosen[r]], r * EPOCH_S, EPOCH_S, int(table.lines[r])) for r in rows]
    warnings: tuple[str, ...] = ()
    if not given and _are_soup_codes(entries):
        given = SOUP_CODES
        warnings = (
            f"Its stages were read as {codes_text(given)}; if that is wrong, give --codes.",
        )
    reading = read_codes(RawScoring(table.path, "table", entries), given)
    if reading.refusal:
        raise reading.refusal
    places = np.array([_STAGES.index(reading.stages[label]) for label in labels])
    return places[chosen], warnings + reading.warnings


def _are_soup_codes(entries: Sequence[Entry]) -> bool:
    """The layout is SOUP's, so 1 to 5 are taken for its codes if the stages' order bears it out."""
    labels = {entry.label for entry in entries} - {"?"}
    if not ("5" in labels and labels <= SOUP_CODES.keys()):
        return False
    return not doubt_about(entries, SOUP_CODES | {"?": Stage.UNSCORED})
