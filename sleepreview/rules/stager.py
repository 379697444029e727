"""Applies the rules to a night, and again to just the epochs that a changed event can reach."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from sleepreview.detectors.attributes import NightAttributes
from sleepreview.domain.events import Events
from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, Stage, index_at
from sleepreview.domain.trace import Step
from sleepreview.rules.epoch import STAGES_REMEMBERED, Epoch
from sleepreview.rules.findings import Finding
from sleepreview.rules.limits import Limits
from sleepreview.rules.order import RULES
from sleepreview.rules.rule import Rule
from sleepreview.rules.signs import LOOK_AHEAD_S, LOOK_BACK_S, Evidence


class Stager:
    """`deciding` is each epoch's rule. `leanings` has a column a stage, from the margins alone."""

    def __init__(self, night: NightAttributes, events: Events, limits: Limits) -> None:
        self.night, self.events, self.limits = night, events, limits
        count = len(night.has_eeg)
        self._evidence: list[Evidence | None] = [None] * count
        self.stages = [Stage.UNSCORED] * count
        self.deciding = [RULES[0]] * count
        self.leanings = np.zeros((count, len(AASM_STAGES)))
        self._consulted = np.zeros((count, 2), int)
        """The first and last epoch whose evidence each decision read."""
        self._stage(range(count))

    def with_events(self, events: Events) -> "Stager":
        new = self._copy()
        new.events = events
        touched = _touched(self.events, events, len(self.stages))
        stale = np.zeros(len(self.stages), bool)
        for index in touched:
            new._evidence[index] = None
            stale |= (self._consulted[:, 0] <= index) & (self._consulted[:, 1] >= index)
        new._stage(np.flatnonzero(stale).tolist())
        return new

    def with_limits(self, limits: Limits) -> "Stager":
        new = self._copy()
        new.limits = limits
        new._stage(range(len(self.stages)))
        return new

    def epoch(self, index: int) -> Epoch:
        previous = self.stages[index - 1] if index else Stage.UNSCORED
        evidence = self._evidence_at(index)
        return Epoch(
            index, evidence, previous, self.night, self._evidence_at, self.stages, self._stage_of
        )

    def decide(self, epoch: Epoch) -> Rule:
        return next(rule for rule in RULES if rule.holds(epoch, self.limits))

    def steps(self, index: int) -> tuple[Step, ...]:
        """The rules that applied, up to the one that decided."""
        epoch, tried = self.epoch(index), RULES[: RULES.index(self.deciding[index]) + 1]
        applied = ((rule, rule.findings(epoch, self.limits)) for rule in tried)
        return tuple(_step(rule, findings) for rule, findings in applied if findings is not None)

    def steps_for(self, index: int, stage: Stage) -> tuple[Step, ...]:
        """Every rule of a stage on this epoch, also those that do not apply or came too late."""
        epoch = self.epoch(index)
        rules = (rule for rule in RULES if rule.stage is stage)
        return tuple(_step(rule, list(rule.conditions(epoch, self.limits))) for rule in rules)

    def _copy(self) -> "Stager":
        new = copy(self)
        new._evidence, new.stages = list(self._evidence), list(self.stages)
        new.deciding, new.leanings = list(self.deciding), self.leanings.copy()
        new._consulted = self._consulted.copy()
        return new

    def _stage(self, stale: Iterable[int]) -> None:
        """A stage that changes makes the epochs that can see it stale too."""
        stale, until = set(stale), -1
        for index in range(max(0, min(stale, default=len(self.stages))), len(self.stages)):
            if index in stale or index <= until:
                rule = self._weigh_and_note(index)
                if rule.stage is not self.stages[index]:
                    until = index + STAGES_REMEMBERED
                self.stages[index], self.deciding[index] = rule.stage, rule

    def _weigh_and_note(self, index: int) -> Rule:
        consulted = [index]

        def noting(other: int) -> Evidence:
            consulted.append(other)
            return self._evidence_at(other)

        rule = self._weigh(replace(self.epoch(index), evidence_at=noting))
        self._consulted[index] = min(consulted), max(consulted)
        return rule

    def _weigh(self, epoch: Epoch) -> Rule:
        """Decide, and share out the belief: each rule takes its part of what the earlier left."""
        deciding, left = None, 1.0
        leanings = dict.fromkeys(Stage, 0.0)
        for rule in RULES:
            findings = rule.findings(epoch, self.limits)
            if findings is None:
                continue
            if deciding is None and all(finding.met for finding in findings):
                deciding = rule
            taken = left * min(finding.belief for finding in findings)
            leanings[rule.stage] += taken
            left -= taken
            if deciding and left < 0.02:
                break
        self.leanings[epoch.index] = [leanings[stage] for stage in AASM_STAGES]
        return deciding or RULES[-1]

    def _stage_of(self, epoch: Epoch) -> Stage:
        return self.decide(epoch).stage

    def _evidence_at(self, index: int) -> Evidence:
        evidence = self._evidence[index]
        if evidence is None:
            start_s = index * EPOCH_S
            seen = self.events.overlapping(start_s - LOOK_BACK_S, start_s + EPOCH_S + LOOK_AHEAD_S)
            evidence = self._evidence[index] = Evidence(index, seen)
        return evidence


def _step(rule: Rule, findings: Sequence[Finding]) -> Step:
    checks = tuple(finding.check() for finding in findings)
    return Step(rule.stage, rule.id, all(c.met for c in checks), rule.origin, checks)


def _touched(old: Events, new: Events, count: int) -> set[int]:
    """The epochs whose evidence holds an event that is in only one of the two."""
    return {
        index
        for event in old.differing(new)
        for index in range(
            max(0, index_at(event.onset_s - LOOK_AHEAD_S) - 1),
            min(count, index_at(event.end_s + LOOK_BACK_S) + 1),
        )
    }
