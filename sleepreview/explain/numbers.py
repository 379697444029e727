"""Checks a reply's numbers: each must stand in the evidence, with its unit, about the same wave."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sleepreview.domain.stage import EPOCH_S
from sleepreview.explain.sentences import sentence_after, sentence_before

_UNITS = {
    "percent": r"%|per\s?cent\b",
    "seconds": r"s\b|secs?\b|seconds?\b",
    "minutes": r"mins?\b|minutes?\b",
    "hertz": r"hz\b|hertz\b",
    "microvolts": r"[µμu]v\b|microvolts?\b",
}
_SUBJECTS = {
    "slow waves": r"slow.wave|delta",
    "alpha": r"alpha",
    "spindles or K-complexes": r"spindle|k.complex",
    "chin tone": r"chin|\btone\b|\bEMG\b",
    "eye movements": r"\beyes?\b|blink|\bREMs\b",
    "arousals": r"arousal",
    "low-voltage EEG": r"low.(?:voltage|amplitude)|LAMF",
    "waking EEG": r"waking|fast activity",
    "body movement": r"(?<!eye )movement",
}
_COUNTS = "zero one two three four five six seven eight nine ten eleven twelve"
_WORDS = {word: value for value, word in enumerate(_COUNTS.split())}
_UNIT = "|".join(f"(?P<{name}>{pattern})" for name, pattern in _UNITS.items())
_COUNTED = (
    r"(?:sleep )?(?:spindle|k.complex|arousal|blink|rapid eye|slow |vertex|second|minute|per)"
)
_DIGITS = r"\d{1,3}(?:,\d{3})+(?!\d)|\d+(?:[.,]\d+)?|\.\d+"
# In "11–16 Hz" the unit is the first number's too.
_NUMBER = re.compile(
    rf"(?<![\w.])(?P<value>{_DIGITS}|(?:{'|'.join(_WORDS)})(?=[ -]{_COUNTED}))"
    rf"(?=(?P<range>\s?(?:[–-]|to)\s?[\d.]+)?[\s-]?(?:{_UNIT})|)",
    re.IGNORECASE,
)
_NO_MEASURE = re.compile(r"(?i)(?:^[\s#*>]*|\b(?:stage|step|NREM) )$")


class _Number(NamedTuple):
    start: int
    stop: int
    value: float
    decimals: int
    unit: str

    def is_backed_by(self, other: "_Number") -> bool:
        """A reply may round, leave out a unit, or write 20% as 0.2."""
        values = [other.value] if self.unit in ("", other.unit) else []
        if not self.unit and not self.decimals and other.unit:
            values = []
        if not self.unit and self.decimals and other.unit == "percent":
            values.append(other.value / 100)
        return any(abs(value - self.value) <= 0.5001 * 10**-self.decimals for value in values)


def unsupported_numbers(
    reply: str, evidence: str, event_names: Iterable[str] = ()
) -> Iterator[tuple[int, int, str]]:
    """Where each stands, and the objection."""
    lines = [(_subjects(line), list(_numbers(line))) for line in evidence.splitlines()]
    lines.append((set(), list(_numbers(f"half of an epoch is {EPOCH_S / 2} s"))))
    for kind, _, onset in (name.partition("@") for name in event_names):
        onsets = f"at {onset} s, which is {float(onset) % EPOCH_S:.1f} s into its epoch"
        lines.append((_subjects(kind.replace("_", " ")), list(_numbers(onsets))))
    for number in _numbers(reply):
        before = sentence_before(reply, number.start)
        if _is_a_label(number, reply):
            continue
        subjects = _subjects(before + sentence_after(reply, number.start))
        backing = [about for about, found in lines if any(map(number.is_backed_by, found))]
        if not backing:
            yield number.start, number.stop, "this number is not in the trace"
        elif subjects and all(about and not about & subjects for about in backing):
            about = " or ".join(sorted(subjects))
            yield number.start, number.stop, f"the trace does not have this number for {about}"


def _is_a_label(number: _Number, text: str) -> bool:
    """As in "stage 2", or at the head of a list's item."""
    line = text[max(0, number.start - 20) : number.start].rpartition("\n")[2]
    label = _NO_MEASURE.search(line)
    if number.unit or number.decimals or label is None:
        return False
    return label[0].strip().isalpha() or text[number.stop : number.stop + 1] in (".", ")")


def _subjects(text: str) -> set[str]:
    return {name for name, words in _SUBJECTS.items() if re.search(words, text, re.IGNORECASE)}


def _numbers(text: str) -> Iterator[_Number]:
    for match in _NUMBER.finditer(text):
        written = match["value"].lower()
        digits = re.sub(r",(?=\d{3}(?!\d))", "", written).replace(",", ".")
        value = _WORDS[written] if written in _WORDS else float(digits)
        unit = next((name for name in _UNITS if match[name]), "")
        stop = match.end(unit) if unit and not match["range"] else match.end()
        yield _Number(match.start(), stop, value, len(digits.partition(".")[2]), unit)
