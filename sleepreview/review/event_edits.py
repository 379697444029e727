"""A person's changes to events, and how they are laid over events found afresh."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from sleepreview.domain.events import Event, Events
from sleepreview.review.entry import Json

_SAME_EVENT_OVERLAP = 0.5
"""Of the two events' joint length: more than this, and a detector has found the same wave."""


class EventOrigin(StrEnum):
    DETECTED = "detected"
    IMPORTED = "imported"
    PROPOSED = "proposed"
    PERSON = "person"


@dataclass(frozen=True)
class EventEdit:
    """`was` is the event as it came from `origin`, and `now` as the person left it."""

    origin: EventOrigin
    was: Event | None
    now: Event | None

    def to_json(self) -> Json:
        was, now = (event and event_to_json(event) for event in (self.was, self.now))
        return {"origin": self.origin, "was": was, "now": now}

    @classmethod
    def from_json(cls, event_id: str, value: Json) -> "EventEdit":
        was, now = (value[k] and event_from_json(value[k], event_id) for k in ("was", "now"))
        return cls(EventOrigin(value["origin"]), was, now)


def event_to_json(event: Event) -> Json:
    measured = {k: float(v) for k, v in event.properties.items() if math.isfinite(v)}
    rest = {"channel": event.channel, "source": event.source, "subtype": event.subtype}
    return {
        "kind": event.kind,
        "onset_s": float(event.onset_s),
        "duration_s": float(event.duration_s),
        **{name: value for name, value in {**rest, "properties": measured}.items() if value},
    }


def event_from_json(value: Json, event_id: str) -> Event:
    return Event(
        value["kind"],
        value["onset_s"],
        value["duration_s"],
        value.get("channel", ""),
        value.get("source", ""),
        value.get("subtype", ""),
        value.get("properties", {}),
        event_id,
    )


def prefixed(events: Events, prefix: str) -> Events:
    """Events from different places may share an id such as `arousal@61.0`; this parts them."""
    return Events(replace(event, id=f"{prefix}:{event.id}") for event in events)


def same_wave(was: Event, found: Events) -> Event | None:
    """The event among `found` that a correction was about, even if its edges have shifted."""
    if (same := found.get(was.id)) and same.channel == was.channel:
        return same
    layer = _layer(was)
    alike = [
        event
        for event in found.overlapping(was.onset_s, was.end_s)
        if (event.kind, event.channel, _layer(event)) == (was.kind, was.channel, layer)
    ]
    best = max(alike, key=lambda event: _overlap(event, was), default=None)
    return best if best and _overlap(best, was) > _SAME_EVENT_OVERLAP else same


class Corrected:
    """`found` with edits applied. Each update costs only what changed since the last."""

    def __init__(self, found: Events) -> None:
        self.found = self._events = found
        self._matches: dict[Event, Event | None] = {}
        self._applied: dict[str, Event | None] = {}

    def under(self, edits: Mapping[str, EventEdit]) -> Events:
        """The same object as last time, if the edits come to the same."""
        wanted: dict[str, Event | None] = {}
        for edit in edits.values():
            if edit.was is not None and (match := self._match(edit.was)):
                wanted[match.id] = None
        wanted |= {event_id: edit.now for event_id, edit in edits.items() if edit.now}
        changes = {key: self.found.get(key) for key in self._applied.keys() - wanted.keys()}
        changes |= {key: new for key, new in wanted.items() if self._applied.get(key, ...) != new}
        if changes:
            added = [event for event in changes.values() if event is not None]
            gone = [key for key, event in changes.items() if event is None]
            self._events = self._events.edited(add=added, remove=gone)
        self._applied = wanted
        return self._events if wanted else self.found

    def _match(self, was: Event) -> Event | None:
        if was not in self._matches:
            self._matches[was] = same_wave(was, self.found)
        return self._matches[was]


def _layer(event: Event) -> str:
    return event.id.partition(f"{event.kind}@")[0]


def _overlap(a: Event, b: Event) -> float:
    joint_s = max(a.end_s, b.end_s) - min(a.onset_s, b.onset_s)
    return (min(a.end_s, b.end_s) - max(a.onset_s, b.onset_s)) / joint_s if joint_s else 1.0
