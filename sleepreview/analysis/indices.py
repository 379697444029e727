"""A night's indices from its scoring, with detectors for whatever the scoring left out."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from sleepreview.domain.arrays import Bools
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage, epoch_count, index_at
from sleepreview.measures.indices import Indices, night_indices
from sleepreview.measures.scored_kinds import GROUPS, scored_groups

if TYPE_CHECKING:
    from sleepreview.detectors.breathing.settings import BreathingSettings
    from sleepreview.domain.opinion import Opinion

SCORED, DETECTED = "scored", "detected"
RULE_NAMESPACE, RULE_KEY = "breathing", "hypopnea-rule-1"
"""Where a review keeps the hypopnea rule that was chosen for its night."""


@dataclass(frozen=True, eq=False)
class NightIndices:
    """`events` are those that were counted, and `sources` say where each of `GROUPS` came from."""

    indices: Indices
    events: Events
    sources: dict[str, str | None]


def indices_of(
    scoring: Scoring,
    recording: Recording | None = None,
    *,
    settings: "BreathingSettings | None" = None,
    with_wake: bool = False,
    imported: Events | None = None,
    decided: Events | None = None,
    span: Span | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> NightIndices:
    """A scored group is never mixed with detected events. A missing sensor gives None.

    A review may be half done, so for one give its `imported` events, and those that a person has
    `decided` on, as they were proposed. The proposals that are still open then count too.
    """
    scored = scored_groups(scoring.events if imported is None else imported)
    if span is not None:
        scoring = replace(scoring, hypnogram=_within(scoring.hypnogram, span))
    detection = _Detection(scoring.events, None if imported is None else decided or Events())
    if recording is not None and scoring.hypnogram.mask(Stage.SLEEP).any():
        progress = progress or Progress()
        if "arousals" not in scored:
            detection.add_arousals(recording, span, use_cache, progress.part(0, 0.7))
        missing = [g for g in GROUPS if g not in (*scored, "arousals")]
        if missing:
            from sleepreview.analysis.breathing import KINDS, detect_breathing

            has_arousals = "arousals" in scored or Kind.AROUSAL in detection.searched
            kinds = [kind for group in missing for kind in GROUPS[group] if kind in KINDS]
            found = detect_breathing(
                recording,
                hypnogram=scoring.hypnogram,
                arousals=detection.events.of_kind(Kind.AROUSAL) if has_arousals else None,
                settings=settings,
                kinds=kinds,
                span=span,
                use_cache=use_cache,
                progress=progress.part(0.7, 1),
            )
            for kind in kinds:
                if kind in found.uncountable:
                    detection.failures[kind] = found.uncountable[kind]
                else:
                    detection.take(kind, found.events, found.searched[kind])
            detection.notes += found.warnings if Kind.APNEA in kinds else ()
    return detection.result(scoring, with_wake)


def heard_epochs(opinion: "Opinion") -> Bools:
    return np.asarray(np.isfinite(opinion.probabilities[:, 0]))


class _Detection:
    def __init__(self, events: Events, decided: Events | None) -> None:
        self.events = events
        self._own = Events() if decided is None else events
        self._settled = self._own + (decided or ())
        self._open: set[str] = set()
        self.searched: dict[str, Bools] = {}
        self.failures: dict[str, str] = {}
        self.notes: tuple[str, ...] = ()

    def take(self, kind: str, found: Events, searched: Bools) -> None:
        """Beside a review's own events, but in place of the few that a file may have."""
        group = next(name for name, kinds in GROUPS.items() if kind in kinds)
        settled = self._settled.of_kind(*GROUPS[group])
        fresh = [e for e in found.of_kind(kind) if not settled.overlapping(e.onset_s, e.end_s)]
        others = (event for event in self.events if event.kind != kind)
        self.events = Events([*others, *self._own.of_kind(kind), *fresh])
        self._open |= {group} if fresh or not settled else set()
        self.searched[kind] = searched

    def add_arousals(
        self, recording: Recording, span: Span | None, use_cache: bool, progress: Progress
    ) -> None:
        from sleepreview.analysis.deep_arousals import detect_deep_arousals

        try:
            deep = detect_deep_arousals(
                recording, span=span, use_cache=use_cache, progress=progress
            )
        except Unavailable as error:
            self.failures[Kind.AROUSAL] = str(error)
        else:
            self.take(Kind.AROUSAL, deep.events, heard_epochs(deep.opinion))

    def result(self, scoring: Scoring, with_wake: bool) -> NightIndices:
        indices = night_indices(
            replace(scoring, events=self.events),
            searched=self.searched,
            failures=self.failures,
            with_wake=with_wake,
        )
        sources: dict[str, str | None] = dict.fromkeys(GROUPS)
        for group, kinds in GROUPS.items():
            if group in self._open:
                sources[group] = DETECTED
            elif kinds[0] in self.searched or group in scored_groups(self.events):
                sources[group] = SCORED
        return NightIndices(
            replace(indices, notes=indices.notes + self.notes), self.events, sources
        )


def _within(hypnogram: Hypnogram, span: Span) -> Hypnogram:
    inside = range(index_at(span.start_s), epoch_count(min(span.stop_s, EPOCH_S * len(hypnogram))))
    return Hypnogram(tuple(s if i in inside else Stage.UNSCORED for i, s in enumerate(hypnogram)))
