"""Finds the ids in an answer, which become links, and the claims that the trace does not back."""

import re
from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from sleepreview.domain.stage import Stage
from sleepreview.explain.facts import EpochFacts
from sleepreview.explain.numbers import unsupported_numbers
from sleepreview.explain.prompt import Prompt
from sleepreview.explain.sentences import sentence_before
from sleepreview.rules.catalogue import all_rules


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


_EVENT_ID = re.compile(r"(?:\b[\w-]+:)?\b[a-z_]+@-?\d+(?:\.\d+)?(?:#\d+)?")
_CITED_RULE = re.compile(r"\b[Rr]ule\s+((?:[IVX]+|[A-Z]|\d+)(?:\.\w{1,2})+|\d+[A-Za-z]?)\b")
_STAGE_WORDS = {
    Stage.W: "W|wake|awake|wakefulness",
    Stage.N1: "N1|(?<=stage )1",
    Stage.N2: "N2|(?<=stage )2",
    Stage.N3: "N3|(?<=stage )3|deep sleep|slow.wave sleep",
    Stage.R: "R|REM",
}
_ANY_STAGE = "|".join(f"(?P<{stage}>{words})" for stage, words in _STAGE_WORDS.items())
_SCORED = r"(?:scored|staged|classified|labell?ed|assigned|marked|called|rated|considered)"
_STAGE_CLAIM = re.compile(
    rf"""(?:
        \b(?:epoch(?:\s\d+)?|this|it|stage|answer|verdict|classification|result|score|patient)
          (?:\s(?:here|of\sthis\sepoch|for\sthis\sepoch))?
          (?:\s(?:is|was|remains|stays|should\sbe|must\sbe|has\sbeen)|['’]s|[*]*:)
          (?:\s(?:\w+ly|therefore|thus|now|in\sfact|best|indeed))*
      | \b{_SCORED}(?:\s(?:it|this|the|epoch|\d+))*
    )(?:\s(?:as|to|in|an?|the))*[\s*`"“]+(?:sleep\s)?(?:stage[\s*`]+)?
    (?:{_ANY_STAGE})(?![\w-]|\.[a-z]|['’]s|\s+rules?\b)""",
    re.IGNORECASE | re.VERBOSE,
)
_SUPPOSED = re.compile(r"(?i)\b(would|could|might|if|unless|whether|when|to be|for it to)\b")
_DENIED = re.compile(r"(?i)(\bnot|n['’]t|\bnever|\bcannot|\bnor)\b(\s+\w+){0,2}\s*$")
_NEIGHBOUR = re.compile(r"(?i)\b(previous|preceding|prior|before|next|following|after|neighbou?r)")
_THE_PERSON = re.compile(r"(?i)\b(you|your|scorers?|scorings?|technician|human|review|YASA)\b")
_SAID_TO_HOLD = re.compile(
    r"[`*]*(?: rule)?(?: (?:is|was|has been) (?:met|satisfied|triggered|applied|the deciding)"
    r"| (?:holds|held|applies|applied|decide[sd]|fire[sd]))\b(?! (?:when|if|only|to))"
)
_SAID_TO_FAIL = re.compile(
    r"[`*]*(?: rule)? (?:(?:is|was) not (?:met|satisfied)|fail(?:s|ed)|d(?:oes|id) not hold)\b"
)
_SAID_TO_DECIDE = re.compile(
    r"(?i)\b(?:by|under|deciding rule (?:is|was))(?: the)?(?: rule)? [`*]*$"
)


def links(text: str, facts: EpochFacts) -> tuple[Mark, ...]:
    """For a built-in answer, which needs no checking."""
    known = {rule.id for rule in all_rules()}
    rules = (_mark(m, MarkKind.RULE, m[0]) for m in _rule_id().finditer(text) if m[0] in known)
    events = (_mark(m, MarkKind.EVENT, m[0]) for m in _EVENT_ID.finditer(text))
    return _apart([*rules, *(mark for mark in events if facts.events.get(mark.about))])


def checked(reply: str, prompt: Prompt, facts: EpochFacts) -> tuple[Mark, ...]:
    """For an LLM's reply, against what it was told. Its own earlier replies are no evidence."""
    numbers = unsupported_numbers(reply, _without_ids(prompt.evidence), prompt.events)
    return _apart(
        [
            *_rules(reply, prompt),
            *_events(reply, prompt.events),
            *_stages(reply, facts),
            *(Mark(start, stop, MarkKind.UNSUPPORTED, why) for start, stop, why in numbers),
        ]
    )


