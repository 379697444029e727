"""The epochs and bouts that contradict a condition, by this night's own distributions."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sleepreview.checks.conditions import Condition, Conditions, FlagRule
from sleepreview.checks.staged_signals import Signals, StagedSignals, number_words, stage_words
from sleepreview.domain.arrays import Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S, Stage

_SHORTEST_FLAGGED_BOUT = 10


@dataclass(frozen=True, slots=True)
class Flag:
    """`severity` is 0 to 1. A flag on a bout stands on the first of its `epochs`."""

    index: int
    stage: Stage
    condition: str
    severity: float
    text: str
    epochs: int = 1

    @property
    def epoch(self) -> int:
        return self.index + 1

    @property
    def key(self) -> str:
        """The same for as long as the epoch keeps its stage."""
        return f"{self.epoch}/{self.stage}/{self.condition}"


def find_flags(hypnogram: Hypnogram, signals: Signals, conditions: Conditions) -> tuple[Flag, ...]:
    """By epoch, the gravest first, and at most one for each epoch and condition."""
    if not signals:
        return ()
    night = StagedSignals(hypnogram, signals, conditions)
    found: list[Flag] = []
    for rule in conditions.flags:
        condition = conditions.named(rule.condition)
        if condition.signal in signals:
            find = _bout_flags if condition.expect.is_trend else _epoch_flags
            found.extend(find(night, condition, rule))
    gravest: dict[tuple[int, str], Flag] = {}
    for flag in sorted(found, key=lambda flag: (flag.index, -flag.severity)):
        gravest.setdefault((flag.index, flag.condition), flag)
    return tuple(gravest.values())


def _epoch_flags(night: StagedSignals, condition: Condition, rule: FlagRule) -> Iterator[Flag]:
    side = condition.side_of(rule.stages[0])
    ours, theirs = ((condition.stage,), condition.than)[::side]
    # Turned so that a higher value is always the more doubtful.
    doubtful_sign = -side * condition.expect.sign
    values = doubtful_sign * _recent_mean(night.values(condition.signal), rule.before_s)
    indices = np.flatnonzero(night.mask(*rule.stages))
    own, other = (
        _share_below(values[indices], values[night.mask(*stages)], night.conditions.fewest_epochs)
        for stages in (ours, theirs)
    )
    # With nothing on the other side, the epoch is judged by its own side alone.
    flagged = (own >= rule.beyond) & ~(other < rule.past)
    excess = (own - rule.beyond) / (1 - rule.beyond)
    severity = rule.severity * (1 + excess + np.where(np.isnan(other), excess, other)) / 3
    title = night.conditions.title(condition.signal)
    where = f"in the {rule.before_s / 60:g} min up to here" if rule.before_s else "here"
    claim = f"{title} {where} is {'above' if doubtful_sign > 0 else 'below'}"
    for at in np.flatnonzero(flagged).tolist():
        share, among = (other[at], theirs) if other[at] >= 0.75 else (own[at], ours)
        index = int(indices[at])
        name = stage_words(among[0]) if len(among) == 1 else "other stages"
        stage = night.hypnogram[index]
        amount = "all" if share == 1 else f"{int(share * 100)}%"
        text = f"Scored {stage}, but {claim} {amount} of this night's {name}."
        yield Flag(index, stage, condition.name, round(float(severity[at]), 2), text)


def _recent_mean(values: Floats, before_s: float) -> Floats:
    if not (before := round(before_s / EPOCH_S)) or not len(values):
        return values
    window, known = np.ones(before + 1), np.isfinite(values)
    sums, counts = (np.convolve(x, window)[: len(values)] for x in (np.nan_to_num(values), known))
    return np.where(known, sums / np.maximum(counts, 1), np.nan)


def _share_below(values: Floats, among: Floats, fewest: int) -> Floats:
    """For each value, the share of those `among` that are lower. NaN if there are too few."""
    known = np.isfinite(values)
    reference = np.sort(among[np.isfinite(among)])
    if len(reference) < fewest:
        return np.full(len(values), np.nan)
    return np.where(known, reference.searchsorted(values) / len(reference), np.nan)


def _bout_flags(night: StagedSignals, condition: Condition, rule: FlagRule) -> Iterator[Flag]:
    """A bout that goes the wrong way by more than the middle `beyond` of its stage's values."""
    values = night.where(condition.signal, night.mask(condition.stage))
    trends = night.trends(condition.signal, condition.stage)
    if not len(trends.changes):
        return
    spread = float(np.ptp(np.quantile(values, [(1 - rule.beyond) / 2, (1 + rule.beyond) / 2])))
    title, unit = night.conditions.title(condition.signal), ""
    if spec_unit := night.conditions.signals[condition.signal].unit:
        unit = f" {spec_unit}"
    goes, should = ("falls", "rise") if condition.expect.sign > 0 else ("rises", "fall")
    wanted = night.mask(*rule.stages)
    for start, stop, change in zip(*(part.tolist() for part in trends), strict=True):
        against, epochs = -change * condition.expect.sign, stop - start
        if against > spread > 0 and epochs >= _SHORTEST_FLAGGED_BOUT and wanted[start]:
            text = (
                f"Scored {condition.stage} for {epochs * EPOCH_S / 60:g} min from here, but "
                f"{title} {goes} by {number_words(against)}{unit} where it should {should}."
            )
            severity = round(rule.severity * min(against / spread / 2, 1), 2)
            yield Flag(start, night.hypnogram[start], condition.name, severity, text, epochs)
