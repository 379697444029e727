"""Plain text: one stage a line, as YASA, Visbrain and Luna (`.eannot`) write it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.wording import counted
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.scorings import visbrain
from sleepreview.formats.scorings.raw import RawScoring, Source
from sleepreview.formats.scorings.value_lists import infer_step_s, listed_stages
from sleepreview.formats.scorings.vocabulary import code_of, vocabulary
from sleepreview.formats.text import quoted

Line = tuple[int, str]

_STEP = re.compile(
    r"(?:value (?:per|every)|epoch (?:length|duration)\W*|rate:) ?(\d+(?:\.\d+)?)? ?(?:s\b|sec)",
    re.IGNORECASE,
)


def read(lines: Sequence[Line], source: Source, titles: Sequence[str] = ()) -> RawScoring:
    """`lines` are those that hold anything, each with its number. `titles` stood above them."""
    first = next((at for at, (_, text) in enumerate(lines) if not _is_title(text)), len(lines))
    titles = [*titles, *(text for _, text in lines[:first])]
    values = [line for line in lines[first:] if line[1][:1] != "#" or line[1] == "#N/A"]
    labels, places = [text for _, text in values], [number for number, _ in values]
    step_s, codes = visbrain.description(source.path)
    step_s = stated_step_s(titles) or step_s
    stages, warnings = listed_stages(labels, places, source, step_s)
    raw = RawScoring(source.path, "Plain text", stages, codes=stated_codes(titles) or codes)
    passed = [(number, text) for number, text in lines[:first] if text[0] not in "#%[*"]
    if passed:
        warnings += (f"Line {passed[0][0]} ({quoted(passed[0][1])}) was taken as a title.",)
    warnings += _blank_lines([number for number, _ in lines[first:]])
    return replace(raw, warnings=warnings)


def write(scoring: Scoring) -> bytes:
    step_s, _ = infer_step_s([stop - start for _, start, stop in scoring.hypnogram.bouts()])
    note = "" if step_s == EPOCH_S else "# 1 value per 30 seconds\n"
    return (note + "".join(f"{stage}\n" for stage in scoring.hypnogram)).encode()


def stated_step_s(titles: Sequence[str]) -> float | None:
    """From a title such as `# 1 value per 30 seconds`."""
    match = _STEP.search("\n".join(titles))
    return parse_number(match[1] or "1") if match else None


def stated_codes(titles: Sequence[str]) -> dict[str, Stage]:
    """From a legend such as `# 0: Wake, 1: N1, 2: N2`, or `W=0 N1=1`."""
    words, text = vocabulary(), "\n".join(title[:500] for title in titles)
    number_first = re.findall(r"(?<![\w.])(-?\d) ?[:=] ?((?:stage )?[\w?]+)", text, re.IGNORECASE)
    name_first = [(n, w) for w, n in re.findall(r"((?:[Ss]tage )?\w+) ?[:=] ?(-?\d)\b", text)]
    legends = (
        {code_of(number): stage for number, name in pairs if (stage := words.stage(name))}
        for pairs in (number_first, name_first)
    )
    legend = max(legends, key=len)
    return legend if len(legend) > 1 else {}


def _is_title(text: str) -> bool:
    """One unknown word is never a title: passing over a label would shift the whole night."""
    if text[0] in "#%[*":
        return text != "#N/A"
    words = vocabulary()
    is_label = words.stage(text) or words.announces_stage(text) or text[0].isdigit()
    return not is_label and bool(re.search(r"\w{3}[:=]|\w{4}.*\s\w|\w\s.*\w{4}", text[:200]))


def _blank_lines(numbers: Sequence[int]) -> tuple[str, ...]:
    blank = [before + 1 for before, after in pairwise(numbers) if after > before + 1]
    if not blank or len(blank) == len(numbers) - 1:
        return ()
    return (
        f"Passed over blank lines in {counted(len(blank), 'place')} (the first is line "
        f"{blank[0]}). If they stand for unscored epochs, write ? in them.",
    )
