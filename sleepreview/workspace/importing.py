"""A scoring file as it would be imported, under choices that the user can change."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.wording import counted
from sleepreview.formats.scoring import READABLE_SUFFIXES, Preview, parse_codes, preview_scoring
from sleepreview.measures.agreement import agreement
from sleepreview.workspace.exports import is_recording
from sleepreview.workspace.places_in_time import clock_text

NUMBERINGS = {
    "0 W, 1–3, 4 R (YASA, Dreem)": parse_codes("0=W,1=N1,2=N2,3=N3,4=R"),
    "0 W, 1–4, 5 R (Sleep-EDF, Profusion)": parse_codes("0=W,1=N1,2=N2,3=N3,4=N3,5=R"),
    "0 W, 1 R, 2–5 (Dublin)": parse_codes("0=W,1=R,2=N1,3=N2,4=N3,5=N3"),
    "5 W, 4 R, 3 N1, 2 N2, 1 N3 (DREAMS, SOUP)": parse_codes("5=W,4=R,3=N1,2=N2,1=N3,0=N3"),
}

_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z])")
_UNUSUAL_EPOCH_S = 7.0
_POOR_KAPPA = 0.25


@dataclass(frozen=True)
class Choices:
    """What the user has set. The rest is left to the file."""

    codes: Mapping[str, Stage] = field(default_factory=dict)
    offset_s: float | None = None
    epoch_s: float | None = None


@dataclass(frozen=True)
class Trial:
    """`untimed` is true of a bare list of stages, where `Choices.epoch_s` matters."""

    preview: Preview
    untimed: bool

    @property
    def problem(self) -> str:
        return without_options(self.preview.problem)

    @property
    def warnings(self) -> list[str]:
        return [text for text in map(without_options, self.preview.warnings) if text]


def try_import(path: Path, recording: Recording, choices: Choices) -> Trial:
    """Raises `InputError` for a file that no choice would make a scoring of."""

    def preview(epoch_s: float | None) -> Preview:
        return preview_scoring(
            path,
            codes=choices.codes,
            recording=recording,
            offset_s=choices.offset_s,
            epoch_s=epoch_s,
        )

    wanted = preview(choices.epoch_s)
    try:
        untimed = choices.epoch_s is not None or preview(_UNUSUAL_EPOCH_S).codes != wanted.codes
    except InputError:
        untimed = True
    return Trial(wanted, untimed)


def is_scoring_file(path: Path) -> bool:
    return path.suffix.lower() in READABLE_SUFFIXES and not is_recording(path)


def coverage_text(scoring: Scoring, recording: Recording) -> str:
    scored = scoring.hypnogram.scored().nonzero()[0]
    events = counted(len(scoring.events), "event") if scoring.events else "No events"
    if not scored.size:
        return f"No stages. {events}."
    first, last = int(scored[0]), int(scored[-1])
    return (
        f"{scored.size} of {recording.epoch_count} epochs scored, from epoch {first + 1} "
        f"({clock_text(recording, first * EPOCH_S)}) to epoch {last + 1} "
        f"({clock_text(recording, last * EPOCH_S)}). {events}."
    )


def compared(scored: Hypnogram, reference: Hypnogram, reference_name: str) -> tuple[str, bool]:
    """A sentence on their agreement, and whether it is so poor that something must be wrong."""
    found = agreement(scored, reference)
    if found.accuracy is None:
        return "", False
    kappa = "" if found.kappa is None else f" (κ {found.kappa:.2f})"
    text = f"Agrees with {reference_name} on {found.accuracy:.0%} of {found.epochs} epochs{kappa}."
    if found.kappa is None or found.kappa >= _POOR_KAPPA:
        return text, False
    return f"{text} Check its start and its stage codes, and that it is of this night.", True


def without_options(text: str) -> str:
    """Less the advice about command-line options, for which the window has fields."""
    sentences = (sentence.split("; ") for sentence in _SENTENCE_END.split(text))
    kept = ("; ".join(part for part in parts if " --" not in part) for parts in sentences)
    return " ".join(f"{sentence.rstrip('.')}." for sentence in kept if sentence)
