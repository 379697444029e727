"""Whether a night meets each condition, and the scores that follow."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from sleepreview.checks.conditions import Condition, Conditions, Expect
from sleepreview.checks.staged_signals import Signals, StagedSignals, number_words, stage_words
from sleepreview.checks.statistics import rank_test, sign_test
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.domain.wording import capitalised
from sleepreview.signals.runs import widened

SWEEP_SHARES = tuple(tenths / 10 for tenths in range(1, 10))

_FEWEST_BOUTS = 2
_EDGE_EPOCHS = 2
_RANK_TEST = "Mann–Whitney"


class Outcome(StrEnum):
    MET = "met"
    VIOLATED = "violated"
    UNTESTABLE = "untestable"


@dataclass(frozen=True, slots=True)
class Verdict:
    """`detail` gives the values and the test. `following` of the `bouts` keep to a trend."""

    condition: str
    outcome: Outcome
    detail: str
    p_value: float
    text: str
    group: str
    stages: tuple[Stage, ...]
    following: int = 0
    bouts: int = 0

    @property
    def share(self) -> float:
        return self.following / self.bouts if self.bouts else math.nan


class Score(NamedTuple):
    """Untestable conditions count neither for nor against."""

    met: int
    tested: int

    @property
    def share(self) -> float:
        return self.met / self.tested if self.tested else math.nan

    @property
    def text(self) -> str:
        return f"{self.met} of {self.tested}" if self.tested else "untestable"


def judge(hypnogram: Hypnogram, signals: Signals, conditions: Conditions) -> tuple[Verdict, ...]:
    night = StagedSignals(hypnogram, signals, conditions)
    return tuple(_verdict(night, condition) for condition in conditions.conditions)


def score(verdicts: Iterable[Verdict]) -> Score:
    outcomes = [verdict.outcome for verdict in verdicts]
    return Score(outcomes.count(Outcome.MET), len(outcomes) - outcomes.count(Outcome.UNTESTABLE))


def scores_by_group(verdicts: Iterable[Verdict]) -> dict[str, Score]:
    return _scores_by(verdicts, lambda verdict: [verdict.group])


def scores_by_stage(verdicts: Iterable[Verdict]) -> dict[str, Score]:
    found = _scores_by(verdicts, lambda verdict: verdict.stages)
    return {stage.value: found[stage] for stage in Stage if stage in found}


def trend_sweep(verdicts: Iterable[Verdict]) -> dict[str, dict[float, Score]]:
    """For each trend, the nights that would meet it at each threshold from 10% to 90%."""
    trends = defaultdict(list)
    for verdict in verdicts:
        if verdict.bouts:
            trends[verdict.condition].append((verdict.following, verdict.bouts))
    return {
        name: {
            share: Score(sum(_keeps_trend(*night, share) for night in nights), len(nights))
            for share in SWEEP_SHARES
        }
        for name, nights in trends.items()
    }


def _scores_by(
    verdicts: Iterable[Verdict], keys: Callable[[Verdict], Iterable[str]]
) -> dict[str, Score]:
    parts = defaultdict(list)
    for verdict in verdicts:
        for key in keys(verdict):
            parts[key].append(verdict)
    return {key: score(part) for key, part in parts.items()}


class _Finding(NamedTuple):
    holds: bool
    values: str
    test: str
    p_value: float
    bouts: tuple[int, int] = (0, 0)


def _verdict(night: StagedSignals, condition: Condition) -> Verdict:
    settings = night.conditions
    group = settings.signals[condition.signal].group or condition.signal
    about = (condition.text, group, condition.stages)
    try:
        _require_signal(night, condition.signal)
        found = (_trend if condition.expect.is_trend else _comparison)(night, condition)
    except Unavailable as lack:
        return Verdict(condition.name, Outcome.UNTESTABLE, str(lack), math.nan, *about)
    holds = found.holds and found.p_value <= (settings.significance or 1)
    p_text = "< 0.001" if found.p_value < 0.001 else f"= {found.p_value:.3f}"
    detail = f"{capitalised(found.values)}. {found.test} p {p_text}."
    outcome = Outcome.MET if holds else Outcome.VIOLATED
    return Verdict(condition.name, outcome, detail, found.p_value, *about, *found.bouts)


def _require_signal(night: StagedSignals, signal: str) -> None:
    title = night.conditions.title(signal)
    if np.isnan(night.values(signal)).all():
        raise Unavailable(f"This night has no signal for {title}.")
    values = night.where(signal, ~night.mask(Stage.UNSCORED))
    if len(values) > 1 and not np.ptp(values):
        raise Unavailable(f"The signal for {title} never changes.")


def _keeps_trend(following: int, bouts: int, share: float) -> bool:
    return following >= _FEWEST_BOUTS and following / bouts >= share


def _trend(night: StagedSignals, condition: Condition) -> _Finding:
    settings, stage = night.conditions, stage_words(condition.stage)
    title = settings.title(condition.signal)
    changes = night.trends(condition.signal, condition.stage).changes
    following, bouts = int((changes * condition.expect.sign > 0).sum()), len(changes)
    if bouts < _FEWEST_BOUTS:
        raise Unavailable(
            f"A trend needs {_FEWEST_BOUTS} bouts of {stage} with {settings.shortest_bout_epochs} "
            f"epochs of {title}, and this night has {bouts}."
        )
    values = (
        f"{title} {condition.expect} in {following} of {bouts} bouts of {stage} "
        f"({following / bouts:.0%}; {settings.trend_share:.0%} and more than one are needed)"
    )
    holds = _keeps_trend(following, bouts, settings.trend_share)
    return _Finding(holds, values, "Sign test", sign_test(following, bouts), (following, bouts))


def _comparison(night: StagedSignals, condition: Condition) -> _Finding:
    """It must hold against each other stage, so its p is the largest of theirs."""
    samples = _samples(night, condition)
    centre = np.median if condition.measure == "median" else np.mean
    centres = [float(centre(values)) for _, values in samples]
    count, own = 1 + len(condition.than), samples[0][1]
    others = [values for _, values in samples[1:count]]
    if condition.to:
        distances = [abs(value - centres[-1]) for value in centres[:count]]
        holds = distances[0] < min(distances[1:])
        signs = [1 if centres[-1] >= value else -1 for value in centres[1:count]]
    else:
        signs = [condition.expect.sign] * len(others)
        holds = all(signs[0] * (centres[0] - value) > 0 for value in centres[1:])
    p_value = max(rank_test(s * own, s * other) for s, other in zip(signs, others, strict=True))
    spec, title = (
        night.conditions.signals[condition.signal],
        night.conditions.title(condition.signal),
    )
    if condition.measure == "frequency":
        what, figures = f"epochs with {title} above the median", [f"{c:.0%}" for c in centres]
    else:
        what = f"{condition.measure} {title}" + (f" ({spec.unit})" if spec.unit else "")
        figures = _told_apart(centres)
    listed = (f"{name} {x} (n = {len(v)})" for (name, v), x in zip(samples, figures, strict=True))
    return _Finding(holds, f"{what}: {', '.join(listed)}", _RANK_TEST, p_value)


def _told_apart(values: list[float]) -> list[str]:
    """With as many digits as it takes to show which is the greater."""
    for digits in range(3, 7):
        texts = [number_words(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _samples(night: StagedSignals, condition: Condition) -> list[tuple[str, Floats]]:
    """Its own stage, each stage that it is set against, and the one to which it is `closest`."""
    signal, own = condition.signal, night.mask(condition.stage)
    name = stage_words(condition.stage)
    first = name, _sample(night, signal, own, name)
    if condition.expect is Expect.HIGHER_AT_EDGES:
        own = widened(own, _EDGE_EPOCHS, _EDGE_EPOCHS) & ~own & ~night.mask(Stage.UNSCORED)
        first = f"beside {name}", _sample(night, signal, own, f"scoring beside {name}")
    samples = [first]
    for stage in (*condition.than, *filter(None, [condition.to])):
        mask, name = night.mask(stage), stage_words(stage)
        name = f"other {name}" if (mask & own).any() else name
        samples.append((name, _sample(night, signal, mask & ~own, name)))
    if condition.measure != "frequency":
        return samples
    usual = np.median(night.where(signal, ~night.mask(Stage.UNSCORED)))
    return [(name, (values > usual).astype(float)) for name, values in samples]


def _sample(night: StagedSignals, signal: str, mask: Bools, name: str) -> Floats:
    values, fewest = night.where(signal, mask), night.conditions.fewest_epochs
    if not mask.any():
        raise Unavailable(f"This night has no {name}.")
    if len(values) < fewest:
        title = night.conditions.title(signal)
        raise Unavailable(
            f"It needs {fewest} epochs of {name} with {title}, and has {len(values)}."
        )
    return values
