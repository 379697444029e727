"""The open night's breathing and leg proposals, their links, and the indices that count them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from sleepreview.analysis.indices import (
    DETECTED,
    RULE_KEY,
    RULE_NAMESPACE,
    SCORED,
    NightIndices,
    heard_epochs,
)
from sleepreview.domain.arrays import Bools
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage, index_at
from sleepreview.domain.trace import Check
from sleepreview.explain.event_reasons import event_reasons
from sleepreview.measures.coupling import couple
from sleepreview.measures.indices import night_indices
from sleepreview.measures.scored_kinds import GROUPS, scored_groups
from sleepreview.review.event_edits import EventOrigin
from sleepreview.workspace import arousal_proposals
from sleepreview.workspace.event_tally import Tally
from sleepreview.workspace.jumps import JumpFilter
from sleepreview.workspace.signal import Signal
from sleepreview.workspace.workspace import Workspace

if TYPE_CHECKING:
    from sleepreview.analysis.breathing import Breathing

LAYER = "breathing"
HYPOPNEA_RULES = {"3": "3% fall or arousal", "4": "4% fall"}
_AROUSALS = "arousals"


class NightEvents:
    """`update` brings proposals and links up to date. The window calls it after a pause."""

    def __init__(self, workspace: Workspace) -> None:
        self.changed: Signal[[]] = Signal()
        self.counts_proposals = True
        self.found: Breathing | None = None
        self._workspace = workspace
        self._offered = Events()
        self._updated_for: tuple[object, ...] = ()
        self._imported: tuple[object, object, list[str]] = None, None, []
        self._last: tuple[Breathing, object, Breathing] | None = None
        workspace.recording_changed.connect(self.withdraw)

    @property
    def rule(self) -> str:
        usual = self.found.settings.hypopnea.rule if self.found else "3"
        chosen = self._workspace.values.get(RULE_NAMESPACE, RULE_KEY)
        return chosen if isinstance(chosen, str) and chosen in HYPOPNEA_RULES else usual

    def choose_rule(self, rule: str) -> None:
        if rule != self.rule:
            text = f"Chose the hypopnea rule: {HYPOPNEA_RULES[rule]}"
            self._workspace.values.put(RULE_NAMESPACE, RULE_KEY, rule, text=text)
        self.update()

    def count_proposals(self, wanted: bool) -> None:
        self.counts_proposals = wanted
        self.changed.emit()

    def offer(self, found: "Breathing", *, update: bool = True) -> None:
        self.found = found
        title = "Proposed breathing events and leg movements"
        self._workspace.jumps.register(JumpFilter(LAYER, title, self._epochs_with_proposals))
        if update:
            self.update()

    def withdraw(self) -> None:
        """What the person has accepted or moved stays."""
        self.found = None
        self._propose(Events())
        self.changed.emit()

    def update(self) -> None:
        for _ in self.updating():
            pass

    def updating(self) -> Iterator[None]:
        """`update` in steps, between which a window can answer keys. Start anew after an edit."""
        workspace = self._workspace
        if not workspace.concealed and self._inputs() != self._updated_for:
            if found := self._judged():
                events = found.events
                yield
                self._propose(self._not_yet_scored(events))
                yield
            shown = Events(chain(*(t.scored + t.proposed for t in self.tallies().values())))
            if (links := couple(shown).links) != (workspace.layers.links.get(LAYER) or ()):
                workspace.layers.links.set(LAYER, links)
            self._updated_for = self._inputs()
            yield
        self.changed.emit()

    def open_ids(self, kind: str) -> list[str]:
        return [event.id for event in self._workspace.events.proposals(LAYER).of_kind(kind)]

    def reasons(self, event: Event) -> tuple[Check, ...]:
        ours = self.found is not None and event.id.startswith(f"{LAYER}:")
        return event_reasons(event, self.found.settings) if self.found and ours else ()

    @property
    def staged_by_program(self) -> bool:
        """Until somebody has scored an epoch, the program's stages stand in."""
        workspace = self._workspace
        return workspace.analysis is not None and not workspace.hypnogram.scored().any()

    def tallies(self) -> dict[str, Tally]:
        found = None if self._workspace.concealed else self._judged()
        offered = self._workspace.events.proposals(LAYER)
        searched, failures = (found.searched, dict(found.uncountable)) if found else ({}, {})
        return {
            group: self._arousals()
            if group == _AROUSALS
            else self._tally(group, offered, searched, failures)
            for group in GROUPS
        }

    def indices(self) -> NightIndices:
        tallies = self.tallies()
        events = Events(chain(*(tally.counted for tally in tallies.values())))
        scoring = self._workspace.scorings.active.as_scoring()
        indices = night_indices(
            replace(scoring, hypnogram=self._hypnogram, events=events),
            searched={k: mask for t in tallies.values() for k, mask in t.searched.items()},
            failures={k: why for t in tallies.values() for k, why in t.failures.items()},
        )
        sources: dict[str, str | None] = dict.fromkeys(GROUPS)
        for group, tally in tallies.items():
            if tally.counts_proposed and (tally.proposed or (tally.searched and not tally.scored)):
                sources[group] = DETECTED
            elif tally.searched or group in scored_groups(events):
                sources[group] = SCORED
        if tallies["breathing events"].searched and (found := self._judged()):
            indices = replace(indices, notes=indices.notes + found.warnings)
        return NightIndices(indices, events, sources)

    @property
    def _hypnogram(self) -> Hypnogram:
        analysis = self._workspace.analysis
        by_program = analysis is not None and self.staged_by_program
        return analysis.staging.hypnogram if analysis and by_program else self._workspace.hypnogram

    @property
    def _wake(self) -> bytes:
        return self._hypnogram.mask(Stage.W).tobytes()

    def _inputs(self) -> tuple[object, ...]:
        """Most stage keys change none of these, and a severe night takes a while to couple."""
        workspace, active = self._workspace, self._workspace.scorings.active
        opinion = workspace.layers.opinions.get(arousal_proposals.WAKE)
        events = workspace.events.all, active.event_edits, active.base_events
        return self.found, self._wake, self.rule, opinion, workspace.analysis, *events

    def _judged(self) -> "Breathing | None":
        """With today's stages, arousals and rule."""
        if self.found is None:
            return None
        tally = self._arousals(count_proposals=True)
        arousals = tally.counted if tally.searched or tally.scored else None
        now = self._wake, arousals, self.rule
        last = self._last if self._last and self._last[0] is self.found else None
        if last is None or last[1] != now:
            settings = self.found.settings.with_rule(self.rule)
            judged = replace(
                self.found, hypnogram=self._hypnogram, arousals=arousals, settings=settings
            )
            last = self._last = self.found, now, judged
        return last[2]

    def _arousals(self, *, count_proposals: bool = False) -> Tally:
        """The deep detector's proposals, or until it has run those of the staging rules."""
        events, analysis = self._workspace.events, self._workspace.analysis
        proposed, searched = Events(), {}
        if opinion := self._workspace.layers.opinions.get(arousal_proposals.WAKE):
            proposed = events.proposals(arousal_proposals.LAYER)
            searched = {Kind.AROUSAL.value: heard_epochs(opinion)}
        elif analysis and Kind.AROUSAL not in analysis.failures:
            detected = analysis.events.of_kind(Kind.AROUSAL)
            proposed = Events(e for e in detected if events.origin(e.id) is EventOrigin.DETECTED)
            staged = analysis.staging.hypnogram.scored()
            searched = {Kind.AROUSAL.value: staged} if analysis.method != "published" else {}
        scored = self._workspace.scorings.active.events.of_kind(Kind.AROUSAL)
        proposed = proposed.where(~scored.any_overlapping(proposed.onset_s, proposed.end_s))
        return self._tally(_AROUSALS, proposed, searched, {}, count_proposals)

    def _tally(
        self,
        group: str,
        proposed: Events,
        searched: dict[str, Bools],
        failures: dict[str, str],
        count_proposals: bool = False,
    ) -> Tally:
        kinds, active = GROUPS[group], self._workspace.scorings.active
        scored, proposed = active.events.of_kind(*kinds), proposed.of_kind(*kinds)
        origins = Counter(self._origin(event) for event in scored)
        if group in self._imported_groups():
            return Tally(scored, proposed, origins, False, {}, {})
        counts = count_proposals or self.counts_proposals
        searched = {k: m for k, m in searched.items() if k in kinds and (counts or not proposed)}
        # What a person marked by hand stands, though the detector could not run.
        failures = {k: why for k, why in failures.items() if k in kinds and k not in scored.kinds}
        return Tally(scored, proposed, origins, counts, searched, failures)

    def _imported_groups(self) -> list[str]:
        active = self._workspace.scorings.active
        if (
            self._imported[0] is not active.event_edits
            or self._imported[1] is not active.base_events
        ):
            imported = Events(e for e in active.events if self._origin(e) == "imported")
            self._imported = active.event_edits, active.base_events, scored_groups(imported)
        return self._imported[2]

    def _origin(self, event: Event) -> str:
        edit = self._workspace.scorings.active.event_edits.get(event.id)
        if edit is None or edit.origin is EventOrigin.IMPORTED:
            return "imported"
        return "drawn" if edit.origin is EventOrigin.PERSON else "accepted"

    def _not_yet_scored(self, found: Events) -> Events:
        """An event that the scoring has already, by whatever name, is not proposed again."""
        kept: list[Event] = []
        for kinds in GROUPS.values():
            scored = self._workspace.scorings.active.events.of_kind(*kinds)
            ours = found.of_kind(*kinds)
            touched = scored.any_overlapping(ours.onset_s, ours.end_s)
            kept += ours.where(~touched)
            kept += (event for event in ours.where(touched) if not _has(scored, event))
        return Events(kept)

    def _propose(self, events: Events) -> None:
        if events != self._offered:
            self._offered = events
            self._workspace.events.set_proposals(LAYER, events)

    def _epochs_with_proposals(self) -> list[int]:
        onsets_s = self._workspace.events.proposals(LAYER).onset_s
        return sorted(set(map(index_at, onsets_s)))


def _has(scored: Events, event: Event) -> bool:
    """An accepted proposal stays on offer, so that undoing shows it again at once."""
    others = scored.overlapping(event.onset_s, event.end_s)
    return any(
        not other.id.startswith(f"{LAYER}:")
        or (other.kind != event.kind and other.id != f"{LAYER}:{event.id}")
        for other in others
    )


# Each lives for as long as its workspace's signals hold it.
_OPEN: WeakValueDictionary[int, NightEvents] = WeakValueDictionary()


def events_of(workspace: Workspace) -> NightEvents:
    night = _OPEN.get(id(workspace))
    if night is None:
        night = _OPEN[id(workspace)] = NightEvents(workspace)
    return night


def indices_in(workspace: Workspace) -> NightIndices:
    """As the Indices pane shows them. All unknown during practice."""
    night = events_of(workspace)
    night.update()
    return night.indices()
