"""Things that happen in the signals: spindles, arousals, apneas, comments in a file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import compress, count
from operator import attrgetter, is_not

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints


class Kind(StrEnum):
    """The kinds that the program knows. An imported event of another kind keeps its own text."""

    ALPHA = "alpha"
    LAMF = "lamf"
    SPINDLE = "spindle"
    K_COMPLEX = "k_complex"
    SLOW_WAVE = "slow_wave"
    VERTEX_WAVE = "vertex_wave"
    SAWTOOTH = "sawtooth"
    REM = "rem"
    SLOW_EYE_MOVEMENT = "slow_eye_movement"
    BLINK = "blink"
    LOW_CHIN_TONE = "low_chin_tone"
    MOVEMENT = "movement"
    ARTEFACT = "artefact"
    AROUSAL = "arousal"
    APNEA = "apnea"
    HYPOPNEA = "hypopnea"
    RERA = "rera"
    DESATURATION = "desaturation"
    LEG_MOVEMENT = "leg_movement"


class Subtype(StrEnum):
    """The subtypes that the staging detectors give."""

    FAST = "fast"
    """Of LAMF: the fast activity of wake."""
    READING = "reading"
    """Of a rapid eye movement."""
    WITH_AROUSAL = "with_arousal"
    """Of a K-complex."""


K_COMPLEX_AROUSAL_S = 1.0
"""An arousal that begins during a K-complex, or this soon after it, belongs with it."""

_KIND_NAMES: dict[str, str] = {
    Kind.LAMF: "low-amplitude mixed frequency",
    Kind.K_COMPLEX: "K-complex",
    Kind.SAWTOOTH: "sawtooth waves",
    Kind.REM: "rapid eye movement",
    Kind.MOVEMENT: "body movement",
    Kind.RERA: "RERA",
}


def kind_name(kind: str) -> str:
    """A kind as a person would say it."""
    return _KIND_NAMES.get(kind, kind.replace("_", " "))


@dataclass(frozen=True, slots=True)
class Event:
    """One event. `properties` are what was measured, with the unit in the name.

    `source` says who found it: a method, a file or a person. `id` is given by `Events` when it
    is empty, and stays when the event is moved.
    """

    kind: str
    onset_s: float
    duration_s: float
    channel: str = ""
    source: str = ""
    subtype: str = ""
    properties: Mapping[str, float] = field(default_factory=dict, hash=False)
    id: str = ""

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


class Events:
    """An immutable list of events in order of onset, with unique ids and fast look-up by time."""

    __slots__ = ("__dict__", "_items", "end_s", "onset_s")

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self._items = tuple(_with_ids(sorted(events, key=_order)))
        self.onset_s: Floats = np.array([event.onset_s for event in self._items], float)
        self.end_s: Floats = self.onset_s + np.array([e.duration_s for e in self._items], float)

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Event]:
        return iter(self._items)

    def __getitem__(self, position: int) -> Event:
        return self._items[position]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Events) and self._items == other._items

    def __add__(self, other: Iterable[Event]) -> "Events":
        return self.edited(add=other)

    def __repr__(self) -> str:
        return f"<{len(self)} events>"

    @property
    def duration_s(self) -> Floats:
        return self.end_s - self.onset_s

    @cached_property
    def kinds(self) -> frozenset[str]:
        return frozenset(self._by_kind)

    def get(self, event_id: str) -> Event | None:
        return self._by_id.get(event_id)

    def of_kind(self, *kinds: str) -> "Events":
        parts = [self._by_kind[kind] for kind in self.kinds.intersection(kinds)]
        return self._taken(np.sort(np.concatenate([np.empty(0, np.intp), *parts])))

    def where(self, mask: Bools) -> "Events":
        return self._taken(np.flatnonzero(mask))

    def overlapping(self, start_s: float, stop_s: float) -> "Events":
        """Events with any part in the stretch; one without duration counts where it stands."""
        first = int(np.searchsorted(self._latest_end_s, start_s, side="left"))
        last = int(np.searchsorted(self.onset_s, stop_s, side="left"))
        inside = (self.end_s[first:last] > start_s) | (self.onset_s[first:last] >= start_s)
        return self._taken(first + np.flatnonzero(inside))

    def any_overlapping(self, starts_s: Floats, stops_s: Floats) -> Bools:
        """For each stretch, whether `overlapping` would find anything."""
        if not self._items:
            return np.zeros(len(starts_s), bool)
        last = np.searchsorted(self.onset_s, stops_s, side="left") - 1
        reaches = (self._latest_end_s[last] > starts_s) | (self.onset_s[last] >= starts_s)
        return np.asarray(reaches & (last >= 0))

    def edited(self, *, add: Iterable[Event] = (), remove: Iterable[str] = ()) -> "Events":
        """Without the ids in `remove`, and with `add`. An added event replaces one with its id."""
        added = list(add)
        dropped = {*remove, *(event.id for event in added if event.id)}
        if len(added) + len(dropped) > _FEW_EDITS:
            return Events([*(e for e in self._items if e.id not in dropped), *added])
        return self._spliced(added, dropped)

    def differing(self, other: "Events") -> list[Event]:
        """The event objects that only one of the two holds."""
        ours, theirs = self._items, other._items
        head = _shared_length(ours, theirs)
        ours, theirs = ours[head:][::-1], theirs[head:][::-1]
        tail = _shared_length(ours, theirs)
        by_identity = {id(event): event for event in (*ours[tail:], *theirs[tail:])}
        lone = set(map(id, ours[tail:])) ^ set(map(id, theirs[tail:]))
        return [by_identity[key] for key in lone]

    def _spliced(self, added: list[Event], dropped: set[str]) -> "Events":
        """One edit of a long night must not sort and index it all again."""
        items, by_id = list(self._items), dict(self._by_id)
        onset_s, end_s = self.onset_s, self.end_s
        for old in [by_id.pop(event_id) for event_id in dropped if event_id in by_id]:
            at = items.index(old, int(np.searchsorted(onset_s, old.onset_s)))
            del items[at]
            onset_s, end_s = np.delete(onset_s, at), np.delete(end_s, at)
        for event in added:
            new = _with_free_id(event, by_id)
            by_id[new.id] = new
            at = int(np.searchsorted(onset_s, new.onset_s))
            while at < len(items) and _order(items[at]) <= _order(new):
                at += 1
            items.insert(at, new)
            onset_s, end_s = np.insert(onset_s, at, new.onset_s), np.insert(end_s, at, new.end_s)
        spliced = _from_sorted(items, onset_s, end_s)
        spliced.__dict__["_by_id"] = by_id
        return spliced

    def _taken(self, positions: Ints) -> "Events":
        items = [self._items[position] for position in positions.tolist()]
        return _from_sorted(items, self.onset_s[positions], self.end_s[positions])

    @cached_property
    def _by_id(self) -> dict[str, Event]:
        return {event.id: event for event in self._items}

    @cached_property
    def _by_kind(self) -> dict[str, Ints]:
        positions = defaultdict(list)
        for position, event in enumerate(self._items):
            positions[event.kind].append(position)
        return {kind: np.array(found, np.intp) for kind, found in positions.items()}

    @cached_property
    def _latest_end_s(self) -> Floats:
        return np.maximum.accumulate(self.end_s)


_FEW_EDITS = 32
_order = attrgetter("onset_s", "kind", "channel", "duration_s")


def _shared_length(a: Sequence[Event], b: Sequence[Event]) -> int:
    return next(compress(count(), map(is_not, a, b)), min(len(a), len(b)))


def _from_sorted(items: Sequence[Event], onset_s: Floats, end_s: Floats) -> Events:
    events = Events.__new__(Events)
    events._items, events.onset_s, events.end_s = tuple(items), onset_s, end_s
    return events


def _with_ids(events: list[Event]) -> Iterable[Event]:
    ids = {event.id for event in events}
    return events if len(ids) == len(events) and "" not in ids else _named(events)


def _named(events: list[Event]) -> Iterator[Event]:
    """Events that came with an id have first claim on it."""
    taken = {event.id: event for event in reversed(events) if event.id}
    seen = set()
    for event in events:
        if event.id and event.id not in seen:
            seen.add(event.id)
            yield event
        else:
            named = _with_free_id(event, taken)
            taken[named.id] = named
            yield named


def default_id(kind: str, onset_s: float) -> str:
    """An id such as `spindle@4512.3`, which the same detector gives again on the same night."""
    return f"{kind}@{onset_s:.1f}"


def _with_free_id(event: Event, taken: Mapping[str, Event]) -> Event:
    base = event_id = event.id or default_id(event.kind, event.onset_s)
    copy = 1
    while event_id in taken:
        copy += 1
        event_id = f"{base}#{copy}"
    return event if event_id == event.id else replace(event, id=event_id)
