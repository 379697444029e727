"""One question with its answer, as it is stored and shown."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

NEEDS_LLM = (
    "That needs an LLM. The built-in answers cover why this stage, why not another, what would "
    "change it, why it is flagged, what a term or a rule means, and how this epoch differs from "
    "the one before."
)
_THINKING = re.compile(r"\A\s*<think>.*?(</think>|\Z)", re.DOTALL)
# Terminal escapes, the signs that turn text round, and the private ones that stand for marks.
_UNSHOWN = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ue000-\uf8ff]")


class MarkKind(StrEnum):
    RULE = "rule"
    EVENT = "event"
    UNSUPPORTED = "unsupported"


class Mark(NamedTuple):
    """A stretch of an answer's text. `about` is a rule's id, an event's id, or the objection."""

    start: int
    stop: int
    kind: MarkKind
    about: str


@dataclass(frozen=True)
class Turn:
    """`model` and `server` are empty for a built-in answer. `trace` is the trace's fingerprint.

    `problem` says why the answer is missing or incomplete, and `left_out` what the prompt lacked.
    """

    question: str
    answer: str
    trace: str
    marks: tuple[Mark, ...] = ()
    model: str = ""
    server: str = ""
    problem: str = ""
    left_out: tuple[str, ...] = ()

    @property
    def needs_llm(self) -> bool:
        return not self.model and self.answer == NEEDS_LLM

    @property
    def objections(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.kind is MarkKind.UNSUPPORTED]


def shown_text(reply: str) -> str:
    """Without a reasoning model's thoughts, and without control characters."""
    return _UNSHOWN.sub("", _THINKING.sub("", reply)).strip()
