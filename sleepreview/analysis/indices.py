"""A night's indices from its scoring, with detectors for whatever the scoring left out."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sleepreview.domain.arrays import Bools
from sleepreview.domain.events import Events, Kind
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.span import Span
from sleepreview.measures.index_names import INDICES
from sleepreview.measures.indices import Indices, night_indices
from sleepreview.measures.scored_kinds import GROUPS, unscored_kinds

SCORED, DETECTED = "scored", "detected"


@dataclass(frozen=True, eq=False)
class NightIndices:
    indices: Indices
    events: Events
    sources: dict[str, str | None]


def indices_of(
    scoring: Scoring,
    recording: Recording | None = None,
    *,
    span: Span | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> NightIndices:
    unscored = unscored_kinds(scoring.events)
    sources = {g: None if kinds[0] in unscored else SCORED for g, kinds in GROUPS.items()}
    return NightIndices(night_indices(scoring), scoring.events, sources)
