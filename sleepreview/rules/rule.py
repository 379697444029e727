"""What a scoring rule is: a function that yields its conditions, all of which must hold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from sleepreview.domain.stage import Stage
from sleepreview.domain.trace import Origin
from sleepreview.rules.epoch import Epoch
from sleepreview.rules.findings import Finding
from sleepreview.rules.limits import Limits

Findings = Iterator[Finding]
Conditions = Callable[[Epoch, Limits], Findings]


@dataclass(frozen=True)
class Rule:
    """Ids are stored in result files, so an id never changes its meaning."""

    id: str
    stage: Stage
    origin: Origin
    conditions: Conditions

    def holds(self, epoch: Epoch, limits: Limits) -> bool:
        return all(finding.met for finding in self.conditions(epoch, limits))

    def findings(self, epoch: Epoch, limits: Limits) -> list[Finding] | None:
        """None where the rule does not apply."""
        found = []
        for finding in self.conditions(epoch, limits):
            if finding.precondition and not finding.met:
                return None
            found.append(finding)
        return found


def rule(rule_id: str, stage: Stage) -> Callable[[Conditions], Rule]:
    """A rule of the AASM manual."""
    return lambda conditions: Rule(rule_id, stage, Origin.MANUAL, conditions)


def our_rule(rule_id: str, stage: Stage) -> Callable[[Conditions], Rule]:
    """A rule of ours, for where the manual leaves room or a channel is missing."""
    return lambda conditions: Rule(rule_id, stage, Origin.OURS, conditions)
