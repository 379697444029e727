"""The scorings of a review, read from the values in its log.

An imported or proposed scoring is stored once and never changes. A person's scoring names one
of those as its base, or none, and holds only what the person did to it.
"""

import hashlib
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeVar

from sleepreview.domain.events import Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.review.entry import Json, to_json
from sleepreview.review.event_edits import (
    Corrected,
    EventEdit,
    event_from_json,
    event_to_json,
    prefixed,
)
from sleepreview.review.log import Log

SCORINGS = "scoring"
ORIGINALS = "original"
SIGNATURES = "signature"
REMOVED = "removed"
CHANNELS = "channels"
FEATURE_PREFIX = "feature/"
IMPORTED_PREFIX = "imported"

T = TypeVar("T")


class Part(StrEnum):
    """What a person can do to a scoring. Each has a namespace of its own for each scoring."""

    STAGE = "stage"
    UNSURE = "unsure"
    COMMENT = "comment"
    LIGHTS = "lights"
    EVENT = "event"

    def of(self, scoring_id: str) -> str:
        return f"{self}/{scoring_id}"


class ScoringKind(StrEnum):
    PERSON = "person"
    IMPORTED = "imported"
    PROPOSED = "proposed"


@dataclass(frozen=True)
class Signature:
    """`intact` is false once the scoring differs from what was signed."""

    who: str
    at: datetime
    intact: bool


@dataclass(frozen=True, eq=False)
class ScoringState:
    """One scoring as it stands. Epochs outside `by_person` are as `base_kind` gave them."""

    id: str
    name: str
    hypnogram: Hypnogram
    kind: ScoringKind = ScoringKind.PERSON
    scorer: str = ""
    base_id: str = ""
    base_kind: ScoringKind = ScoringKind.PERSON
    by_person: frozenset[int] = frozenset()
    unsure: frozenset[int] = frozenset()
    comments: Mapping[int, str] = field(default_factory=dict)
    lights_off_s: float | None = None
    lights_on_s: float | None = None
    signature: Signature | None = None
    base_events: Events = field(default_factory=Events)
    event_edits: Mapping[str, EventEdit] = field(default_factory=dict)

    @cached_property
    def events(self) -> Events:
        """The imported events as corrected, and all that the person drew, moved or accepted."""
        return Corrected(self.base_events).under(self.event_edits)

    def as_scoring(self, start: datetime | None = None) -> Scoring:
        lights = (self.lights_off_s, self.lights_on_s)
        return Scoring(self.name, self.hypnogram, self.events, start, *lights)


def epoch_key(index: int) -> str:
    return str(index + 1)


def import_id(name: str, original: Json) -> str:
    """The same for the same file. By name too: two scorers who always agree are still two."""
    return _sha256([name, original])[:12]


def new_id(base_id: str = "") -> str:
    """It names its base, so that a copy's edits make sense even if its first entry is lost."""
    return f"{base_id}.{secrets.token_hex(4)}" if base_id else secrets.token_hex(4)


def base_of(scoring_id: str) -> str:
    return scoring_id.rpartition(".")[0]


def name_orphans(log: Log) -> None:
    """List the edits whose scoring was made in an entry that a damaged file lost."""
    parts = (namespace.partition("/") for namespace in log.namespaces())
    edited = {scoring_id for part, _, scoring_id in parts if part in tuple(Part)}
    for scoring_id in sorted(edited - log.all(SCORINGS).keys()):
        record = {"name": "Recovered scoring", "kind": ScoringKind.PERSON, "order": next_order(log)}
        log.note("Recovered a scoring", {(SCORINGS, scoring_id): record}, scoring=scoring_id)


def last_worked_on(log: Log) -> str:
    """The id of the scoring that the latest step showed, which may since have been removed."""
    scoring_id = next((entry.scoring for entry in reversed(log.entries) if entry.scoring), "")
    return scoring_id if scoring_id in log.all(SCORINGS) else base_of(scoring_id)


def next_order(log: Log) -> int:
    return 1 + max((int(record["order"]) for record in log.all(SCORINGS).values()), default=0)


def original_to_json(scoring: Scoring) -> Json:
    return {
        "stages": " ".join(scoring.hypnogram),
        "events": [event_to_json(event) for event in scoring.events],
        "lights": {"off": scoring.lights_off_s, "on": scoring.lights_on_s},
    }


