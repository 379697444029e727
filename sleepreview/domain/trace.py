"""Why an epoch got its stage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import overload

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import Stage


class Origin(StrEnum):
    """Whose rule it is."""

    MANUAL = "manual"
    OURS = "ours"
    PAPER = "paper"
    MODEL = "model"


@dataclass(frozen=True, slots=True)
class Check:
    """One condition of a rule: `text` gives the value measured and the limit."""

    met: bool
    text: str
    events: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Step:
    """One rule that was tried. `checks` are the conditions that its verdict rests on."""

    stage: Stage
    rule: str
    met: bool
    origin: Origin
    checks: tuple[Check, ...]

    @property
    def text(self) -> str:
        return "; ".join(check.text for check in self.checks)

    @property
    def events(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(event for check in self.checks for event in check.events))


@dataclass(frozen=True, slots=True)
class Trace:
    """The rules tried on one epoch, in order. `notes` say what was missing or estimated."""

    index: int
    stage: Stage
    rule: str
    steps: tuple[Step, ...]
    confidence: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def epoch(self) -> int:
        return self.index + 1


class LazyTraces(Sequence[Trace]):
    """Each is put into words when it is asked for, which keeps restaging quick."""

    def __init__(self, count: int, build: Callable[[int], Trace]) -> None:
        self._indices, self._build = range(count), build

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Trace: ...
    @overload
    def __getitem__(self, index: slice) -> list[Trace]: ...
    def __getitem__(self, index: int | slice) -> Trace | list[Trace]:
        chosen = self._indices[index]
        return self._build(chosen) if isinstance(chosen, int) else list(map(self._build, chosen))


@dataclass(frozen=True, eq=False)
class Staging:
    """A method's result for every epoch. `traces` may be built as they are asked for.

    `confidence` is 0 to 1, and NaN where an epoch is unscored. `opinion` holds the
    probabilities of a method that has them.
    """

    method: str
    hypnogram: Hypnogram
    rules: tuple[str, ...]
    traces: Sequence[Trace]
    confidence: Floats | None = None
    opinion: Opinion | None = None


@dataclass(frozen=True, slots=True)
class WhatIf:
    """What would give an epoch another stage: add these events and remove those ids.

    When `possible` is false no change of events does it, and `text` says why.
    """

    index: int
    stage: Stage
    possible: bool
    text: str
    rule: str = ""
    add: tuple[Event, ...] = ()
    remove: tuple[str, ...] = ()
