"""Which scorings belong to which recording and subject, from a folder or from a table."""

import re
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.errors import InputError
from sleepreview.formats.scoring import READABLE_SUFFIXES
from sleepreview.formats.table import read_table

_RECORDING_SUFFIXES = (".edf", ".bdf", ".rec", ".vhdr", ".set", ".fif")
_SIGNALS_ENDING = re.compile(r"[-_. ](psg|eeg)$", re.IGNORECASE)
_SIDECAR_ENDING = re.compile(r"[-_](psg|eeg|channels|electrodes|coordsystem)$", re.IGNORECASE)
_BIDS_SUBJECT = re.compile(r"sub-[a-z0-9]+", re.IGNORECASE)
_USE_A_TABLE = "Or give a table with the columns recording, scoring and subject."


class NightFiles(NamedTuple):
    recording: Path
    scorings: tuple[Path, ...]
    subject: str


def find_scored_nights(source: Path) -> tuple[list[NightFiles], list[str]]:
    """The nights, and warnings."""
    return _in_folder(source) if source.is_dir() else _in_table(source)


def _in_table(path: Path) -> tuple[list[NightFiles], list[str]]:
    names = ("recording", "scoring", "subject")
    table = read_table(path, known=names)
    nights: dict[Path, NightFiles] = {}
    columns = (table.texts(table.require(name)) for name in names)
    for row, cells in enumerate(zip(*columns, strict=True)):
        if not all(cells):
            raise table.error(row, f"has no {names[cells.index('')]}", "Fill in every cell.")
        recording, scoring = ((path.parent / cell).resolve() for cell in cells[:2])
        if missing := [file for file in (recording, scoring) if not file.is_file()]:
            raise table.error(
                row, f"{missing[0]} is not a file", "Paths start at the table's folder."
            )
        night = nights.setdefault(recording, NightFiles(recording, (), cells[2]))
        if night.subject != cells[2]:
            raise table.error(row, f"gives {recording.name} a second subject", "Give it one.")
        nights[recording] = night._replace(
            scorings=tuple(dict.fromkeys([*night.scorings, scoring]))
        )
    return list(nights.values()), list(table.notes)


def _in_folder(folder: Path) -> tuple[list[NightFiles], list[str]]:
    """A scoring lies beside its recording, and its name starts with the recording's."""
    files = sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    )
    candidates = [path for path in files if path.suffix.lower() in _RECORDING_SUFFIXES]
    scorings: dict[Path, list[Path]] = {path: [] for path in candidates if _has_signals(path)}
    for path in files:
        if path in scorings or path.suffix.lower() not in READABLE_SUFFIXES:
            continue
        owners = [recording for recording in scorings if _is_named_after(path, recording)]
        if owners and not (path.suffix in (".json", ".tsv") and _SIDECAR_ENDING.search(path.stem)):
            scorings[max(owners, key=lambda recording: len(recording.stem))].append(path)
    nights = [
        NightFiles(path, tuple(found), _subject(path, folder))
        for path, found in scorings.items()
        if found
    ]
    if not nights:
        remedy = f"Name them like night1.edf and night1-scoring.xml. {_USE_A_TABLE}"
        raise InputError(folder, "holds no recording with a scoring beside it", remedy)
    warnings = [f"{path.name} has no scoring: left out." for path in scorings if not scorings[path]]
    if not all(_BIDS_SUBJECT.match(night.recording.name) for night in nights):
        warnings.append(
            "Each recording counts as another person. If someone has several nights, give a "
            "table with the columns recording, scoring and subject."
        )
    return nights, warnings


def _has_signals(path: Path) -> bool:
    """False for an EDF+ or BDF+ file that holds only annotations."""
    try:
        with path.open("rb") as file:
            header = file.read(272)
    except OSError:
        return True
    return not (header[252:256].strip() == b"1" and b"DF Annotations" in header[256:])


def _is_named_after(scoring: Path, recording: Path) -> bool:
    stem = re.escape(_SIGNALS_ENDING.sub("", recording.stem))
    named = re.match(rf"{stem}[-_. ]", scoring.name, re.IGNORECASE)
    return scoring.parent == recording.parent and bool(named)


def _subject(recording: Path, folder: Path) -> str:
    named = _BIDS_SUBJECT.match(recording.name)
    return named[0] if named else recording.relative_to(folder).as_posix()
