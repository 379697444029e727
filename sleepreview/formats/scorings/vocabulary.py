"""The words for stages and events: those that are shipped, and those that a lab adds."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Literal, TypeVar

from sleepreview.domain.events import Kind
from sleepreview.domain.stage import Stage
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.scorings.raw import SIX_STAGE_CODES
from sleepreview.formats.text import folded
from sleepreview.formats.toml_settings import Settings, read_settings
from sleepreview.paths import config_dir, resource

_FILE_NAME = "scoring-words.toml"
_Meaning = TypeVar("_Meaning")


class _WordFile(Settings):
    version: Literal[1]
    stage_fillers: tuple[str, ...] = ()
    lights_off: tuple[str, ...] = ()
    lights_on: tuple[str, ...] = ()
    event_fillers: tuple[str, ...] = ()
    event_joiners: tuple[str, ...] = ()
    stages: Mapping[Stage, tuple[str, ...]] = {}
    stages_in_a_column: Mapping[Stage, tuple[str, ...]] = {}
    events: Mapping[Kind, tuple[str, ...]] = {}
    subtypes: Mapping[str, tuple[str, ...]] = {}
    abbreviations: Mapping[str, str] = {}


class Vocabulary:
    """Look-ups by `squeezed` text."""

    def __init__(self, *files: _WordFile) -> None:
        self.stages = _meanings(file.stages for file in files)
        self.column_stages = _meanings(file.stages_in_a_column for file in files)
        self.kinds = _meanings(file.events for file in files)
        self.subtypes = _meanings(file.subtypes for file in files)
        self.names = {kind: names[0] for kind, names in files[0].events.items() if names}
        self.abbreviations = {
            squeezed(short): name for f in files for short, name in f.abbreviations.items()
        }
        self.lights_off = _words(file.lights_off for file in files)
        self.lights_on = _words(file.lights_on for file in files)
        self.event_fillers = _words(file.event_fillers for file in files)
        self.event_joiners = _words(file.event_joiners for file in files)
        self._stage_fillers = _words(file.stage_fillers for file in files)
        self.event_phrases = {*self.kinds, *self.subtypes, *self.abbreviations, *self.event_fillers}
        self._glued_stage = re.compile(rf"(?:{_any_of(self._stage_fillers).pattern})+(.+)")

    def stage(self, label: str, *, in_column: bool = True) -> Stage | None:
        """The stage that a label names in words. A bare number names none."""
        whole, core = squeezed(label), self._stage_core(label)
        if stage := self.stages.get(whole) or self.stages.get(core):
            return stage
        if core != whole and core in ("0", "1", "2", "3", "4") and not re.search(r"\s-\d", label):
            return SIX_STAGE_CODES[core]
        if not (in_column or self.announces_stage(label)):
            return None
        if label in ("", "-", "."):
            return Stage.UNSCORED
        return self.column_stages.get(whole) or self.column_stages.get(core)

    def announces_stage(self, label: str) -> bool:
        """`Sleep stage X` is a stage, whatever X may be."""
        return bool(re.fullmatch(r"(sleep ?)?(stage|stade|stadium) \S{1,8}", folded(label)))

    def _stage_core(self, label: str) -> str:
        words = folded(label).split()
        core = "".join(word for word in words if word not in self._stage_fillers)
        glued = self._glued_stage.fullmatch(core) if len(core) < 40 else None
        return glued[1] if glued and core not in self.column_stages else core


def vocabulary() -> Vocabulary:
    own = config_dir() / _FILE_NAME
    return _load(own, own.stat().st_mtime_ns) if own.is_file() else _load(None, 0)


def squeezed(text: str) -> str:
    return folded(text).replace(" ", "")


def code_of(label: str) -> str:
    """`2`, `02` and `2.0e+00` are one code."""
    number = parse_number(label)
    return str(int(number)) if number.is_integer() and abs(number) < 1e6 else label.strip()


def is_number(code: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]+", code))


@lru_cache(maxsize=4)
def _load(own: Path | None, _changed_ns: int) -> Vocabulary:
    paths = [resource(_FILE_NAME), *([own] if own else [])]
    return Vocabulary(*(read_settings(path, _WordFile) for path in paths))


def _meanings(tables: Iterable[Mapping[_Meaning, tuple[str, ...]]]) -> dict[str, _Meaning]:
    return {
        squeezed(word): meaning
        for table in tables
        for meaning, words in table.items()
        for word in words
        if squeezed(word)
    }


def _words(lists: Iterable[tuple[str, ...]]) -> frozenset[str]:
    return frozenset(squeezed(word) for words in lists for word in words) - {""}


def _any_of(words: Iterable[str]) -> re.Pattern[str]:
    longest_first = sorted(filter(None, words), key=lambda word: (-len(word), word))
    return re.compile("|".join(map(re.escape, longest_first)))
