"""Gathers what the chat may say about one epoch of an analysis."""

from functools import cache, partial
from typing import TYPE_CHECKING

from sleepreview.domain.stage import Stage
from sleepreview.explain.facts import Doubts, EpochFacts

if TYPE_CHECKING:
    from sleepreview.analysis.pipeline import Analysis

_NEIGHBOURS_EACH_SIDE = 3


def epoch_facts(
    analysis: "Analysis", index: int, scored: Stage = Stage.UNSCORED, doubts: Doubts | None = None
) -> EpochFacts:
    """Quick: a what-if is only worked out when it is asked for."""
    staging = analysis.staging
    near = range(index - _NEIGHBOURS_EACH_SIDE, index + _NEIGHBOURS_EACH_SIDE + 1)
    count = len(staging.hypnogram)
    return EpochFacts(
        trace=staging.traces[index],
        before=staging.traces[index - 1] if index else None,
        neighbours={at: staging.hypnogram[at] for at in near if 0 <= at < count and at != index},
        events=analysis.events,
        why_not=cache(partial(analysis.why_not, index)),
        what_if=cache(partial(analysis.what_if, index)),
        # The published method's limits are not the profile's, and its trace states them all.
        limits={} if analysis.method == "published" else analysis.profile.limits.model_dump(),
        not_sought=tuple(analysis.failures),
        scored=scored,
        doubts=doubts,
    )
