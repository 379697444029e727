"""Which epoch a student is asked about next."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from random import Random

from sleepreview.domain.events import Event
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.trace import Origin
from sleepreview.rules.catalogue import rule_info
from sleepreview.workspace.teaching.reference import NO_RULE, Reference

# The manual's rules are what there is to learn. Where the rules and the scorers differ, the
# explanation is weakest.
_OUR_RULE_WEIGHT = 0.3
_NO_RULE_WEIGHT = 0.15


def choose_epoch(
    reference: Reference, free: Sequence[int], wanted_rules: Collection[str], rng: Random
) -> int:
    """One of `wanted_rules` if the night has any left. Else each stage is as likely as another."""
    wanted = [index for index in free if reference.rule_at(index) in wanted_rules]
    groups: dict[tuple[Stage, str], list[int]] = {}
    for index in wanted or free:
        groups.setdefault((reference.hypnogram[index], reference.rule_at(index)), []).append(index)
    totals: dict[Stage, float] = defaultdict(float)
    weights = {key: _weight(key[1]) for key in groups}
    for (stage, _), weight in weights.items():
        totals[stage] += weight
    [key] = rng.choices(list(groups), [w / totals[stage] for (stage, _), w in weights.items()])
    return rng.choice(groups[key])


def choose_epoch_to_mark(
    reference: Reference, kind: str, seen: Collection[int], rng: Random
) -> int | None:
    """An epoch of N2 with such a wave wholly on its page, if possible one that is new."""
    in_n2 = (i for i in reference.fair_indices if reference.hypnogram[i] is Stage.N2)
    holding = [
        index
        for index in in_n2
        if any(
            index * EPOCH_S <= wave.onset_s and wave.end_s <= (index + 1) * EPOCH_S
            for wave in waves_at(reference, kind, index)
        )
    ]
    return rng.choice([i for i in holding if i not in seen] or holding) if holding else None


def waves_at(reference: Reference, kind: str, index: int) -> list[Event]:
    events = reference.events.overlapping(*Span.of_epoch(index))
    return [event for event in events if event.kind == kind]


def _weight(rule: str) -> float:
    if rule == NO_RULE:
        return _NO_RULE_WEIGHT
    return 1.0 if rule_info(rule).origin is Origin.MANUAL else _OUR_RULE_WEIGHT
