"""The terms of sleep scoring, from `resources/glossary.toml`."""

import re
from functools import cache
from typing import Literal

from sleepreview.domain.events import Kind
from sleepreview.domain.stage import Stage
from sleepreview.formats.toml_settings import Settings, read_settings
from sleepreview.paths import resource


class Term(Settings):
    """`kind` is the event, and `stage` the stage, that the term names."""

    name: str
    also: tuple[str, ...] = ()
    text: str
    kind: Kind | None = None
    stage: Stage | None = None


class _Glossary(Settings):
    version: Literal[1]
    terms: tuple[Term, ...]


@cache
def glossary() -> tuple[Term, ...]:
    return read_settings(resource("glossary.toml"), _Glossary).terms


def words_of(text: str) -> list[str]:
    """In lower case, with hyphens as spaces and "isn't" as "is not"."""
    text = re.sub(r"\bcan(['’]?t|not)\b", "can not", text.casefold())
    text = re.sub(r"n['’]t\b|(?<=[sd])nt\b", " not", text)
    return re.findall(r"[^\W_]+", re.sub(r"['’]s\b", " is", text))


def is_term(word: str) -> bool:
    return word in _by_spelling()


def take_terms(text: str) -> tuple[list[Term], list[str]]:
    """The terms in a text, in its order, and the words that are left."""
    words, found, rest = words_of(text), [], []
    while words:
        for length in range(min(len(words), _LONGEST_NAME), 0, -1):
            if term := _by_spelling().get("".join(words[:length])):
                found.append(term)
                del words[:length]
                break
        else:
            rest.append(words.pop(0))
    return list(dict.fromkeys(found)), rest


_LONGEST_NAME = 6


@cache
def _by_spelling() -> dict[str, Term]:
    """Without spaces, so that "K complex", "K-complex" and "kcomplex" are one."""
    names = {"".join(words_of(n)): term for term in glossary() for n in (term.name, *term.also)}
    long = [(name, term) for name, term in names.items() if len(name) > 3]
    return {f"{name}{ending}": term for name, term in long for ending in ("s", "es")} | names
