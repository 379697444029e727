"""What is sent to an LLM about an epoch, within a budget of tokens.

The prompt is put together from stages, numbers and the program's own wording alone. The trace's
notes, channel labels and the events' own ids can hold a name, and are never read here.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Kind, default_id, kind_name
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.trace import Check, Step
from sleepreview.explain.built_in import NEAREST_RULES, what_if_text
from sleepreview.explain.facts import EpochFacts, deciding_steps, distance
from sleepreview.explain.glossary import take_terms
from sleepreview.explain.trace_text import ORIGIN_WORDS
from sleepreview.rules.catalogue import rule_info

_INSTRUCTIONS = (
    "You explain to a sleep technician why a program gave an epoch its sleep stage. Use only the "
    "facts below, and say so if they do not answer the question. Quote numbers, rule ids and "
    "event ids exactly as written. You cannot see the signals or change a stage. Give no "
    "diagnosis. Answer in a few sentences."
)
_SECTIONS = {
    "epoch": "",
    "trace": "Rules tried, in order. The first that is met decides:",
    "asked": "Other rules, measured on this epoch:",
    "what-if": "What would change the stage:",
    "flags": "Flags:",
    "terms": "Terms:",
    "source": "Source of the rules tried:",
}
_KINDS = frozenset(map(str, Kind))
_EVENTS_OF_A_CHECK = 3
_TOKENS_OF_A_MESSAGE = 8
_PIECE = re.compile(r" ?[a-z]{1,5}| ?[A-Z][a-z]{0,3}| ?[!-~]|.", re.DOTALL)


class Message(TypedDict):
    role: str
    content: str


@dataclass(frozen=True)
class Prompt:
    """`evidence` is what a reply may rest on. `events` leads from a name in it to an event's id.

    `rules` says of each rule in it whether it holds. `left_out` is what the budget had no room for.
    """

    messages: tuple[Message, ...]
    evidence: str
    rules: Mapping[str, bool]
    events: Mapping[str, str]
    left_out: tuple[str, ...]

    @property
    def text(self) -> str:
        return "\n\n".join(f"[{one['role']}]\n{one['content']}" for one in self.messages)

    @property
    def tokens(self) -> int:
        return _message_tokens(*(message["content"] for message in self.messages))


class _Part(NamedTuple):
    """`name` is what to call it when it is left out. `place` orders a section."""

    section: str
    name: str
    text: str
    place: int = 0
    step: Step | None = None


def estimate_tokens(text: str) -> int:
    """Errs high, since the model's own tokeniser is not known."""
    pieces = _PIECE.findall(text)
    return sum(1 if piece.isascii() else len(piece.encode(errors="replace")) for piece in pieces)


