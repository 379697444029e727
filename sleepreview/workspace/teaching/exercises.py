"""A teacher's choice of epochs from one recording, as a file to hand out."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

import tomli_w
from pydantic import Field

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import Stage
from sleepreview.formats.atomic import write_text
from sleepreview.formats.toml_settings import Settings, read_settings
from sleepreview.workspace.teaching.fields import FORMAT_VERSION, AasmStage, Version, Words
from sleepreview.workspace.teaching.reference import Reference

_RUN = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


class Question(Settings):
    """`stage` is the answer, and `note` is shown with it."""

    epoch: int = Field(ge=1)
    stage: AasmStage | None = None
    note: str = ""


class Exercise(Settings):
    version: Version
    title: Words
    instructions: str = ""
    recording: Words
    fingerprint: Words
    questions: tuple[Question, ...] = Field(min_length=1)

    @property
    def indices(self) -> list[int]:
        return list(dict.fromkeys(question.epoch - 1 for question in self.questions))

    @property
    def stages(self) -> dict[int, Stage]:
        return {q.epoch - 1: q.stage for q in self.questions if q.stage}

    def note_at(self, index: int) -> str:
        return next((q.note for q in self.questions if q.epoch == index + 1), "")

    def is_for(self, recording: Recording) -> bool:
        return recording.fingerprint == self.fingerprint

    def check(self, recording: Recording, path: Path) -> None:
        if not self.is_for(recording):
            cause = f"was made on another recording, “{self.recording}”"
            raise InputError(path, cause, "Open that one first, or put it beside the exercise.")
        if (last := max(self.indices) + 1) > recording.epoch_count:
            cause = f"asks for epoch {last}, and the night has {recording.epoch_count}"
            raise InputError(path, cause, "Correct it and try again.")


def new_exercise(
    reference: Reference, indices: Sequence[int], title: str, instructions: str = ""
) -> Exercise:
    """It carries the answers, so that a student needs only the recording."""
    if blank := [index for index in indices if not reference.can_ask(index)]:
        raise InputError(f"Epochs {epochs_text(blank)}", "no EEG was analysed", "Leave them out.")
    recording = reference.analysis.recording
    return Exercise(
        version=FORMAT_VERSION,
        title=title,
        instructions=instructions,
        recording=recording.path.name,
        fingerprint=recording.fingerprint,
        questions=tuple(Question(epoch=i + 1, stage=reference.hypnogram[i]) for i in indices),
    )


def load_exercise(path: Path) -> Exercise:
    return read_settings(path, Exercise)


def save_exercise(exercise: Exercise, path: Path) -> None:
    """A table for each question, so that a note is easy to add and a mistake has its own line."""
    values = exercise.model_dump(mode="json", exclude_none=True)
    tables = [f"[[questions]]\n{tomli_w.dumps(question)}" for question in values.pop("questions")]
    write_text(path, "\n".join([tomli_w.dumps(values), *tables]))


def epochs_text(indices: Iterable[int]) -> str:
    """Such as "3, 10-12"."""
    runs = groupby(enumerate(indices), lambda pair: pair[1] - pair[0])
    epochs = ([index + 1 for _, index in run] for _, run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in epochs)


def parse_epochs(text: str, count: int) -> list[int]:
    """The indices that a text such as "3, 10-12" names, in its order."""
    indices: list[int] = []
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", text).strip(",; \t")):
        run = _RUN.fullmatch(part)
        first, last = (int(run[1]), int(run[2] or run[1])) if run else (0, 0)
        if not 1 <= first <= last <= count:
            remedy = f"Write epochs from 1 to {count}, as in 3, 10-12."
            raise InputError(f"“{part}”", "is not an epoch or a range of this night", remedy)
        indices += range(first - 1, last)
    return list(dict.fromkeys(indices))
