"""The log as a table that a person can read: who changed what, when, from what to what."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sleepreview.domain.events import kind_name
from sleepreview.domain.stage import Stage, index_at
from sleepreview.formats.results import csv_text, number_text
from sleepreview.review.entry import Action, Change, Entry, Json, to_json
from sleepreview.review.scorings import ORIGINALS, SCORINGS, Part, base_of

_LONGEST_CELL = 2000


class HistoryRow(NamedTuple):
    step: int
    time: str
    who: str
    action: str
    summary: str
    scoring: str
    epoch: int | None
    what: str
    before: str
    after: str


def summary(entry: Entry) -> str:
    verbs = {Action.UNDO: "Undo: ", Action.REDO: "Redo: "}
    return verbs.get(entry.action, "") + entry.text


def history_rows(entries: Sequence[Entry]) -> Iterator[HistoryRow]:
    """A row for each value that a step changed."""
    reader = _Reader()
    for entry in entries:
        reader.learn(entry)
        step = (entry.number, entry.at, entry.who, str(entry.action), summary(entry))
        for change in entry.changes:
            yield HistoryRow(*step, *reader.describe(entry, change))


def history_csv(entries: Sequence[Entry]) -> str:
    return csv_text(HistoryRow._fields, history_rows(entries))


class _Reader:
    """Remembers the names and the originals that later entries refer to."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}
        self._stages: dict[str, list[str]] = {}

    def learn(self, entry: Entry) -> None:
        for namespace, key, _, after in entry.changes:
            if after and namespace == SCORINGS:
                self._names[key] = after["name"]
            elif after and namespace == ORIGINALS:
                self._stages[key] = after["stages"].split()

    def describe(self, entry: Entry, change: Change) -> tuple[str, int | None, str, str, str]:
        what, _, scoring_id = change.namespace.partition("/")
        values = (change.before, change.after)
        epoch = None if entry.index is None else entry.index + 1
        if what in (Part.STAGE, Part.UNSURE, Part.COMMENT):
            epoch = int(change.key)
            if what == Part.STAGE:
                original = self._stages.get(base_of(scoring_id), [])[epoch - 1 : epoch]
                unchanged = original[0] if original else Stage.UNSCORED
                values = (change.before or unchanged, change.after or unchanged)
        elif what == Part.EVENT:
            edit = change.after or change.before
            epoch = index_at((edit["now"] or edit["was"])["onset_s"]) + 1
            before, after = (_event(value["now"] if value else edit["was"]) for value in values)
            values = (before, after)
        elif what == Part.LIGHTS:
            what = f"lights {change.key}"
            values = (_seconds(change.before), _seconds(change.after))
        elif what == ORIGINALS:
            scoring_id, values = change.key, (_original(change.before), _original(change.after))
        elif change.key in self._names:
            scoring_id = change.key
        else:
            what = f"{scoring_id or what}: {change.key}"
        return self._names.get(scoring_id, ""), epoch, what, _cell(values[0]), _cell(values[1])


def _event(event: Json) -> str:
    if event is None:
        return ""
    name = f"{event.get('subtype', '')} {kind_name(event['kind'])}".strip()
    onset, duration = (number_text(event[key], 2) for key in ("onset_s", "duration_s"))
    channel = f" on {event['channel']}" if "channel" in event else ""
    return f"{name} at {onset} s for {duration} s{channel}"


def _seconds(lights: Json) -> str:
    return "" if not lights or lights["time_s"] is None else f"{number_text(lights['time_s'])} s"


def _original(value: Json) -> str:
    return f"{len(value['stages'].split())} epochs, {len(value['events'])} events" if value else ""


def _cell(value: Json) -> str:
    if value is None or isinstance(value, str):
        return str(value or "")
    text = "yes" if value is True else to_json(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