def marked_text(text: str, marks: Iterable[Mark]) -> str:
    """For a terminal: each objection in brackets after what it is about."""
    for mark in sorted(marks, reverse=True):
        if mark.kind is MarkKind.UNSUPPORTED:
            text = f"{text[: mark.stop]} [unsupported: {mark.about}]{text[mark.stop :]}"
    return text


def _rules(reply: str, prompt: Prompt) -> Iterator[Mark]:
    named = set(_rule_id().findall(prompt.evidence))
    exists = {rule.id for rule in all_rules()}
    for match in _rule_id().finditer(reply):
        if match[0] not in exists:
            objection = "there is no such rule"
        elif match[0] not in named:
            objection = "this rule is not in the trace"
        else:
            # A rule that only a what-if names does not hold as things are.
            objection = _wrong_verdict(match, holds=prompt.rules.get(match[0], False))
        kind = MarkKind.UNSUPPORTED if objection else MarkKind.RULE
        yield _mark(match, kind, objection or match[0])
    for match in _CITED_RULE.finditer(reply):
        yield Mark(*match.span(1), MarkKind.UNSUPPORTED, "the trace cites no such rule")


def _wrong_verdict(match: re.Match[str], *, holds: bool) -> str:
    reply, before = match.string, sentence_before(match.string, match.start())
    if _SUPPOSED.search(before) or _NEIGHBOUR.search(before):
        return ""
    if holds:
        return "the trace has this rule as met" if _SAID_TO_FAIL.match(reply, match.end()) else ""
    decides = _SAID_TO_DECIDE.search(before) and not re.search(r"(?i)\b(not|out)\b|n['’]t", before)
    decides = decides and re.search(rf"(?i){_SCORED}|decid|\bis [WNR]", before)
    said_to_hold = decides or _SAID_TO_HOLD.match(reply, match.end())
    return "the trace does not have this rule as met" if said_to_hold else ""


def _events(reply: str, events: Mapping[str, str]) -> Iterator[Mark]:
    for match in _EVENT_ID.finditer(reply):
        if event_id := events.get(match[0].rpartition(":")[2]):
            yield _mark(match, MarkKind.EVENT, event_id)
        else:
            yield _mark(match, MarkKind.UNSUPPORTED, "this event is not in the trace")


def _stages(reply: str, facts: EpochFacts) -> Iterator[Mark]:
    trace = facts.trace
    for match in _STAGE_CLAIM.finditer(reply):
        claimed = Stage(str(match.lastgroup))
        before = sentence_before(reply, match.start(claimed))
        if _SUPPOSED.search(before) or _DENIED.search(reply[: match.start()][-40:]):
            continue
        if _THE_PERSON.search(before) and (claimed is facts.scored or "YASA" in before):
            continue
        # The last epoch that the sentence names is the one that it speaks of.
        subject = re.split(r"(?i)\b(?:this|current) (?:epoch|one)", before)[-1]
        numbers = re.findall(r"(?i)\bepoch (\d{1,6})\b", subject)
        index = int(numbers[-1]) - 1 if numbers else trace.index
        if not numbers and _NEIGHBOUR.search(subject) and claimed in facts.neighbours.values():
            continue
        actual = trace.stage if index == trace.index else facts.neighbours.get(index)
        if claimed is not actual:
            said = f"has {actual} for" if actual else "says nothing of"
            yield Mark(
                *match.span(claimed), MarkKind.UNSUPPORTED, f"the trace {said} epoch {index + 1}"
            )


def _without_ids(text: str) -> str:
    return _EVENT_ID.sub("", text)


@cache
def _rule_id() -> re.Pattern[str]:
    families = "|".join(sorted({re.escape(rule.id.partition(".")[0]) for rule in all_rules()}))
    return re.compile(rf"(?<![\w.])(?:{families})\.[A-Za-z](?:[\w-]*\w)?")


def _mark(match: re.Match[str], kind: MarkKind, about: str) -> Mark:
    return Mark(match.start(), match.end(), kind, about)


def _apart(marks: Iterable[Mark]) -> tuple[Mark, ...]:
    """In the text's order. Of two that overlap, the one that starts first stays."""
    kept: list[Mark] = []
    for mark in sorted(marks, key=lambda mark: mark.start):
        if not kept or mark.start >= kept[-1].stop:
            kept.append(mark)
    return tuple(kept)
