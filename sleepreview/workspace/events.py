"""Every event of the night, from wherever it came, and a person's edits to them."""

import math
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from sleepreview.domain.events import Event, Events, Kind, default_id, kind_name
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import index_at
from sleepreview.review.event_edits import Corrected, EventEdit, EventOrigin, prefixed
from sleepreview.review.log import Log
from sleepreview.review.scorings import IMPORTED_PREFIX, Part
from sleepreview.workspace.access import Access
from sleepreview.workspace.scorings import ScoringSet
from sleepreview.workspace.signal import Signal

_FILE_PREFIX = "file"
_NONE = Events()


class EventSet:
    """Detected events keep the ids that traces use. Others get a prefix, such as their layer."""

    def __init__(self, recording: Recording, scorings: ScoringSet, log: Log, access: Access):
        self.changed: Signal[[]] = Signal()
        self.selection_changed: Signal[[]] = Signal()
        self.sources_changed: Signal[[]] = Signal()
        """For the workspace, which brings everything else up to date and then emits `changed`."""
        self._duration_s = recording.duration_s
        self._scorings = scorings
        self._log = log
        self._access = access
        self._annotations = prefixed(_without_stages(recording.annotations), _FILE_PREFIX)
        self._detected = _NONE
        self._layers: dict[str, Events] = {}
        self._sources: list[Events] = []
        self._corrected = Corrected(_NONE)
        self._edits: Mapping[str, EventEdit] | None = None
        self._all = self._uncovered = _NONE
        self._selected_id = ""
        self._highlighted: frozenset[str] = frozenset()

    @property
    def all(self) -> Events:
        if self._access.hidden:
            return self._uncovered
        active = self._scorings.active
        sources = [self._detected, active.base_events, self._annotations, *self._layers.values()]
        sources = [source for source in sources if source]
        if list(map(id, sources)) != list(map(id, self._sources)):
            self._sources, self._corrected, self._edits = sources, Corrected(_merged(sources)), None
        if active.event_edits is not self._edits:
            self._edits, self._all = active.event_edits, self._corrected.under(active.event_edits)
        return self._all

    def origin(self, event_id: str) -> EventOrigin:
        edit = self._scorings.active.event_edits.get(event_id)
        return EventOrigin.PERSON if edit else self._found_origin(event_id)

    def set_detected(self, events: Events | None) -> None:
        self._detected = _NONE if events is None else events

    def uncover(self, events: Events = _NONE) -> None:
        """Show these, and no others, during practice: the waves behind an answer just given."""
        self._uncovered = events
        self.sources_changed.emit()

    def set_proposals(self, layer: str, events: Events) -> None:
        """Offer events for the user to accept, move or reject. Their ids become `layer:id`."""
        self._layers[layer] = prefixed(events, layer)
        self.sources_changed.emit()

    def proposals(self, layer: str) -> Events:
        """Those that have been neither accepted nor rejected."""
        offered, shown = self._layers.get(layer, _NONE), self.all
        still_open = (shown.get(event.id) is event for event in offered)
        return offered.where(np.fromiter(still_open, bool, len(offered)))

    def add(
        self,
        kind: str,
        onset_s: float,
        duration_s: float,
        channel: str = "",
        subtype: str = "",
        properties: Mapping[str, float] | None = None,
    ) -> str:
        """Draw an event. Returns its id, which is empty if it was refused."""
        event = Event(kind, onset_s, duration_s, channel, self._log.who, subtype, properties or {})
        event = self._within_night(event)
        if (practice := self._access.practice) and practice.on_event:
            practice.on_event(event)
            return ""
        event = replace(event, id=f"drawn-{secrets.token_hex(3)}:{default_id(kind, onset_s)}")
        edit = EventEdit(EventOrigin.PERSON, None, event)
        return event.id if self._write("Added", event, {event.id: edit}) else ""

    def add_imported(self, name: str, events: Events) -> bool:
        """Add a file's events to the active scoring. Added again, they do not double."""
        edits = [EventEdit(EventOrigin.IMPORTED, None, e) for e in prefixed(events, f"from {name}")]
        values = {edit.now.id: edit.to_json() for edit in edits if edit.now}
        return self._scorings.write(f"Added the events of {name}", Part.EVENT, values, None)

    def move(
        self,
        event_id: str,
        onset_s: float,
        duration_s: float,
        properties: Mapping[str, float] | None = None,
    ) -> bool:
        """What was measured at its old place gives way to `properties`."""
        event = self.all.get(event_id)
        if event is None:
            return False
        moved = self._within_night(replace(event, onset_s=onset_s, duration_s=duration_s))
        if moved == event:
            return True
        overlaps = moved.onset_s < event.end_s and event.onset_s < moved.end_s
        # Trimming a desaturation leaves it the same fall, and the indices go by its depth.
        if not (event.kind == Kind.DESATURATION and overlaps):
            moved = replace(moved, properties=properties or {})
        return self._write("Moved", moved, {event_id: self._edit(event, moved)})

    def change(
        self,
        event_id: str,
        *,
        kind: str | None = None,
        channel: str | None = None,
        subtype: str | None = None,
    ) -> bool:
        event = self.all.get(event_id)
        if event is None:
            return False
        if kind not in (None, event.kind) and subtype is None:
            subtype = ""
        new = replace(
            event,
            kind=kind or event.kind,
            channel=event.channel if channel is None else channel,
            subtype=event.subtype if subtype is None else subtype,
        )
        return new == event or self._write("Changed", new, {event_id: self._edit(event, new)})

    def delete(self, *event_ids: str) -> bool:
        """For a proposal, this is its rejection."""
        events = [event for event in map(self.all.get, event_ids) if event]
        if not events:
            return False
        verb = "Rejected" if self.origin(events[0].id) is EventOrigin.PROPOSED else "Deleted"
        return self._write(verb, events[0], {e.id: self._edit(e, None) for e in events})

    def accept(self, *event_ids: str) -> bool:
        """Make events the user's own: they are stored, exported, and seen by the rules."""
        events = [event for event in map(self.all.get, event_ids) if event]
        edits = {event.id: self._edit(event, event) for event in events}
        return bool(events) and self._write("Accepted", events[0], edits)

    @property
    def selected(self) -> Event | None:
        return self.all.get(self._selected_id) if self._selected_id else None

    def select(self, event_id: str | None) -> None:
        if (event_id or "") != self._selected_id:
            self._selected_id = event_id or ""
            self.selection_changed.emit()

    @property
    def highlighted(self) -> frozenset[str]:
        return frozenset() if self._access.hidden and not self._uncovered else self._highlighted

    def highlight(self, event_ids: Iterable[str]) -> None:
        if (wanted := frozenset(event_ids)) != self._highlighted:
            self._highlighted = wanted
            self.selection_changed.emit()

    def _found_origin(self, event_id: str) -> EventOrigin:
        prefix = event_id.partition(":")[0]
        if prefix in (IMPORTED_PREFIX, _FILE_PREFIX):
            return EventOrigin.IMPORTED
        proposed = any(event_id.startswith(f"{layer}:") for layer in self._layers)
        return EventOrigin.PROPOSED if proposed else EventOrigin.DETECTED

    def _edit(self, event: Event, now: Event | None) -> EventEdit:
        earlier = self._scorings.active.event_edits.get(event.id)
        first = earlier or EventEdit(self._found_origin(event.id), event, None)
        return replace(first, now=now and replace(now, source=self._log.who))

    def _write(self, verb: str, first: Event, edits: Mapping[str, EventEdit]) -> bool:
        index = index_at(max(first.onset_s, 0.0))
        text = f"Epoch {index + 1}: {verb.lower()} {kind_name(first.kind)}"
        if len(edits) > 1:
            text = f"{verb} {len(edits)} events"
        values = {key: e.to_json() if e.was or e.now else None for key, e in edits.items()}
        return self._scorings.write(text, Part.EVENT, values, index)

    def _within_night(self, event: Event) -> Event:
        if not math.isfinite(event.end_s):
            raise ValueError("an event needs a finite onset and duration")
        edges = sorted(min(max(t, 0.0), self._duration_s) for t in (event.onset_s, event.end_s))
        if edges == [event.onset_s, event.end_s]:
            return event
        return replace(event, onset_s=edges[0], duration_s=edges[1] - edges[0])


def is_stage(annotation: Event) -> bool:
    return annotation.kind.lower().startswith("sleep stage")


def _merged(sources: list[Events]) -> Events:
    return sources[0] if len(sources) == 1 else Events(chain(*sources))


def _without_stages(annotations: Events) -> Events:
    """Stages that a recording carries are a scoring to import, and would cover every page."""
    keep = (not is_stage(event) for event in annotations)
    return annotations.where(np.fromiter(keep, bool, len(annotations)))
