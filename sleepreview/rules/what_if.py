"""What would give an epoch another stage: the smallest change of its events, tried for real."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sleepreview.domain.events import Event, Events
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.domain.trace import WhatIf
from sleepreview.domain.wording import capitalised
from sleepreview.rules.epoch import Epoch
from sleepreview.rules.findings import Change
from sleepreview.rules.order import RULES
from sleepreview.rules.rule import Rule
from sleepreview.rules.signs import Evidence
from sleepreview.rules.stager import Stager

_MOST_CHANGES = 8
_MOST_TRIALS = 3
"""A trial restages the surroundings, since a change may reach this epoch by way of a neighbour."""


class _Plan(NamedTuple):
    changes: tuple[Change, ...]
    events: tuple[Event, ...]

    @property
    def size_s(self) -> float:
        return sum(change.size_s + 1 for change in self.changes)


def what_if(stager: Stager, index: int, stage: Stage) -> WhatIf:
    now = stager.stages[index]
    if now is stage:
        return WhatIf(index, stage, True, f"It is {stage} already.", stager.deciding[index].id)
    if now is Stage.UNSCORED or stage not in AASM_STAGES:
        why = "the epoch has no EEG that was analysed" if now is Stage.UNSCORED else "not a stage"
        return WhatIf(index, stage, False, f"No change of events gives {stage}: {why}.")
    epoch = stager.epoch(index)
    plans = [_plan(stager, epoch, rule) for rule in RULES if rule.stage is stage]
    for plan in sorted(filter(None, plans), key=lambda plan: plan.size_s)[:_MOST_TRIALS]:
        add, remove = _difference(epoch.evidence.events, plan.events)
        tried = stager.with_events(stager.events.edited(add=add, remove=remove))
        if tried.stages[index] is stage:
            text = _sentence(plan.changes)
            return WhatIf(index, stage, True, text, tried.deciding[index].id, add, remove)
    text = f"No change within this epoch alone gives {stage}: it depends on the epochs around it."
    return WhatIf(index, stage, False, text)


def _plan(stager: Stager, epoch: Epoch, goal: Rule) -> _Plan | None:
    """Meet the rule's conditions one by one, then break each earlier rule that still holds."""
    changes: list[Change] = []
    while (deciding := stager.decide(epoch)).stage is not goal.stage:
        options = list(_options(stager, epoch, goal, deciding))
        if not options or len(changes) == _MOST_CHANGES:
            return None
        changes.append(min(options, key=lambda change: change.size_s))
        epoch = _changed(epoch, changes[-1])
    return _Plan(tuple(changes), epoch.evidence.events)


def _options(stager: Stager, epoch: Epoch, goal: Rule, deciding: Rule) -> Iterator[Change]:
    unmet = [finding for finding in goal.conditions(epoch, stager.limits) if not finding.met]
    if unmet:
        reversals = [finding.reversal() for finding in unmet]
        if all(reversals):
            yield from filter(None, reversals[:1])
        return
    for finding in deciding.conditions(epoch, stager.limits):
        change = finding.reversal()
        if change and goal.holds(_changed(epoch, change), stager.limits):
            yield change


def _changed(epoch: Epoch, change: Change) -> Epoch:
    kept = (event for event in epoch.evidence.events if event.id not in change.remove)
    return replace(epoch, evidence=Evidence(epoch.index, Events([*kept, *change.add])))


def _difference(
    before: tuple[Event, ...], after: tuple[Event, ...]
) -> tuple[tuple[Event, ...], tuple[str, ...]]:
    old, new = ({id(event) for event in events} for events in (before, after))
    added = tuple(replace(event, id="") for event in after if id(event) not in old)
    return added, tuple(event.id for event in before if id(event) not in new)


def _sentence(changes: tuple[Change, ...]) -> str:
    sizes_s: dict[str, float] = {}
    for change in changes:
        sizes_s[change.text] = sizes_s.get(change.text, 0.0) + change.size_s
    *others, last = (text.format(f"{size_s:.1f}") for text, size_s in sizes_s.items())
    text = f"{', '.join(others)}, and {last}" if others else last
    return f"{capitalised(text)}."
