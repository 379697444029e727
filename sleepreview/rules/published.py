"""The rules of Hardarson et al., "Staging by the Book", section 2.1 and Algorithm 1."""

from collections.abc import Callable
from typing import NamedTuple

from sleepreview.detectors.published.night import NightAttributes
from sleepreview.domain.events import Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import Stage
from sleepreview.domain.trace import LazyTraces, Origin, Staging, Step, Trace
from sleepreview.rules.published_evidence import Epoch, Finding, Signs, fact
from sleepreview.rules.published_profile import PublishedLimits as Limits

METHOD = "published"
Rule = Callable[[Epoch, Limits], list[Finding]]


def definite_n3(epoch: Epoch, limits: Limits) -> list[Finding]:
    """Slow waves fill at least a fifth of the epoch."""
    return [epoch.at_least(epoch.signs.slow_waves, limits.n3_slow_wave_share)]


def definite_w(epoch: Epoch, limits: Limits) -> list[Finding]:
    """Alpha rhythm and blinks fill more than half of the epoch."""
    return [epoch.more_than(epoch.signs.wake, limits.wake_share)]


def definite_r(epoch: Epoch, limits: Limits) -> list[Finding]:
    """Low-amplitude EEG, rapid eye movements and low chin tone, with no spindle or K-complex."""
    signs = epoch.signs
    return [
        epoch.has(signs.lamf),
        epoch.has(signs.rems),
        _low_chin_tone(epoch, limits),
        epoch.lacks(signs.n2_waves),
    ]


def definite_n2(epoch: Epoch, limits: Limits) -> list[Finding]:
    """A spindle, or a K-complex without arousal, begins within half an epoch of the start."""
    return [epoch.has_around_start(epoch.signs.calm_n2_waves)]


def definite_n1(epoch: Epoch, limits: Limits) -> list[Finding]:
    """After wake in a person with an alpha rhythm, low-amplitude EEG fills half of the epoch."""
    generates = epoch.signs.night.generates_alpha
    return [
        fact(generates, f"the person generates {'an' if generates else 'no'} alpha rhythm"),
        epoch.follows(Stage.W),
        epoch.at_least(epoch.signs.lamf, limits.n1_lamf_share),
        epoch.has_here_or_before(epoch.signs.alpha),
    ]


def continued_r(epoch: Epoch, limits: Limits) -> list[Finding]:
    """R goes on through low-amplitude EEG with low chin tone, until an arousal or a spindle."""
    signs = epoch.signs
    return [
        epoch.follows(Stage.R),
        epoch.has(signs.lamf),
        _low_chin_tone(epoch, limits),
        epoch.lacks(signs.arousals),
        epoch.lacks(signs.n2_waves),
    ]


def continued_n2(epoch: Epoch, limits: Limits) -> list[Finding]:
    """N2 goes on until an arousal."""
    return [epoch.follows(Stage.N2), epoch.lacks(epoch.signs.arousals)]


def inherited(epoch: Epoch, limits: Limits) -> list[Finding]:
    """An epoch that no rule defines keeps the stage before it."""
    return [fact(True, f"no rule applies, and the last stage before this is {epoch.previous}")]


def asked_of_yasa(epoch: Epoch, limits: Limits) -> list[Finding]:
    """An epoch that no rule defines takes the stage that YASA's classifier gives it."""
    return [fact(True, "no rule applies, so YASA's classifier decides")]


def first_wake(epoch: Epoch, limits: Limits) -> list[Finding]:
    """A first epoch that no rule defines is wake."""
    return [fact(True, "no rule applies, and there is no stage to inherit")]


def no_eeg(epoch: Epoch, limits: Limits) -> list[Finding]:
    """An epoch stays unscored when no EEG is usable for half of it."""
    return [fact(True, "every EEG is missing, flat, clipped or all mains for most of the epoch")]


def not_analysed(epoch: Epoch, limits: Limits) -> list[Finding]:
    """An epoch outside the stretch that was asked for stays unscored."""
    return [fact(True, "the epoch is outside the stretch that was analysed")]


def _low_chin_tone(epoch: Epoch, limits: Limits) -> Finding:
    if not epoch.signs.low_tone.searched[epoch.index]:
        return fact(True, "chin tone could not be measured, so it is not required")
    return epoch.at_least(epoch.signs.low_tone, limits.low_chin_tone_share)


PUBLISHED_RULES: dict[str, Rule] = {
    "published.N3": definite_n3,
    "published.W": definite_w,
    "published.R": definite_r,
    "published.N2": definite_n2,
    "published.N1": definite_n1,
    "published.R-continues": continued_r,
    "published.N2-continues": continued_n2,
    "published.inherit": inherited,
    "published.yasa": asked_of_yasa,
    "published.first": first_wake,
    "published.no-eeg": no_eeg,
    "published.not-analysed": not_analysed,
}
PUBLISHED_ORIGINS = {
    **dict.fromkeys(PUBLISHED_RULES, Origin.PAPER),
    **dict.fromkeys(("published.first", "published.no-eeg", "published.not-analysed"), Origin.OURS),
    "published.yasa": Origin.MODEL,
}
_DEFINITE = [(f"published.{s}", s) for s in (Stage.N3, Stage.W, Stage.R, Stage.N2, Stage.N1)]
_TRANSITIONS = [(f"published.{s}-continues", s) for s in (Stage.R, Stage.N2)]
PUBLISHED_STAGES = {
    **dict.fromkeys(PUBLISHED_RULES, Stage.UNSCORED),
    **dict(_DEFINITE + _TRANSITIONS),
    "published.first": Stage.W,
}
"""The stage that each rule gives. `UNSCORED` where that is no stage, or may be any."""


