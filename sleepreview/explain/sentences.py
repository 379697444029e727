"""The sentence around a place in a text."""

import re

_END = re.compile(r"[.!?;][*`\"”)]*\s|\n")
_LONGEST = 400


def sentence_before(text: str, position: int) -> str:
    return _END.split(text[max(0, position - _LONGEST) : position])[-1]


def sentence_after(text: str, position: int) -> str:
    return _END.split(text[position : position + _LONGEST], maxsplit=1)[0]
