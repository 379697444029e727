"""A student's answers over every night, kept in the user's data folder and in no review."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import ValidationError

from sleepreview.domain.errors import InputError, SleepreviewError
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.formats.atomic import write_text
from sleepreview.formats.results import csv_text
from sleepreview.formats.text import read_text
from sleepreview.formats.toml_settings import Settings
from sleepreview.measures.agreement import Agreement, agreement
from sleepreview.paths import data_dir
from sleepreview.workspace.teaching.fields import FORMAT_VERSION, Version

RIGHT_IN_A_ROW = 2
"""A rule that was missed comes back until it is answered right so many times running."""


class Answer(Settings):
    """`rule` is the one that gives the reference's stage, or the kind of wave to be marked."""

    at: str
    recording: str
    simulated: bool
    exercise: str
    epoch: int
    task: Literal["stage", "mark"]
    rule: str
    reference: str
    answer: str
    right: bool


class _File(Settings):
    version: Version
    student: str
    answers: list[Answer]


class RuleProgress(NamedTuple):
    rule: str
    right: int
    asked: int
    due: bool


class Results:
    """`problem` says why answers are not being saved. Practice goes on without them."""

    def __init__(self, student: str) -> None:
        self.student = " ".join(student.split())
        name = self.student.casefold()
        readable = re.sub(r"[^a-z0-9]+", "-", name)[:30].strip("-")
        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
        self.path = _folder() / f"{readable or 'student'}-{digest}.json"
        self.problem = ""
        self._saved: list[Answer] = []
        self._unsaved: list[Answer] = []
        self._catch_up()

    @property
    def answers(self) -> list[Answer]:
        return [*self._saved, *self._unsaved]

    def add(self, answer: Answer) -> None:
        self._unsaved.append(answer)
        self._catch_up()

    def _catch_up(self) -> None:
        """Read first: another window may have added to the file, or a newer release written it."""
        try:
            if _exists(self.path):
                self._saved = _read(self.path).answers
            if self._unsaved:
                whole = _File(version=FORMAT_VERSION, student=self.student, answers=self.answers)
                write_text(self.path, whole.model_dump_json())
                self._saved, self._unsaved = whole.answers, []
        except SleepreviewError as error:
            self.problem = f"Your answers are not being saved. {error}"
        else:
            self.problem = ""


def confusion(answers: Iterable[Answer]) -> Agreement:
    staged = [answer for answer in answers if answer.task == "stage"]
    given = Hypnogram.of(answer.answer for answer in staged)
    return agreement(given, Hypnogram.of(answer.reference for answer in staged))


def by_rule(answers: Iterable[Answer]) -> list[RuleProgress]:
    """Those that are due first, and then the weakest."""
    marks: dict[str, list[bool]] = {}
    for answer in answers:
        marks.setdefault(answer.rule, []).append(answer.right)
    rows = [
        RuleProgress(rule, sum(right), len(right), bool(rule) and not all(right[-RIGHT_IN_A_ROW:]))
        for rule, right in marks.items()
    ]
    return sorted(rows, key=lambda row: (not row.due, row.right / row.asked, row.rule))


def all_students() -> tuple[dict[str, list[Answer]], list[str]]:
    """Everyone's answers in this account by name, and why any file was left out."""
    found, problems = {}, []
    for path in sorted(_folder().glob("[!.]*.json")):
        try:
            stored = _read(path)
        except InputError as error:
            problems.append(str(error))
        else:
            found[stored.student] = stored.answers
    return found, problems


def results_csv(students: Iterable[tuple[str, Sequence[Answer]]]) -> str:
    rows = (
        [student, *(int(v) if isinstance(v, bool) else v for v in answer.model_dump().values())]
        for student, answers in students
        for answer in answers
    )
    # Without the byte-order mark, Excel garbles the students' names.
    return "\ufeff" + csv_text(["student", *Answer.model_fields], rows)


def _folder() -> Path:
    return data_dir() / "practice"


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError as error:
        raise InputError(path, f"could not be read ({error.strerror})") from error


def _read(path: Path) -> _File:
    try:
        stored = _File.model_validate(json.loads(read_text(path)))
        confusion(stored.answers)
    except ValueError as error:
        first = error.errors() if isinstance(error, ValidationError) else []
        if any(fault["loc"] == ("version",) and fault["type"] == "value_error" for fault in first):
            raise InputError(path, "is from a newer release", "Update sleepreview.") from None
        raise InputError(path, "is damaged", "Move it away to start afresh.") from None
    return stored