class _Attempt(NamedTuple):
    """A rule that was tried, with the stage that the epoch before had at that time."""

    rule: str
    stage: Stage
    previous: Stage = Stage.UNSCORED


def stage_published(
    night: NightAttributes, events: Events, limits: Limits, opinion: Opinion | None = None
) -> Staging:
    """Both passes. What stays undefined inherits, unless the profile asks for the `opinion`."""
    passes = _Passes(Signs(night, events), limits)
    asked = opinion.hypnogram if opinion and limits.undefined == "yasa" else None
    passes.run(_DEFINITE, inherit=False)
    passes.run(_TRANSITIONS, inherit=asked is None)
    if asked is not None:
        passes.ask(asked)
        passes.run([], inherit=True)
    rules = tuple(attempts[-1].rule for attempts in passes.attempts)
    traces = LazyTraces(len(rules), passes.trace)
    return Staging(METHOD, Hypnogram(tuple(passes.stages)), rules, traces)


def rules_tried_for(
    stage: Stage, index: int, staging: Staging, signs: Signs, limits: Limits
) -> tuple[Step, ...]:
    """Every rule of a stage on one epoch, also those that an earlier rule kept from being tried."""
    before = staging.hypnogram[index - 1] if index else Stage.UNSCORED
    # The first pass sees only what the first pass decided.
    definite = before if index and staging.rules[index - 1] in dict(_DEFINITE) else Stage.UNSCORED
    attempts = [
        *(_Attempt(rule, gives, definite) for rule, gives in _DEFINITE),
        *(_Attempt(rule, gives, before) for rule, gives in _TRANSITIONS),
    ]
    return tuple(_step(signs, limits, index, one) for one in attempts if one.stage is stage)


def _findings(signs: Signs, limits: Limits, index: int, attempt: _Attempt) -> list[Finding]:
    return PUBLISHED_RULES[attempt.rule](Epoch(signs, index, attempt.previous), limits)


def _step(signs: Signs, limits: Limits, index: int, attempt: _Attempt) -> Step:
    checks = tuple(finding.check() for finding in _findings(signs, limits, index, attempt))
    met = all(check.met for check in checks)
    return Step(attempt.stage, attempt.rule, met, PUBLISHED_ORIGINS[attempt.rule], checks)


class _Passes:
    def __init__(self, signs: Signs, limits: Limits) -> None:
        self.signs, self.limits = signs, limits
        has_eeg = signs.night.has_eeg.tolist()
        self.stages = [Stage.UNSCORED] * len(has_eeg)
        self.attempts: list[list[_Attempt]] = [[] for _ in has_eeg]
        self._scorable = [index for index, usable in enumerate(has_eeg) if usable]
        for index in set(range(len(has_eeg))).difference(self._scorable):
            rule = "no-eeg" if index in signs.night.analysed else "not-analysed"
            self.attempts[index].append(_Attempt(f"published.{rule}", Stage.UNSCORED))

    def run(self, rules: list[tuple[str, Stage]], *, inherit: bool) -> None:
        """Try the rules in order on each epoch that has no stage yet."""
        last = Stage.UNSCORED
        for index in self._scorable:
            previous = self.stages[index - 1] if index else Stage.UNSCORED
            attempts = [_Attempt(rule, stage, previous) for rule, stage in rules]
            if inherit and last is Stage.UNSCORED:
                attempts.append(_Attempt("published.first", Stage.W))
            elif inherit:
                attempts.append(_Attempt("published.inherit", last, last))
            self._try(index, attempts)
            last = self.stages[index]

    def ask(self, hypnogram: Hypnogram) -> None:
        for index in self._scorable:
            if hypnogram[index] is not Stage.UNSCORED:
                self._try(index, [_Attempt("published.yasa", hypnogram[index])])

    def _try(self, index: int, attempts: list[_Attempt]) -> None:
        for attempt in attempts:
            if self.stages[index] is not Stage.UNSCORED:
                return
            self.attempts[index].append(attempt)
            if all(finding.met for finding in _findings(self.signs, self.limits, index, attempt)):
                self.stages[index] = attempt.stage

    def trace(self, index: int) -> Trace:
        steps = tuple(_step(self.signs, self.limits, index, one) for one in self.attempts[index])
        notes = self.signs.night.notes
        return Trace(index, self.stages[index], steps[-1].rule, steps, notes=notes)
