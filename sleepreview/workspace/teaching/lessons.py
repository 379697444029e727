"""Lessons, read from the shipped folder and the user's own, and their examples in a night."""

import difflib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from sleepreview.analysis.pipeline import analyse
from sleepreview.analysis.teaching_nights import lesson_night
from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Kind
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.atomic import write_text
from sleepreview.formats.text import read_text
from sleepreview.formats.toml_settings import Settings, read_settings
from sleepreview.paths import config_dir, resource
from sleepreview.rules.order import RULES
from sleepreview.workspace.comparing import Side
from sleepreview.workspace.teaching.fields import AasmStage, Version, Words
from sleepreview.workspace.teaching.reference import Reference


def _one_of(names: Collection[str], what: str) -> Callable[[str], str]:
    def check(name: str) -> str:
        if name not in names:
            near = "".join(
                f" (did you mean {n}?)" for n in difflib.get_close_matches(name, names, 1)
            )
            raise ValueError(f"“{name}” is not {what}{near}")
        return name

    return check


RuleId = Annotated[str, AfterValidator(_one_of([rule.id for rule in RULES], "a rule"))]
KindName = Annotated[str, AfterValidator(_one_of(list(map(str, Kind)), "a kind of event"))]


class Example(Settings):
    """Describes the epoch to show, so that it can be sought in any night."""

    caption: Words
    stage: AasmStage | None = None
    rules: tuple[RuleId, ...] = ()
    after: tuple[AasmStage, ...] = ()
    before: tuple[AasmStage, ...] = ()
    shows: tuple[KindName, ...] = ()

    def fits(self, reference: Reference, index: int) -> bool:
        """With both `stage` and `rules`, it may ask for an epoch that the rules get wrong."""
        stages, rule = reference.hypnogram.stages, reference.analysis.staging.rules[index]
        previous = stages[index - 1] if index else Stage.UNSCORED
        following = stages[index + 1] if index + 1 < len(stages) else Stage.UNSCORED
        wishes = ((self.rules, rule), (self.after, previous), (self.before, following))
        return (
            (reference.staged[index] is stages[index] or bool(self.stage and self.rules))
            and self.stage in (None, stages[index])
            and all(not wanted or found in wanted for wanted, found in wishes)
            and (not self.shows or _kinds_beginning(reference, index).issuperset(self.shows))
        )


class Lesson(Settings):
    version: Version
    title: Words
    text: Words
    order: int = 1000
    rules: tuple[RuleId, ...] = ()
    examples: tuple[Example, ...] = Field(min_length=1)


class Library(NamedTuple):
    """`problems` name the files that were left out, and why."""

    lessons: list[Lesson]
    problems: list[str]


class Shown(NamedTuple):
    """An example with the epochs of a night that fit it, the clearest first."""

    example: Example
    indices: list[int]


def own_lessons_folder() -> Path:
    return config_dir() / "lessons"


def made_lessons_folder() -> Path:
    """The user's folder, with a lesson to start from, which is not read until it is renamed."""
    template = own_lessons_folder() / "example.toml.txt"
    if not template.exists():
        write_text(template, read_text(resource("lessons", "stage-n2.toml")))
    return template.parent


def simulated_examples(progress: Progress | None = None) -> Reference:
    progress = progress or Progress()
    night = lesson_night(progress.part(0, 0.4))
    analysis = analyse(night.recording, use_cache=False, progress=progress.part(0.4, 1))
    return Reference(analysis, [Side("truth", night.truth.name, night.truth.hypnogram, "truth")])


def load_lessons() -> Library:
    """A user's file replaces the shipped one of its name. A bad file costs only itself."""
    lessons, problems = {}, []
    for folder in (resource("lessons"), own_lessons_folder()):
        for path in sorted(folder.glob("[!.]*.[tT][oO][mM][lL]")):
            try:
                lessons[path.stem] = read_settings(path, Lesson)
            except InputError as error:
                problems.append(str(error))
    return Library(sorted(lessons.values(), key=lambda lesson: lesson.order), problems)


def find_examples(lesson: Lesson, reference: Reference) -> list[Shown]:
    """What the night lacks is left out."""
    sure = reference.analysis.support.max(axis=1)
    clearest = sorted(reference.fair_indices, key=lambda index: -sure[index])
    found: list[Shown] = []
    for example in lesson.examples:
        taken = {shown.indices[0] for shown in found}
        if indices := [index for index in clearest if example.fits(reference, index)]:
            found.append(Shown(example, sorted(indices, key=taken.__contains__)))
    return found


def _kinds_beginning(reference: Reference, index: int) -> set[str]:
    start_s = index * EPOCH_S
    events = reference.analysis.events.overlapping(start_s, start_s + EPOCH_S)
    return {event.kind for event in events if event.onset_s >= start_s}
