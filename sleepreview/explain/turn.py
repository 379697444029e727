"""One question with its answer, and the two ways to get one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sleepreview.explain.built_in import NEEDS_LLM, built_in_answer
from sleepreview.explain.facts import EpochFacts, fingerprint
from sleepreview.explain.marks import Mark, MarkKind, checked, links
from sleepreview.explain.prompt import Prompt, build_prompt
from sleepreview.explain.questions import understand
from sleepreview.explain.server import Server

_THINKING = re.compile(r"\A\s*<think>.*?(</think>|\Z)", re.DOTALL)
# Terminal escapes, the signs that turn text round, and the private ones that stand for marks.
_UNSHOWN = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ue000-\uf8ff]")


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


def built_in_turn(question: str, facts: EpochFacts) -> Turn:
    understood = understand(question)
    answer = shown_text(built_in_answer(understood, facts)) if understood else NEEDS_LLM
    return Turn(question, answer, fingerprint(facts.trace), links(answer, facts))


@dataclass(frozen=True)
class Enquiry:
    """A question for an LLM, ready to be shown and sent."""

    server: Server
    facts: EpochFacts
    prompt: Prompt

    @classmethod
    def of(
        cls, question: str, facts: EpochFacts, server: Server, earlier: Sequence[Turn] = ()
    ) -> "Enquiry":
        # A built-in answer may quote a channel's label, and what one server was told is not for
        # another.
        same = (server.url, server.model, fingerprint(facts.trace))
        history = [
            (turn.question, turn.answer)
            for turn in earlier
            if (turn.server, turn.model, turn.trace) == same and turn.answer
        ]
        return cls(server, facts, build_prompt(facts, question, server.prompt_tokens, history))

    @property
    def question(self) -> str:
        return self.prompt.messages[-1]["content"]

    def turn(self, reply: str, problem: str = "") -> Turn:
        """With the reply as far as it came, checked against the prompt."""
        answer = shown_text(reply)
        return Turn(
            self.question,
            answer,
            fingerprint(self.facts.trace),
            checked(answer, self.prompt, self.facts),
            self.server.model,
            self.server.url,
            problem or ("" if answer else "The model gave no answer. Ask again."),
            self.prompt.left_out,
        )


def shown_text(reply: str) -> str:
    """Without a reasoning model's thoughts, and without control characters."""
    return _UNSHOWN.sub("", _THINKING.sub("", reply)).strip()
