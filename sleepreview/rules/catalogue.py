"""Every rule that a trace can name, with its wording and its source."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import Stage
from sleepreview.domain.trace import Origin
from sleepreview.rules import published, with_model
from sleepreview.rules.order import RULES


@dataclass(frozen=True)
class RuleInfo:
    """`stage` is unscored for a rule that gives no stage, or any. `source` is Python text."""

    id: str
    stage: Stage
    origin: Origin
    summary: str
    function: Callable[..., Any] | None = None

    @property
    def source(self) -> str:
        return inspect.cleandoc(f"\n{inspect.getsource(self.function)}") if self.function else ""


def rule_info(rule_id: str) -> RuleInfo:
    try:
        return _by_id()[rule_id]
    except KeyError:
        raise InputError(rule_id, "is not a rule", "See the manual's list of rules.") from None


def all_rules() -> tuple[RuleInfo, ...]:
    """The AASM engine's in the order in which they are tried, and then the other methods'."""
    return tuple(_by_id().values())


@cache
def _by_id() -> dict[str, RuleInfo]:
    functions: list[tuple[str, Stage, Origin, Callable[..., Any]]] = [
        *((rule.id, rule.stage, rule.origin, rule.conditions) for rule in RULES),
        *(
            (name, published.PUBLISHED_STAGES[name], published.PUBLISHED_ORIGINS[name], function)
            for name, function in published.PUBLISHED_RULES.items()
        ),
    ]
    listed = [
        RuleInfo(name, stage, origin, " ".join((function.__doc__ or "").split()), function)
        for name, stage, origin, function in functions
    ]
    listed += [
        RuleInfo(n, Stage.UNSCORED, Origin.MODEL, s) for n, s in with_model.SUMMARIES.items()
    ]
    return {info.id: info for info in listed}
