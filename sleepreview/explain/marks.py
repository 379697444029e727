"""Finds the ids in an answer, which become links, and the claims that the trace does not back."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from sleepreview.explain.facts import EpochFacts
from sleepreview.explain.numbers import unsupported_numbers
from sleepreview.explain.prompt import Prompt
from sleepreview.explain.sentences import is_supposed, sentence_before
from sleepreview.explain.stage_claims import SCORED, unsupported_stages
from sleepreview.explain.turn import Mark, MarkKind
from sleepreview.rules.catalogue import all_rules

_EVENT_ID = re.compile(r"(?:\b[\w-]+:)?\b[a-z_]+@-?\d+(?:\.\d+)?(?:#\d+)?")
_CITED_RULE = re.compile(r"\b[Rr]ule\s+[`*]*([A-Z\d]\w*(?:[.-]\w[\w-]*)+|\d+[A-Za-z]?|\w+_\w+)\b")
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
    claims = (
        *unsupported_stages(reply, facts),
        *unsupported_numbers(reply, _EVENT_ID.sub("", prompt.evidence), prompt.events),
    )
    objections = (Mark(start, stop, MarkKind.UNSUPPORTED, why) for start, stop, why in claims)
    return _apart([*_rules(reply, prompt), *_events(reply, prompt.events), *objections])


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
        if not _rule_id().match(match[1]) and f"def {match[1]}(" not in prompt.text:
            yield Mark(*match.span(1), MarkKind.UNSUPPORTED, "the trace cites no such rule")


def _wrong_verdict(match: re.Match[str], *, holds: bool) -> str:
    reply, before = match.string, sentence_before(match.string, match.start())
    if is_supposed(before):
        return ""
    if holds:
        return "the trace has this rule as met" if _SAID_TO_FAIL.match(reply, match.end()) else ""
    gives_a_stage = re.search(rf"(?i){SCORED}|decid|\bis [WNR]", before)
    denied = re.search(r"(?i)\b(not|out)\b|n['’]t", before)
    decides = _SAID_TO_DECIDE.search(before) and gives_a_stage and not denied
    said_to_hold = decides or _SAID_TO_HOLD.match(reply, match.end())
    return "the trace does not have this rule as met" if said_to_hold else ""


def _events(reply: str, events: Mapping[str, str]) -> Iterator[Mark]:
    for match in _EVENT_ID.finditer(reply):
        if event_id := events.get(match[0].rpartition(":")[2]):
            yield _mark(match, MarkKind.EVENT, event_id)
        else:
            yield _mark(match, MarkKind.UNSUPPORTED, "this event is not in the trace")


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
