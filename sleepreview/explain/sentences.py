"""The sentence around a place in a text."""

import re

_END = re.compile(r"[.!?;][*`\"”)]*\s|\n")
_SUPPOSING = re.compile(r"(?i)\b((?<!\bI )would|could|might|if|unless|whether|when|to be)\b")
_LONGEST = 400


def is_supposed(words: str) -> bool:
    """Whether they lead up to what might be, and not to what is."""
    return _SUPPOSING.search(words) is not None


def sentence_before(text: str, position: int) -> str:
    return _END.split(text[max(0, position - _LONGEST) : position])[-1]


def sentence_after(text: str, position: int) -> str:
    return _END.split(text[position : position + _LONGEST], maxsplit=1)[0]