def build_prompt(
    facts: EpochFacts, question: str, budget_tokens: int, earlier: Sequence[tuple[str, str]] = ()
) -> Prompt:
    """`earlier` are the conversation's questions and replies, the oldest first."""
    writer = _Writer(facts)
    chosen = list(writer.essentials())
    room = budget_tokens - _message_tokens(_system_text(chosen), question)
    if room < 0:
        raise Unavailable(
            f"The question and the deciding rule need about {budget_tokens - room} tokens, and "
            f"the model has room for {budget_tokens}. Shorten the question, or raise the context "
            "size."
        )
    # A follow-up means nothing without what came before, but that must not crowd out the trace.
    history = _latest(earlier, room // 3)
    room -= _message_tokens(*(message["content"] for message in history))
    left_out = ["earlier messages"] if len(history) < 2 * len(earlier) else []
    # "And why is that?" is about the stage and the rules of the question before it.
    topic = f"{history[-2]['content']}\n{question}" if history else question
    for part in writer.others(topic):
        opens = all(part.section != other.section for other in chosen)
        cost = estimate_tokens(f"\n\n{_SECTIONS[part.section]}" * opens + f"\n{part.text}")
        if cost <= room:
            chosen.append(part)
            room -= cost
        else:
            left_out.append(part.name)
    system = Message(role="system", content=_system_text(chosen))
    evidence = "\n".join(part.text for part in chosen if part.section != "source")
    steps = sorted((part.step for part in chosen if part.step), key=lambda step: step.met)
    return Prompt(
        (system, *history, Message(role="user", content=question)),
        evidence,
        {step.rule: step.met for step in steps},
        {name: event_id for name, event_id in writer.events.items() if name in evidence},
        tuple(dict.fromkeys(left_out)),
    )


def _message_tokens(*contents: str) -> int:
    return sum(estimate_tokens(content) + _TOKENS_OF_A_MESSAGE for content in contents)


def _latest(earlier: Sequence[tuple[str, str]], room: int) -> list[Message]:
    kept: list[Message] = []
    for question, reply in reversed(earlier):
        if (room := room - _message_tokens(question, reply)) < 0:
            break
        kept[:0] = Message(role="user", content=question), Message(role="assistant", content=reply)
    return kept


def _system_text(parts: Sequence[_Part]) -> str:
    blocks = [_INSTRUCTIONS]
    for section, heading in _SECTIONS.items():
        own = sorted((p for p in parts if p.section == section), key=lambda part: part.place)
        if own:
            blocks.append("\n".join((heading, *(part.text for part in own))).strip())
    return "\n\n".join(blocks)


class _Writer:
    def __init__(self, facts: EpochFacts) -> None:
        self._facts, self._trace = facts, facts.trace
        self._deciding = deciding_steps(facts.trace)
        self.events: dict[str, str] = {}

    def essentials(self) -> Iterator[_Part]:
        yield _Part("epoch", "", "\n".join(self._overview()))
        yield from map(self._tried, self._deciding)

    def others(self, question: str) -> Iterator[_Part]:
        """The most needed first."""
        facts, terms = self._facts, take_terms(question)[0]
        named = (*(term.stage for term in terms), facts.scored)
        asked = [stage for stage in facts.other_stages if stage in named]
        rest = [step for step in self._trace.steps if step not in self._deciding]
        rest.sort(
            key=lambda step: (step.rule not in question, step.stage not in asked, distance(step))
        )
        first = [step for step in rest if step.stage in asked or step.rule in question]
        yield from map(self._tried, first)
        yield from self._what_ifs(asked)
        for doubt in facts.doubts.sendable if facts.doubts else ():
            yield _Part("flags", "flags", f"- {doubt}")
        yield from self._sources(self._deciding)
        yield from self._untried(asked, question)
        yield from map(self._tried, rest[len(first) :])
        yield from self._what_ifs([stage for stage in facts.other_stages if stage not in asked])
        for term in terms:
            yield _Part("terms", "the glossary", f"- {term.name}: {term.text}")
        decided = {step.rule for step in self._deciding}
        yield from self._sources([step for step in rest if step.rule not in decided])

    def _overview(self) -> Iterator[str]:
        facts, trace = self._facts, self._trace
        start_s = trace.index * EPOCH_S
        stage = "unscored" if trace.stage is Stage.UNSCORED else trace.stage
        yield f"Epoch {trace.epoch} lasts {EPOCH_S:g} s, from {start_s:.0f} s into the recording."
        yield f"Final stage: {stage}, by rule {trace.rule}."
        if trace.confidence is not None:
            yield f"Confidence: {trace.confidence:.0%}."
        if facts.scored is not Stage.UNSCORED:
            yield f"The scoring under review has {facts.scored} here."
        if around := [f"{index + 1} {stage}" for index, stage in facts.neighbours.items()]:
            yield f"Epochs around it: {', '.join(around)}."
        if unseen := [kind_name(kind) for kind in facts.not_sought if kind in _KINDS]:
            yield f"Could not be looked for: {', '.join(unseen)}."

    def _tried(self, step: Step) -> _Part:
        place = self._trace.steps.index(step)
        return _Part("trace", "some rules that were tried", self._step_text(step), place, step)

    def _untried(self, asked: Sequence[Stage], question: str) -> Iterator[_Part]:
        """The trace ends at the deciding rule, which leaves "why not N1?" open."""
        tried = {step.rule for step in self._trace.steps}
        for stage in asked:
            for rank, step in enumerate(self._facts.nearest(stage)):
                wanted = rank < NEAREST_RULES or step.rule in question
                if wanted and step.rule not in tried:
                    yield _Part("asked", f"some rules for {stage}", self._step_text(step), 0, step)

    def _what_ifs(self, stages: Sequence[Stage]) -> Iterator[_Part]:
        for stage in stages:
            text = what_if_text(self._facts, stage).replace("•", "-")
            yield _Part("what-if", "some what-if answers", text)

    def _step_text(self, step: Step) -> str:
        verdict = "MET" if step.met else "not met"
        if step.met and step not in self._trace.steps:
            verdict = "met, but an earlier rule decided"
        whose = f" ({ORIGIN_WORDS[step.origin]})" if step in self._deciding else ""
        head = f"{step.rule}{whose}, {verdict}. {rule_info(step.rule).summary}"
        return "\n".join((head, *map(self._check_text, step.checks)))

    def _check_text(self, check: Check) -> str:
        names = []
        for event in filter(None, map(self._facts.events.get, check.events)):
            if event.kind in _KINDS and math.isfinite(event.onset_s):
                names.append(name := default_id(event.kind, event.onset_s))
                self.events.setdefault(name, event.id)
        names = list(dict.fromkeys(names))
        more = ", ..." if len(names) > _EVENTS_OF_A_CHECK else ""
        listed = f" [{', '.join(names[:_EVENTS_OF_A_CHECK])}{more}]" if names else ""
        return f"- {'yes' if check.met else 'NO'}: {check.text}{listed}"

    def _sources(self, steps: Sequence[Step]) -> Iterator[_Part]:
        for step in steps:
            if source := rule_info(step.rule).source:
                # The docstring stands in the trace already.
                source = re.sub(r'(?s)\n\s*""".*?"""', "", source, count=1)
                limits = self._facts.limits
                used = [name for name in re.findall(r"limits\.(\w+)", source) if name in limits]
                values = "".join(f"\n# {name} = {limits[name]:g}" for name in dict.fromkeys(used))
                head = "" if step.rule in source else f"# {step.rule}\n"
                yield _Part("source", "some rules' source", f"{head}{source}{values}")
