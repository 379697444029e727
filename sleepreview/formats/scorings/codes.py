"""What a file's stage labels mean: by the user's word, the format, the vocabulary or a guess."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import Stage
from sleepreview.formats.scorings.plausibility import doubt_about
from sleepreview.formats.scorings.raw import FIVE_STAGE_CODES, SIX_STAGE_CODES, RawScoring
from sleepreview.formats.scorings.vocabulary import code_of, is_number, vocabulary
from sleepreview.formats.text import quoted

_STAGE_LIST = "W, N1, N2, N3, R, NREM, S or ? (unscored)"
_UNSCORED_NUMBERS = dict.fromkeys(("-2", "-1", "9"), Stage.UNSCORED)


@dataclass(frozen=True)
class Reading:
    """`stages` lacks the labels that are not known. With a `refusal` it must not be applied."""

    stages: dict[str, Stage]
    guessed: bool = False
    warnings: tuple[str, ...] = ()
    refusal: InputError | None = None


def parse_codes(text: str) -> dict[str, Stage]:
    """Read `0=W,1=N1,…` as typed after `--codes`."""
    codes: dict[str, Stage] = {}
    for pair in filter(str.strip, re.split("[,;]", text)):
        code, equals, name = (part.strip() for part in pair.rpartition("="))
        stage = vocabulary().stage(name) if name else None
        if not (equals and code):
            raise InputError("--codes", f"cannot read {quoted(pair)}", "Write 0=W,1=N1,2=N2,…")
        if stage is None:
            raise InputError("--codes", f"{quoted(name)} is not a stage", f"Use {_STAGE_LIST}.")
        if codes.setdefault(code_of(code), stage) is not stage:
            raise InputError("--codes", f"{quoted(code)} is given two stages", "Keep one.")
    if not codes:
        raise InputError("--codes", "is empty", "Write 0=W,1=N1,2=N2,…")
    return codes


def codes_text(codes: Mapping[str, Stage]) -> str:
    return ",".join(f"{code}={stage}" for code, stage in codes.items())


def read_codes(raw: RawScoring, given: Mapping[str, Stage]) -> Reading:
    """`given` holds the user's codes, in lower case."""
    words = vocabulary()
    labels = list(dict.fromkeys(entry.label for entry in raw.stages))
    # Numbers that the user or the file gave in part are not eked out with a guess: it may clash.
    stated = {**raw.codes, **given}
    may_guess = not any(is_number(c) and s is not Stage.UNSCORED for c, s in stated.items())
    stages = {
        label: stage
        for label in labels
        if (stage := given.get(label.casefold()) or raw.codes.get(label) or words.stage(label))
    }
    numbers = sorted((n for n in labels if is_number(n) and n not in stages), key=int)
    in_words = {words.stage(label) for label in labels}
    usual = _UNSCORED_NUMBERS | (_usual_codes(labels, in_words) if may_guess else {})
    inferred = {number: usual[number] for number in numbers if number in usual}
    stages |= inferred
    # With W and R spelled out, 1 to 4 can only be the older stages of those numbers.
    is_certain = Stage.R in in_words or (Stage.W in in_words and set(numbers) <= set("123"))
    guessed = not is_certain and not inferred.keys() <= _UNSCORED_NUMBERS.keys()
    if refusal := _unknown_label(raw, labels, stages):
        return Reading(stages, guessed, refusal=refusal)
    if not guessed:
        return Reading(stages)
    if doubt := doubt_about(raw.stages, stages):
        cause = f"its numbers do not give a plausible night when read as {codes_text(inferred)}"
        remedy = f"Say what they mean with --codes. {doubt}"
        return Reading(stages, True, refusal=InputError(raw.path, cause, remedy))
    warning = (
        f"The file does not say what its numbers mean. They were read as {codes_text(inferred)}; "
        "if that is wrong, give --codes."
    )
    return Reading(stages, True, (warning,))


def _usual_codes(labels: list[str], in_words: set[Stage | None]) -> dict[str, Stage]:
    """Where W or R is spelled out, no number means it: a stray 0 may be a column's name."""
    codes = SIX_STAGE_CODES if "5" in labels or Stage.R in in_words else FIVE_STAGE_CODES
    spelled_out = in_words & {Stage.W, Stage.R}
    return {code: stage for code, stage in codes.items() if stage not in spelled_out}


def _unknown_label(
    raw: RawScoring, labels: list[str], stages: Mapping[str, Stage]
) -> InputError | None:
    unknown = [label for label in labels if label not in stages]
    if not unknown:
        return None
    entry = min((e for e in raw.stages if e.label not in stages), key=lambda e: e.place)
    others = [label for label in unknown if label != entry.label]
    also = f" (nor {', '.join(map(quoted, others[:5]))})" if others else ""
    example = quoted(f"{entry.label[:30]}=N2")
    remedy = f"Correct it, or say what it means with --codes, such as --codes {example}."
    return raw.error(entry, f"{quoted(entry.label)} is not a known stage{also}", remedy)
