"""Reading and writing scorings."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import edfio

from sleepreview.domain.errors import InputError
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.atomic import replacing, write_text
from sleepreview.formats.results import hypnogram_csv


class Writable(NamedTuple):
    title: str
    suffix: str


WRITABLE = {"csv": Writable("CSV", ".csv"), "edf": Writable("EDF+ annotations", ".edf")}

_SLEEP_EDF = {"1": "N1", "2": "N2", "3": "N3", "4": "N3", "Movement time": "?"}


def parse_codes(text: str) -> dict[str, Stage]:
    try:
        return {code: Stage(stage) for code, stage in (p.split("=") for p in text.split(","))}
    except ValueError:
        raise InputError("--codes", f"cannot read {text!r}", "Write 0=W,1=N1,…") from None


def read_scoring(
    path: Path | str,
    *,
    codes: Mapping[str, Stage] | None = None,
    recording: Recording | None = None,
) -> Scoring:
    path = Path(path)
    try:
        labels = _labels(path)
        hypnogram = Hypnogram.of((codes or {}).get(x, _SLEEP_EDF.get(x, x)) for x in labels)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(path, f"cannot be read ({error})", "Choose a scoring.") from error
    return Scoring(path.stem, hypnogram.fitted(recording.epoch_count) if recording else hypnogram)


def _labels(path: Path) -> list[str]:
    if path.read_bytes().startswith(b"0       "):
        return [
            note.text.removeprefix("Sleep stage ")
            for note in edfio.read_edf(path).annotations
            for _ in range(round((note.duration or 0) / EPOCH_S))
        ]
    return [row["stage"] for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())]


def write_scoring(scoring: Scoring, path: Path | str, *, to: str | None = None) -> None:
    path = Path(path)
    if (to or path.suffix.lower()[1:]) != "edf":
        write_text(path, hypnogram_csv(scoring.hypnogram))
        return
    notes = [
        edfio.EdfAnnotation(index * EPOCH_S, EPOCH_S, f"Sleep stage {stage}")
        for index, stage in enumerate(scoring.hypnogram)
    ]
    with replacing(path) as temporary:
        edfio.Edf([], annotations=notes).write(temporary)
