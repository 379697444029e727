"""What is known about one epoch, for the built-in answers and for the prompt."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sleepreview.domain.events import Events
from sleepreview.domain.span import Span
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.domain.trace import Step, Trace, WhatIf


@dataclass(frozen=True)
class Doubts:
    """What a review holds against an epoch.

    `shown` may quote a name from a file, so it stays on this machine. `sendable` says the same in
    the program's own words.
    """

    shown: tuple[str, ...] = ()
    sendable: tuple[str, ...] = ()


@dataclass(frozen=True)
class EpochFacts:
    """`scored` is the stage in the person's scoring. `doubts` is None if nothing was checked."""

    trace: Trace
    before: Trace | None
    neighbours: Mapping[int, Stage]
    """By index."""
    events: Events
    why_not: Callable[[Stage], tuple[Step, ...]]
    what_if: Callable[[Stage], WhatIf]
    limits: Mapping[str, float] = field(default_factory=dict)
    not_sought: tuple[str, ...] = ()
    """The kinds of event that could not be looked for."""
    scored: Stage = Stage.UNSCORED
    doubts: Doubts | None = None

    @property
    def other_stages(self) -> tuple[Stage, ...]:
        return tuple(stage for stage in AASM_STAGES if stage is not self.trace.stage)

    def events_in(self, index: int) -> Events:
        return self.events.overlapping(*Span.of_epoch(index))

    def nearest(self, stage: Stage) -> list[Step]:
        """The rules for a stage: the one that the least change would meet, then the nearest."""
        easiest = self.what_if(stage).rule
        return sorted(self.why_not(stage), key=lambda s: (s.rule != easiest, distance(s)))


def distance(step: Step) -> float:
    """The share of a rule's conditions that fail."""
    return sum(not check.met for check in step.checks) / max(len(step.checks), 1)


def deciding_steps(trace: Trace) -> list[Step]:
    """One, or in a combined staging the rules' own and then the joint one."""
    return [step for step in trace.steps if step.met]


def fingerprint(trace: Trace) -> str:
    """It changes when a verdict or a measurement of the trace does."""
    steps = [f"{step.rule} {step.met} {step.text}" for step in trace.steps]
    return hashlib.sha256("\n".join((trace.stage, trace.rule, *steps)).encode()).hexdigest()[:16]
