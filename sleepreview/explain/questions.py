"""Tells which built-in answer a typed question asks for, if any.

A question with words that the answers know nothing of is left unmatched, since an answer to
another question is worse than none.
"""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum, auto
from functools import cache

from sleepreview.domain.stage import Stage
from sleepreview.explain.glossary import Term, glossary, is_term, take_terms, words_of
from sleepreview.rules.catalogue import all_rules


class Topic(Enum):
    WHY = auto()
    WHY_NOT = auto()
    CHANGE = auto()
    FLAG = auto()
    DIFFERENCE = auto()
    MEANING = auto()


@dataclass(frozen=True)
class Question:
    """`epochs` are those that it names by number."""

    topic: Topic
    stages: tuple[Stage, ...] = ()
    terms: tuple[Term, ...] = ()
    rules: tuple[str, ...] = ()
    epochs: tuple[int, ...] = ()


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_FLAG = _set("flagged marked queued doubtful suspicious warning highlighted")
_BEFORE = _set("before previous preceding prior last earlier")
_DIFFER = _set("differ differs different difference differences compare compared changed")
_CHANGE = _set("change make turn become take flip switch alter need needed happen missing")
_WOULD = _set("would could what how can")
_NOT = _set("not instead rather other another else versus vs against out rejected excluded")
_WHY = _set(
    "why reason reasons reasoning explain explanation justify evidence decided decide decides "
    "determined basis rationale come chose chosen makes made fired"
)
_STAGING = _set(
    "stage stages staged staging scored score scoring classified labelled labeled label assigned "
    "called rule rules decision verdict"
)
_MEANING = _set("what mean means meaning meant define definition explain describe about stand")
_FILLER = _set(
    "a an the this that it its is was are were be been being do does did has have had get gets got "
    "given give as to of for from in into on at by with and or but than so here there current one "
    "i me you we us please tell say says show should which who sleep page term word just exactly "
    "really then now if between since like look looks behind used applied considered count counts "
    "pick picked choose think program algorithm method result outcome any will support "
    "supports ruled differently hi hello thanks review"
)
_KNOWN = _FLAG | _BEFORE | _DIFFER | _CHANGE | _WOULD | _NOT | _WHY | _STAGING | _MEANING | _FILLER
_WORDS_FOR_ONE_UNKNOWN = 8
_EPOCH_NUMBER = re.compile(r"\bepoch\s*#?(\d{1,6})\b", re.IGNORECASE)


def understand(text: str) -> Question | None:
    epochs = tuple(map(int, _EPOCH_NUMBER.findall(text)))
    rules, text = _take_rules(_EPOCH_NUMBER.sub("this", text))
    words = [_respelt(word) for word in words_of(text)]
    terms, rest = take_terms(" ".join(words))
    if sum(word not in _KNOWN for word in rest) > len(words) // _WORDS_FOR_ONE_UNKNOWN:
        return None
    if rules:
        return Question(Topic.MEANING, rules=rules, epochs=epochs)
    topic = _topic(set(rest), terms)
    if topic is None:
        return None
    stages = tuple(term.stage for term in terms if term.stage)
    meant = [term for term in terms if term.name != "epoch"] or terms
    return Question(topic, stages, tuple(meant), epochs=epochs)


def _topic(words: set[str], terms: list[Term]) -> Topic | None:
    names = {term.name for term in terms}
    stages = [term for term in terms if term.stage]
    if words & _FLAG or (
        names & {"flag", "review queue"} and words & {"why", "this", "here", "any"}
    ):
        return Topic.FLAG
    if words & _BEFORE or (words & {"changed", "change"} and words & {"why", "did"}):
        return Topic.DIFFERENCE
    if words & (_CHANGE | {"if", "would"}) and words & _WOULD:
        return None if "if" in words and not stages else Topic.CHANGE
    if words & _DIFFER:
        if len(names - {"epoch"}) > 1:
            return Topic.MEANING
        return Topic.WHY_NOT if stages else Topic.DIFFERENCE
    return _why_or_meaning(words, names, has_stage=bool(stages))


def _why_or_meaning(words: set[str], names: set[str], *, has_stage: bool) -> Topic | None:
    here = bool(words & {"this", "it", "here"})
    others = names - {"epoch", "unscored", "trace", "confidence"}
    if words & _NOT and (has_stage or ("why" in words and not others)):
        return Topic.WHY_NOT
    if "why" in words or words & (_WHY - _MEANING):
        return Topic.WHY if has_stage or not others else None
    if here and (has_stage or not others) and words & (_STAGING | _WHY | {"is", "be"}):
        return Topic.WHY
    if names:
        return None if here and not words & _MEANING else Topic.MEANING
    return Topic.WHY if words & _WHY else None


def _take_rules(text: str) -> tuple[tuple[str, ...], str]:
    ids = {rule.id.casefold(): rule.id for rule in all_rules()}
    named = [word for word in re.findall(r"\w+\.[\w-]+", text) if word.casefold() in ids]
    for word in sorted(named, key=len, reverse=True):
        text = text.replace(word, " ")
    return tuple(dict.fromkeys(ids[word.casefold()] for word in named)), text


def _respelt(word: str) -> str:
    """Forgives a slip of one letter in a long word."""
    if len(word) < 6 or word in _spellings() or is_term(word):
        return word
    return next(iter(get_close_matches(word, _spellings(), 1, 0.85)), word)


@cache
def _spellings() -> frozenset[str]:
    names = (name for term in glossary() for name in (term.name, *term.also))
    return _KNOWN.union(*map(words_of, names))
