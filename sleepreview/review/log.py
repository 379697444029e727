"""A review's values, as the sum of a log that only grows. Undo is one more entry."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from sleepreview.domain.errors import SleepreviewError
from sleepreview.review.entry import Action, Change, Entry, Json, to_json
from sleepreview.review.storage import SaveState, Storage


class ReadOnly(SleepreviewError):
    """An edit was asked of a review that cannot take one."""


@dataclass
class Draft:
    """The step being made. `scoring` and `index` say where undo should take the user."""

    text: str
    scoring: str = ""
    index: int | None = None
    changes: list[Change] = field(default_factory=list)


class Log:
    """JSON values under a namespace and a key. `listener` hears of an entry once it is stored."""

    def __init__(
        self, storage: Storage | None = None, entries: Iterable[Entry] = (), *, who: str = ""
    ) -> None:
        self.storage = storage or Storage()
        self.who = who
        self.listener: Callable[[Entry], None] = lambda entry: None
        self._entries: list[Entry] = []
        self._values: defaultdict[str, dict[str, Json]] = defaultdict(dict)
        self._revisions: Counter[str] = Counter()
        self._done: list[Entry] = []
        self._undone: list[Entry] = []
        self._draft: Draft | None = None
        self._waiting_notes: list[Draft] = []
        for entry in entries:
            self._take(entry)

    @property
    def entries(self) -> Sequence[Entry]:
        return self._entries

    @property
    def next_undo(self) -> Entry | None:
        return self._done[-1] if self._done else None

    @property
    def next_redo(self) -> Entry | None:
        return self._undone[-1] if self._undone else None

    @property
    def in_step(self) -> bool:
        return self._draft is not None

    def namespaces(self) -> list[str]:
        return [namespace for namespace, values in self._values.items() if values]

    def get(self, namespace: str, key: str) -> Json:
        return self._values[namespace].get(key)

    def all(self, namespace: str) -> Mapping[str, Json]:
        return self._values[namespace]

    def revision(self, namespace: str) -> int:
        """Grows whenever a value in the namespace changes, so that results can be cached."""
        return self._revisions[namespace]

    @contextmanager
    def step(self, text: str, *, scoring: str = "", index: int | None = None) -> Iterator[None]:
        """Every `put` inside is stored together, or none is. A step within a step joins it."""
        self._require_writable()
        if self._draft is not None:
            self._draft.text = self._draft.text or text
            self._draft.scoring = scoring or self._draft.scoring
            self._draft.index = self._draft.index if index is None else index
            yield
            return
        draft = self._draft = Draft(text, scoring, index)
        try:
            yield
        except BaseException:
            self._apply(change.reversed() for change in reversed(draft.changes))
            draft.changes.clear()
            raise
        finally:
            self._draft, draft.changes = None, _net(draft.changes)
            notes, self._waiting_notes = self._waiting_notes, []
            drafts = [*((Action.NOTE, note) for note in notes), (Action.EDIT, draft)]
            self._store([self._entered(action, each) for action, each in drafts if each.changes])

    def put(self, namespace: str, key: str, value: Json) -> None:
        """Set a value inside a `step`, or remove it with `None`."""
        if self._draft is None:
            raise RuntimeError("a value can only be put inside a step")
        change = self._change(namespace, key, value)
        self._draft.changes.append(change)
        self._apply([change])

    def note(self, text: str, values: Mapping[tuple[str, str], Json], *, scoring: str = "") -> None:
        """Set values for good: undo passes over them. A read-only review keeps them in memory."""
        changes = _net(self._change(*place, value) for place, value in values.items())
        if self.in_step:
            self._apply(changes)
            self._waiting_notes.append(Draft(text, scoring, None, changes))
        elif changes:
            self._store([self._entered(Action.NOTE, Draft(text, scoring, None, changes))])

    def undo(self) -> None:
        self._require_writable()
        if edit := self.next_undo:
            self._repeat(Action.UNDO, edit, [change.reversed() for change in edit.changes])

    def redo(self) -> None:
        self._require_writable()
        if edit := self.next_redo:
            self._repeat(Action.REDO, edit, edit.changes)

    def changed_since(self, number: int) -> dict[tuple[str, str], Json]:
        """The values that were edited after that entry, as they were then."""
        later = [e for e in self._entries if e.number > number and e.action is not Action.NOTE]
        return {(c.namespace, c.key): c.before for e in reversed(later) for c in e.changes}

    def return_to(self, number: int) -> None:
        """Make all as it was just after that entry, or 0 for the start, as one more edit."""
        last = next((e for e in reversed(self._entries) if e.number <= number), None)
        text = f"Returned to step {number}" if number else "Returned to the start"
        with self.step(
            text, scoring=last.scoring if last else "", index=last.index if last else None
        ):
            for (namespace, key), value in self.changed_since(number).items():
                self.put(namespace, key, value)

    def _require_writable(self) -> None:
        if self.storage.state is SaveState.READ_ONLY:
            raise ReadOnly(f"Read-only. {self.storage.problem}")

    def _change(self, namespace: str, key: str, value: Json) -> Change:
        # Through JSON and back, so that a value is now exactly what it will be after a restart.
        return Change(namespace, key, self.get(namespace, key), json.loads(to_json(value)))

    def _repeat(self, action: Action, edit: Entry, changes: Iterable[Change]) -> None:
        current = [self._change(c.namespace, c.key, c.after) for c in changes]
        draft = Draft(edit.text, edit.scoring, edit.index, current)
        self._store([self._entered(action, draft, edit.number)])

    def _entered(self, action: Action, draft: Draft, target: int | None = None) -> Entry:
        number = self._entries[-1].number + 1 if self._entries else 1
        at = datetime.now().astimezone().isoformat(timespec="milliseconds")
        index = None if draft.index is None else int(draft.index)
        changes = tuple(draft.changes)
        entry = Entry(
            number, at, self.who, action, draft.text, changes, target, draft.scoring, index
        )
        self._take(entry)
        return entry

    def _store(self, new: list[Entry]) -> None:
        if new:
            self.storage.save(self._entries)
        for entry in new:
            self.listener(entry)

    def _take(self, entry: Entry) -> None:
        self._entries.append(entry)
        self._apply(entry.changes)
        if entry.action is Action.EDIT:
            self._done.append(entry)
            self._undone.clear()
        elif entry.action is Action.UNDO:
            _move(entry.target, self._done, self._undone)
        elif entry.action is Action.REDO:
            _move(entry.target, self._undone, self._done)

    def _apply(self, changes: Iterable[Change]) -> None:
        for namespace, key, _, after in changes:
            self._revisions[namespace] += 1
            if after is None:
                self._values[namespace].pop(key, None)
            else:
                self._values[namespace][key] = after


def _move(number: int | None, source: list[Entry], destination: list[Entry]) -> None:
    # The edit is on top, unless entries were lost from a damaged file.
    for position in reversed(range(len(source))):
        if source[position].number == number:
            destination.append(source.pop(position))
            return


def _net(changes: Iterable[Change]) -> list[Change]:
    """One change for each value that ends up different."""
    merged: dict[tuple[str, str], Change] = {}
    for change in changes:
        first = merged.get(change[:2], change)
        merged[change[:2]] = first._replace(after=change.after)
    return [change for change in merged.values() if change.before != change.after]
