"""Visbrain's formats: Elan `.hyp` files, and the description beside a list of numbers.

Its table of stages and end times is read with the other tables.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import Stage
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.scorings.raw import SIX_STAGE_CODES, RawScoring, Source
from sleepreview.formats.scorings.value_lists import listed_stages
from sleepreview.formats.scorings.vocabulary import code_of, vocabulary
from sleepreview.formats.text import read_text

_FIELDS = ("time_base", "sampling_period", "epoch_nb", "epoch_list")


def is_hyp(text: str) -> bool:
    return bool(re.search(r"(?m)^\W*time_base\s", text[:2000]))


def read_hyp(lines: Sequence[tuple[int, str]], source: Source) -> RawScoring:
    first = 1 + max(at for at, (_, text) in enumerate(lines[:40]) if at == 0 or _field(text))
    fields = {_field(text): parse_number(text.split()[-1]) for _, text in lines[:first]}
    step_s = fields.get("time_base", 0.0)
    if not step_s > 0:
        raise InputError(source.path, "its time_base is not a length of time", "Correct the file.")
    labels = [text for _, text in lines[first:]]
    stages, warnings = listed_stages(labels, [line for line, _ in lines[first:]], source, step_s)
    if (stated := fields.get("epoch_nb", len(labels))) != len(labels):
        warnings += (f"Its header counts {stated:g} values, but it holds {len(labels)}.",)
    return RawScoring(
        source.path, "Elan or Visbrain .hyp", stages, codes=SIX_STAGE_CODES, warnings=warnings
    )


def description(path: Path) -> tuple[float | None, dict[str, Stage]]:
    """The seconds a value and the codes, from lines such as `time 30` and `REM 4`."""
    beside = path.with_name(f"{path.stem}_description.txt")
    if not beside.is_file():
        return None, {}
    pairs = [words for line in read_text(beside).splitlines() if len(words := line.split()) == 2]
    step_s = parse_number(dict(pairs).get("time", ""))
    codes = {code_of(code): stage for name, code in pairs if (stage := vocabulary().stage(name))}
    return step_s if step_s > 0 else None, codes


def _field(line: str) -> str:
    return next((name for name in _FIELDS if line.startswith(name)), "")
