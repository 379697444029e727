"""Whether numbered stages, read in the usual way, follow each other as stages of sleep do.

Shares of the night cannot tell: a patient may have no R, or hardly any N3. The order can. R is
seldom entered from N3, and wake gives way to N1 far more often than to N2. Every way of giving
the numbers their stages is tried, and the usual one is doubted if another fits far better.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise, permutations

from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, Stage
from sleepreview.formats.scorings.raw import Entry

# The deepest of the older stages has a place of its own, since files give it its own number.
_STAGES = (*AASM_STAGES, Stage.N3)
_DEEPEST = 5
# Rough figures for W, N1, N2, N3, R and stage 4: which one follows when a stage ends, ...
_NEXT = (
    (0, 0.75, 0.17, 0.01, 0.06, 0.01),
    (0.25, 0, 0.66, 0.005, 0.08, 0.005),
    (0.3, 0.2, 0, 0.37, 0.12, 0.01),
    (0.1, 0.025, 0.72, 0, 0.005, 0.15),
    (0.48, 0.27, 0.24, 0.005, 0, 0.005),
    (0.07, 0.02, 0.15, 0.755, 0.005, 0),
)
# ... the chance that it ends after an epoch, and that a night starts with it.
_ENDS = (0.2, 0.42, 0.12, 0.2, 0.08, 0.15)
_FIRST = (0.95, 0.02, 0.02, 0.005, 0.003, 0.002)
# Sleepers differ, so those figures weigh only as much as this many steps of the night itself.
_WEIGHT = 12.0
# Natural logarithms of the odds by which another reading must win.
_AGAINST_A_CONVENTION = 4.0
_AGAINST_ANY_OTHER = 12.0
_FEWEST_EPOCHS = 40

# The numbers of W, N1, N2, N3, R and stage 4 in programs and data sets.
_CONVENTIONS = (
    *("01234", "012354", "023415", "02341", "532140", "53214", "12345", "134526"),
    *("43215", "43210", "42103", "51234", "40123", "01243", "43201"),
)

_Reading = dict[str, int]
_Steps = Counter[tuple[str, str]]


def doubt_about(entries: Sequence[Entry], stages: Mapping[str, Stage]) -> str:
    """Nothing if the reading stands; or else a sentence on what fits better."""
    scored = [entry for entry in entries if stages[entry.label] in AASM_STAGES]
    steps = _steps(scored)
    codes = sorted({entry.label for entry in scored})
    if codes == ["0", "1"] and steps.total() > 240:
        return "If they are wake and sleep, give --codes 0=W,1=S."
    if steps.total() < _FEWEST_EPOCHS or len(codes) > len(_STAGES):
        return ""
    usual = {code: _STAGES.index(stages[code]) for code in codes}
    if stages.get("4") is Stage.N3:
        usual["4"] = _DEEPEST
    fit, best = max(
        ((_log_likelihood(steps, scored[0].label, r) - odds, r) for r, odds in _readings(codes)),
        key=lambda pair: pair[0],
    )
    differs = any(_STAGES[best[code]] is not stages[code] for code in codes)
    if differs and fit > _log_likelihood(steps, scored[0].label, usual):
        text = ",".join(f"{code}={_STAGES[best[code]]}" for code in codes)
        return f"By the order of its stages {text} fits best; check it against the file's source."
    return ""


def _readings(codes: Sequence[str]) -> Iterator[tuple[_Reading, float]]:
    for numbers in _CONVENTIONS:
        # A night with stage 4 but no R is too rare to be the likelier reading.
        if set(codes) <= set(numbers) and (len(numbers) == _DEEPEST or numbers[4] in codes):
            yield {code: numbers.index(code) for code in codes}, _AGAINST_A_CONVENTION
    for places in permutations(range(max(len(codes), _DEEPEST)), len(codes)):
        yield dict(zip(codes, places, strict=True)), _AGAINST_ANY_OTHER


def _steps(entries: Sequence[Entry]) -> _Steps:
    """How often an epoch with one code is followed by one with another, or the same."""
    runs = [
        (label, sum(entry.duration_s for entry in run))
        for label, run in groupby(entries, key=lambda entry: entry.label)
    ]
    steps = Counter(pairwise(label for label, _ in runs))
    for label, duration_s in runs:
        # Hours awake before and after the night say nothing more than half an hour does.
        steps[label, label] += min(max(0, round(duration_s / EPOCH_S) - 1), 60)
    return steps


def _log_likelihood(steps: _Steps, first: str, reading: _Reading) -> float:
    total = math.log(_FIRST[reading[first]])
    for code, stage in reading.items():
        exits = [(steps[code, to], _NEXT[stage][reading[to]]) for to in reading if to != code]
        ends = sum(count for count, _ in exits)
        total += _drawn(exits)
        total += _drawn([(ends, _ENDS[stage]), (steps[code, code], 1 - _ENDS[stage])])
    return total


def _drawn(outcomes: Sequence[tuple[int, float]]) -> float:
    """The Dirichlet-multinomial log chance of counts, each given with its usual share."""
    total = math.lgamma(_WEIGHT) - math.lgamma(_WEIGHT + sum(count for count, _ in outcomes))
    return total + sum(
        math.lgamma(_WEIGHT * share + count) - math.lgamma(_WEIGHT * share)
        for count, share in outcomes
        if count and share
    )
