"""Whether numbered stages, read in the usual way, follow each other as stages of sleep do.

Shares of the night cannot tell: a patient may have no R, or hardly any N3. The order can. R is
seldom entered from N3, and wake gives way to N1 far more often than to N2.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, Stage
from sleepreview.formats.scorings.raw import Entry

# Rough chances of the next epoch's stage, in the order W N1 N2 N3 R.
_NEXT = {
    Stage.W: (0.85, 0.12, 0.02, 0.001, 0.009),
    Stage.N1: (0.12, 0.55, 0.29, 0.001, 0.039),
    Stage.N2: (0.035, 0.025, 0.89, 0.035, 0.015),
    Stage.N3: (0.015, 0.004, 0.11, 0.87, 0.001),
    Stage.R: (0.035, 0.02, 0.015, 0.0003, 0.93),
}
_BETWEEN_DEEP_STAGES = 0.1
# Natural logarithms of the odds by which another reading must win.
_DECISIVE = 20.0

_CONVENTIONS = (
    "0=W,1=N1,2=N2,3=N3,4=N3,5=R",
    "0=W,1=R,2=N1,3=N2,4=N3,5=N3",
    "0=N3,1=N3,2=N2,3=N1,4=R,5=W",
    "1=W,2=N1,3=N2,4=N3,5=R",
    "1=W,2=R,3=N1,4=N2,5=N3,6=N3",
    "1=N3,2=N2,3=N1,4=W,5=R",
    "0=N3,1=N2,2=N1,3=R,4=W",
    "1=N1,2=N2,3=N3,4=R,5=W",
    "0=N1,1=N2,2=N3,3=R,4=W",
    "0=W,1=NREM,2=R",
    "0=W,1=NREM,2=N3,3=R",
)


def doubt_about(entries: Sequence[Entry], stages: Mapping[str, Stage]) -> str:
    """Nothing if the reading stands; or else a sentence on what fits better."""
    steps = _steps([entry for entry in entries if stages[entry.label] in AASM_STAGES])
    codes = {code for step in steps for code in step}
    if codes == {"0", "1"} and steps.total() > 240:
        return "If they are wake and sleep, give --codes 0=W,1=S."
    fits = {
        text: _log_likelihood(steps, reading)
        for text in _CONVENTIONS
        if codes <= (reading := _reading(text)).keys()
    }
    best = max(fits, key=fits.__getitem__, default="")
    if best and fits[best] - _log_likelihood(steps, stages) > _DECISIVE:
        return f"Of the conventions in use, {best} fits best; check it against the file's source."
    return ""


def _reading(text: str) -> dict[str, Stage]:
    pairs = (pair.split("=") for pair in text.replace("NREM", "N2").split(","))
    return {code: Stage(stage) for code, stage in pairs}


def _steps(entries: Sequence[Entry]) -> Counter[tuple[str, str]]:
    """How often an epoch with one code is followed by one with another, or the same."""
    steps = Counter((a.label, b.label) for a, b in pairwise(entries) if a.label != b.label)
    seconds: Counter[str] = Counter()
    for entry in entries:
        seconds[entry.label] += round(entry.duration_s)
    for label, total_s in seconds.items():
        exits = sum(count for (before, _), count in steps.items() if before == label)
        steps[label, label] = max(0, round(total_s / EPOCH_S) - exits)
    return steps


def _log_likelihood(steps: Counter[tuple[str, str]], stages: Mapping[str, Stage]) -> float:
    total = 0.0
    for (before, after), count in steps.items():
        chance = _NEXT[stages[before]][AASM_STAGES.index(stages[after])]
        if before != after and stages[before] is stages[after]:
            chance = _BETWEEN_DEEP_STAGES
        total += count * math.log(chance)
    return total
