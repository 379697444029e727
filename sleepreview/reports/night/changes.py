"""Who changed what in a scoring, as it stands. Built from values, so it holds no typed text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from sleepreview.domain.events import Event, Kind, kind_name
from sleepreview.domain.stage import Stage, index_at
from sleepreview.review.entry import Entry, to_json
from sleepreview.review.event_edits import EventEdit, EventOrigin
from sleepreview.review.scorings import ORIGINALS, SCORINGS, Part, ScoringState, epoch_key


@dataclass(frozen=True)
class Change:
    """`kind` is what it counts as in a summary, `count` times."""

    index: int
    count: int
    kind: str
    text: str
    entry: Entry

    @property
    def epochs(self) -> str:
        return f"{self.index + 1}" + (f"–{self.index + self.count}" if self.count > 1 else "")


CHANGED, SCORED, CONFIRMED = "Stages changed", "Stages scored", "Stages confirmed"
EVENTS, LIGHTS = "Event edits", "Lights marks"
KINDS = (CHANGED, SCORED, CONFIRMED, EVENTS, LIGHTS)


def changes_in(state: ScoringState, entries: Sequence[Entry]) -> list[Change]:
    """In the night's order. What was undone is not among them."""
    authors = _authors(state.id, entries)
    changes = list(_stage_changes(state, _original(state.base_id, entries), authors))
    for key, edit in state.event_edits.items():
        if (event := edit.now or edit.was) and (entry := authors.get((Part.EVENT, key))):
            changes.append(
                Change(index_at(event.onset_s), 1, EVENTS, _edit_text(edit, event), entry)
            )
    for key, time_s in (("off", state.lights_off_s), ("on", state.lights_on_s)):
        if time_s is not None and (entry := authors.get((Part.LIGHTS, key))):
            index = min(index_at(time_s), len(state.hypnogram) - 1)
            changes.append(Change(index, 1, LIGHTS, f"Lights {key} set", entry))
    return sorted(changes, key=lambda change: change.index)


def _authors(scoring_id: str, entries: Sequence[Entry]) -> dict[tuple[str, str], Entry]:
    """The step behind each value. To copy a scoring does not make its edits one's own."""
    authors, earlier = {}, dict[tuple[str, str, str], Entry]()
    for entry in entries:
        copies = entry.index is None and any(c.namespace == SCORINGS for c in entry.changes)
        for namespace, key, _, after in entry.changes:
            part, _, of = namespace.partition("/")
            if part in (Part.STAGE, Part.EVENT, Part.LIGHTS) and after is not None:
                value = part, key, to_json(after)
                earlier[value] = earlier.get(value, entry) if copies else entry
                if of == scoring_id:
                    authors[part, key] = earlier[value]
    return authors


def _original(base_id: str, entries: Sequence[Entry]) -> list[str]:
    changes = (change for entry in entries for change in entry.changes)
    stored = (c.after for c in changes if (c.namespace, c.key) == (ORIGINALS, base_id) and c.after)
    return next((original["stages"].split() for original in stored), [])


def _stage_changes(
    state: ScoringState, original: list[str], authors: dict[tuple[str, str], Entry]
) -> Iterator[Change]:
    def what(index: int) -> tuple[str, str, str, str] | None:
        entry = authors.get((Part.STAGE, epoch_key(index)))
        if entry is None or index not in state.by_person:
            return None
        before = original[index] if index < len(original) else Stage.UNSCORED
        return before, state.hypnogram[index], entry.who, entry.at[:10]

    for found, run in groupby(range(len(state.hypnogram)), what):
        if found is not None:
            indices, (before, after, *_) = list(run), found
            kind = CONFIRMED if before == after else SCORED if before == Stage.UNSCORED else CHANGED
            text = " → ".join("unscored" if s == Stage.UNSCORED else s for s in (before, after))
            last = authors[Part.STAGE, epoch_key(indices[-1])]
            yield Change(indices[0], len(indices), kind, text, last)


def _edit_text(edit: EventEdit, event: Event) -> str:
    name = kind_name(event.kind) if event.kind in tuple(Kind) else "event of another kind"
    if edit.now is None:
        verb = "Rejected" if edit.origin is EventOrigin.PROPOSED else "Deleted"
    elif edit.was is None:
        verb = "Added"
    else:
        was, now = ((e.kind, e.subtype, e.onset_s, e.duration_s) for e in (edit.was, edit.now))
        verb = "Accepted" if was == now else "Changed"
    return f"{verb}: {name}, {event.duration_s:.1f} s"
