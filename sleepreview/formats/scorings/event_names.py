"""From an event's name in a file to its kind and subtype, and back."""

import re
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple
from urllib.parse import quote, unquote

from sleepreview.domain.events import Event, Kind
from sleepreview.domain.wording import capitalised
from sleepreview.formats.scorings.vocabulary import (
    Vocabulary,
    code_of,
    is_number,
    squeezed,
    vocabulary,
)
from sleepreview.formats.text import folded

LIGHTS_OFF = "Lights off"
LIGHTS_ON = "Lights on"
DROP = "drop_pct"
NADIR = "nadir_pct"

_BREATHING = ("obstructive", "central", "mixed")
_SUBTYPES = {
    Kind.APNEA: _BREATHING,
    Kind.HYPOPNEA: _BREATHING,
    Kind.LEG_MOVEMENT: ("periodic", "left", "right"),
}
_CAUSES = {
    Kind.APNEA: "respiratory",
    Kind.HYPOPNEA: "respiratory",
    Kind.DESATURATION: "respiratory",
    Kind.LEG_MOVEMENT: "leg_movement",
}
# Some programs also mark a whole series of leg movements as one "PLM".
_LONGEST_LEG_MOVEMENT_S = 15.0
_PERCENT = re.compile(r"(?<![\d.,])(\d{1,2}(?:[.,]\d{1,6})?) ?%")
_LITERAL = re.compile(r"event:([^:]*):([^:]*)")
_UNSAFE = r"\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff|\""


class Name(NamedTuple):
    kind: str
    subtype: str = ""
    drop_pct: float | None = None


def read_name(text: str, duration_s: float = 0.0) -> Name:
    """What an event's name means. It keeps its text unless every word of it is understood."""
    if literal := _LITERAL.fullmatch(text):
        return Name(unquote(literal[1]), unquote(literal[2]))
    name = _understood(text, vocabulary()) if len(text) < 200 else Name(text)
    if name[:2] == (Kind.LEG_MOVEMENT, "periodic") and duration_s > _LONGEST_LEG_MOVEMENT_S:
        return Name(text)
    return name


def event_label(event: Event, *, spaces: bool = True) -> str:
    """A name that `read_name` gives this event's kind and subtype back from.

    Where no natural name does, such as for a comment that reads "N2", it is `event:KIND:SUBTYPE`.
    """
    is_long = event.duration_s > _LONGEST_LEG_MOVEMENT_S
    return _label(event.kind, event.subtype, is_long, spaces, vocabulary())


def literal_label(kind: str, subtype: str) -> str:
    return f"event:{_escaped(kind)}:{_escaped(subtype)}"


def lights(text: str) -> str:
    """`LIGHTS_OFF` or `LIGHTS_ON` if the text says so, or else nothing."""
    words, key = vocabulary(), squeezed(text)
    return LIGHTS_OFF if key in words.lights_off else LIGHTS_ON if key in words.lights_on else ""


def one_line(text: str) -> str:
    """Text that can stand in any format's field."""
    return " ".join(re.sub(f"[{_UNSAFE}]", " ", text).split())


@lru_cache(maxsize=1024)
def _label(kind: str, subtype: str, is_long: bool, spaces: bool, words: Vocabulary) -> str:
    label = kind
    if kind in words.names:
        name, detail = words.names[Kind(kind)], subtype.replace("_", " ")
        if not spaces:
            label = re.sub("[ -]", "_", f"{name} {detail}".strip().lower())
        else:
            label = f"{name} ({detail})" if kind == Kind.AROUSAL and detail else f"{detail} {name}"
            label = capitalised(label.strip())
    duration_s = 2 * _LONGEST_LEG_MOVEMENT_S * is_long
    if _is_plain(label, words) and read_name(label, duration_s)[:2] == (kind, subtype):
        return label
    return literal_label(kind, subtype)


def _is_plain(label: str, words: Vocabulary) -> bool:
    is_stage = words.stage(label) or words.announces_stage(label) or is_number(code_of(label))
    is_awkward = label != one_line(label) or re.search(r"^[\W_]|@@|@$", label)
    return not ((is_stage and label.lower() != Kind.ARTEFACT) or is_awkward or lights(label))


def _escaped(text: str) -> str:
    return re.sub(rf"[{_UNSAFE}%:@]|\s", lambda match: quote(match[0]), text)


@lru_cache(maxsize=1024)
def _understood(text: str, words: Vocabulary) -> Name:
    percent = _PERCENT.search(text)
    phrases = _phrases(_PERCENT.sub(" ", text), words)
    kinds = {words.kinds[phrase] for phrase in phrases if phrase in words.kinds}
    stated = {words.subtypes[phrase] for phrase in phrases if phrase in words.subtypes}
    if Kind.RERA in kinds and kinds <= {Kind.RERA, Kind.AROUSAL}:
        return Name(Kind.RERA)
    if Kind.AROUSAL in kinds and kinds <= {Kind.AROUSAL, *_CAUSES}:
        causes = [_CAUSES[kind] for kind in sorted(kinds - {Kind.AROUSAL})]
        causes += [subtype for subtype in words.subtypes.values() if subtype in stated]
        causes += ["respiratory"] if "resp" in phrases else []
        return Name(Kind.AROUSAL, next(iter(causes), ""))
    if len(kinds) != 1:
        return Name(text)
    (kind,) = kinds
    subtype = next((subtype for subtype in _SUBTYPES.get(kind, ()) if subtype in stated), "")
    # "SpO2 artifact" says nothing about the EEG, so it must not pass for an artefact in it.
    qualified = kind in (Kind.ARTEFACT, Kind.MOVEMENT) and len(set(phrases) - {"eeg"}) > 1
    if qualified or (stated and not subtype):
        return Name(text)
    is_drop = percent and kind is Kind.DESATURATION
    return Name(kind, subtype, float(percent[1].replace(",", ".")) if percent and is_drop else None)


def _phrases(text: str, words: Vocabulary) -> list[str]:
    """The known phrases that make up the text, glued together or not; none if any is left over."""
    parts = folded(text).split()
    key = "".join(takewhile(lambda word: word not in words.event_joiners, parts))
    spelled_out = (squeezed(words.abbreviations.get(p, p)) for p in _split(key, words))
    return [phrase for part in spelled_out for phrase in _split(part, words)]


def _split(key: str, words: Vocabulary) -> list[str]:
    """The fewest phrases. Taking the longest first would find "arousals" in "arousal snore"."""
    splits: dict[int, list[str]] = {0: []}
    for start in range(len(key)):
        for end in range(start + 1, len(key) + 1) if start in splits else ():
            longer = [*splits[start], key[start:end]]
            if longer[-1] in words.event_phrases:
                splits[end] = min(longer, splits.get(end, longer), key=len)
    return splits.get(len(key), [])