class Scorings:
    """Reads each part of a scoring again only when its values have changed."""

    def __init__(self, log: Log, epoch_count: int) -> None:
        self._log = log
        self._count = epoch_count
        self._cache: dict[str, tuple[object, Any]] = {}

    def ids(self) -> list[str]:
        """In the order in which they were made."""
        records, removed = self._log.all(SCORINGS), self._log.all(REMOVED)
        return sorted(records.keys() - removed.keys(), key=lambda key: (records[key]["order"], key))

    def get(self, scoring_id: str) -> ScoringState:
        spaces = (SCORINGS, SIGNATURES, *(part.of(scoring_id) for part in Part))
        revisions = [self._log.revision(namespace) for namespace in spaces]
        return self._cached(scoring_id, revisions, lambda: self._read(scoring_id))

    def digest(self, scoring_id: str) -> str:
        """Of everything that a signature vouches for. Its recipe is part of the file format."""
        base_id = base_of(scoring_id)
        stored = self._log.get(ORIGINALS, base_id)
        original = self._cached(f"digest/{base_id}", bool(stored), lambda: _sha256(stored))
        parts = {part: self._log.all(part.of(scoring_id)) for part in Part}
        # To press the key of the stage that an epoch already has is no change.
        base = dict(enumerate(self._base(base_id).hypnogram, 1))
        stages = parts[Part.STAGE].items()
        parts[Part.STAGE] = {key: stage for key, stage in stages if stage != base.get(int(key))}
        return _sha256([original, *parts.values()])

    def content_id(self, scoring_id: str) -> str:
        """Equal for two scorings that say the same, in whichever review."""
        return scoring_id if scoring_id in self._log.all(ORIGINALS) else self.digest(scoring_id)

    def _base(self, base_id: str) -> Scoring:
        known = base_id in self._log.all(ORIGINALS)
        return self._cached(f"base/{base_id}", known, lambda: self._read_original(base_id))

    def _read(self, scoring_id: str) -> ScoringState:
        record = self._log.get(SCORINGS, scoring_id)
        kind = ScoringKind(record["kind"])
        base_id = base_of(scoring_id) if kind is ScoringKind.PERSON else scoring_id
        base = self._base(base_id)
        stages = {i: Stage(v) for i, v in self._by_index(Part.STAGE, scoring_id).items()}
        lights = self._log.all(Part.LIGHTS.of(scoring_id))
        return ScoringState(
            id=scoring_id,
            name=record["name"],
            hypnogram=base.hypnogram.with_stages(stages),
            kind=kind,
            scorer=record.get("scorer", ""),
            base_id=base_of(scoring_id),
            base_kind=ScoringKind((self._log.get(SCORINGS, base_id) or record)["kind"]),
            by_person=frozenset(i for i, stage in stages.items() if stage is not Stage.UNSCORED),
            unsure=frozenset(self._by_index(Part.UNSURE, scoring_id)),
            comments=self._by_index(Part.COMMENT, scoring_id),
            lights_off_s=lights["off"]["time_s"] if "off" in lights else base.lights_off_s,
            lights_on_s=lights["on"]["time_s"] if "on" in lights else base.lights_on_s,
            signature=self._signature(scoring_id),
            base_events=base.events,
            event_edits=self._event_edits(scoring_id),
        )

    def _read_original(self, scoring_id: str) -> Scoring:
        value = self._log.get(ORIGINALS, scoring_id)
        if value is None:
            return Scoring("", Hypnogram.unscored(self._count))
        hypnogram = Hypnogram.of(value["stages"].split()).fitted(self._count)
        events = Events(event_from_json(event, "") for event in value["events"])
        lights = value["lights"]
        events = prefixed(events, IMPORTED_PREFIX)
        return Scoring("", hypnogram, events, None, lights["off"], lights["on"])

    def _by_index(self, part: Part, scoring_id: str) -> dict[int, Json]:
        values = ((int(key) - 1, v) for key, v in self._log.all(part.of(scoring_id)).items())
        return {index: value for index, value in values if index < self._count}

    def _event_edits(self, scoring_id: str) -> Mapping[str, EventEdit]:
        namespace = Part.EVENT.of(scoring_id)

        def decode(key: str, value: Json) -> EventEdit:
            return self._cached(f"edit/{key}", value, lambda: EventEdit.from_json(key, value))

        return self._cached(
            namespace,
            self._log.revision(namespace),
            lambda: {key: decode(key, value) for key, value in self._log.all(namespace).items()},
        )

    def _signature(self, scoring_id: str) -> Signature | None:
        signed = self._log.get(SIGNATURES, scoring_id)
        if signed is None:
            return None
        intact = signed["digest"] == self.digest(scoring_id)
        return Signature(signed["who"], datetime.fromisoformat(signed["at"]), intact)

    def _cached(self, name: str, version: object, make: Callable[[], T]) -> T:
        if name not in self._cache or self._cache[name][0] != version:
            self._cache[name] = version, make()
        value: T = self._cache[name][1]
        return value


def _sha256(value: Json) -> str:
    return hashlib.sha256(to_json(value).encode("ascii")).hexdigest()
