"""A lab's scored nights, to train on: a folder for each, with its scoring and its signals."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from sleepreview.analysis.body_signals import body_signals
from sleepreview.domain.body import BodySignals
from sleepreview.domain.errors import InputError
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import Stage
from sleepreview.formats.recording import open_recording
from sleepreview.formats.recording_formats import RECORDING_SUFFIXES
from sleepreview.formats.scoring import read_scoring
from sleepreview.formats.watch_night import watch_files_in

_LAYOUT = (
    "Give each night a folder with a file named scoring (.csv, .xml, …) and either a recording or "
    "any of heart_rate.csv, activity.csv, acceleration.csv and beats.csv."
)


@dataclass(frozen=True, eq=False)
class ScoredNight:
    """`files` are all that it was read from. `warnings` are about its scoring."""

    folder: Path
    subject: str
    recording: Recording | None
    body: BodySignals
    hypnogram: Hypnogram
    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()


def scored_nights(
    folders: Sequence[Path],
    *,
    subject: re.Pattern[str] | None = None,
    codes: Mapping[str, Stage] | None = None,
    opener: Callable[[Path], Recording] = open_recording,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Iterator[ScoredNight]:
    """A night's subject is the part of its folder's name that `subject` finds, or all of it."""
    nights = list(dict.fromkeys(night for folder in folders for night in _night_folders(folder)))
    for done, folder in enumerate(nights):
        (progress or Progress()).report(done / len(nights), f"Reading {folder.name}")
        scoring_path, watch_files = _scoring_in(folder), watch_files_in(folder)
        others = (p for p in sorted(folder.iterdir()) if p != scoring_path and p.name[0] != ".")
        path = next((p for p in others if p.name.lower().endswith(RECORDING_SUFFIXES)), None)
        if scoring_path is None or not (path or watch_files):
            raise InputError(folder, "lacks a scoring or signals", _LAYOUT)
        recording = opener(path) if path else None
        scoring = read_scoring(scoring_path, codes=codes, recording=recording)
        named = subject.search(folder.name) if subject else None
        yield ScoredNight(
            folder,
            named[0] if named else folder.name,
            recording,
            body_signals(recording, watch_files, strict=True, use_cache=use_cache),
            scoring.hypnogram,
            (scoring_path, *(file.path for file in watch_files), *([path] if path else [])),
            tuple(f"{scoring_path}: {warning}" for warning in scoring.warnings),
        )


def _night_folders(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(folder, "is not a folder", _LAYOUT)
    inner = [path for path in sorted(folder.iterdir()) if path.is_dir() and path.name[0] != "."]
    return [night.resolve() for night in ([folder] if _scoring_in(folder) or not inner else inner)]


def _scoring_in(folder: Path) -> Path | None:
    return next(iter(sorted(folder.glob("scoring.*"))), None)
