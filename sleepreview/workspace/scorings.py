"""The night's scorings, and the one that is being worked on."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.review.entry import Action, Entry, Json
from sleepreview.review.log import Log
from sleepreview.review.scorings import (
    ORIGINALS,
    REMOVED,
    SCORINGS,
    SIGNATURES,
    Part,
    ScoringKind,
    Scorings,
    ScoringState,
    base_of,
    import_id,
    last_worked_on,
    new_id,
    next_order,
    original_to_json,
)
from sleepreview.workspace.access import Access
from sleepreview.workspace.signal import Signal


class ScoringSet:
    """There is always an active scoring. Until the first edit it may be a blank with no id."""

    def __init__(self, log: Log, access: Access, epoch_count: int) -> None:
        self.changed: Signal[[]] = Signal()
        self.switched: Signal[[]] = Signal()
        """For the workspace, which brings everything else up to date and then emits `changed`."""
        self.diverted: Signal[[str]] = Signal()
        """An edit went into a working copy, and not into the original with this name."""
        self._log = log
        self._access = access
        self._stored = Scorings(log, epoch_count)
        self._blank = ScoringState("", "New scoring", Hypnogram.unscored(epoch_count))
        self._hidden = ScoringState("", "Practice", self._blank.hypnogram)
        self._chosen = last_worked_on(log)

    @property
    def active(self) -> ScoringState:
        return self._hidden if self._access.hidden else self._active

    @property
    def all(self) -> list[ScoringState]:
        stored = [] if self._access.hidden else self._states()
        return stored or [self.active]

    @property
    def others(self) -> list[ScoringState]:
        active = self.active
        return [scoring for scoring in self.all if scoring is not active]

    @property
    def edited(self) -> ScoringState:
        """The one that an edit changes: the user's working copy, while its original is shown."""
        active = self.active
        if active.kind is ScoringKind.PERSON:
            return active
        mine = [s for s in self._states() if (s.base_id, s.scorer) == (active.id, self._log.who)]
        return mine[-1] if mine else active

    @property
    def own_name(self) -> str:
        """For a scoring that this user starts from nothing."""
        return f"Scored by {self._log.who}"

    def name_of(self, scoring_id: str) -> str:
        """Also of one that was removed. Empty if there is none."""
        return str((self._log.get(SCORINGS, scoring_id) or {}).get("name", ""))

    def activate(self, scoring_id: str) -> None:
        if scoring_id in self._stored.ids():
            self._chosen = scoring_id
            self.switched.emit()

    def add_imported(self, scoring: Scoring, *, activate: bool = True) -> str:
        """Keep a scoring for good. Imported again, it resumes where its corrections stopped."""
        original = original_to_json(scoring)
        scoring_id, previous_id = import_id(scoring.name, original), self._active.id
        if scoring_id not in self._log.all(ORIGINALS):
            record = self._record(scoring.name, ScoringKind.IMPORTED)
            values = {(SCORINGS, scoring_id): record, (ORIGINALS, scoring_id): original}
            self._chosen = scoring_id if activate else previous_id
            self._log.note(f"Imported {record['name']}", values, scoring=self._chosen)
        elif self._log.get(REMOVED, scoring_id) and self._access.allows_edit():
            with self._log.step(f"Imported {scoring.name} again"):
                self._log.put(REMOVED, scoring_id, None)
        if activate and self._active.base_id != scoring_id:
            copies = [s.id for s in self._states() if s.base_id == scoring_id]
            self.activate(copies[-1] if copies else scoring_id)
        return scoring_id

    def add_proposal(self, name: str, hypnogram: Hypnogram) -> bool:
        """Start from a method's stages. The lights, and the event edits behind them, carry over."""
        if not self._access.allows_edit():
            return False
        source, scoring_id = self._active, new_id()
        lights = (source.lights_off_s, source.lights_on_s)
        proposal = Scoring(name, hypnogram, lights_off_s=lights[0], lights_on_s=lights[1])
        with self._log.step(f"Started from {name}", scoring=scoring_id):
            self._log.put(SCORINGS, scoring_id, self._record(name, ScoringKind.PROPOSED))
            self._log.put(ORIGINALS, scoring_id, original_to_json(proposal))
            for key, edit in self._log.all(Part.EVENT.of(source.id)).items():
                if edit["origin"] != "imported":
                    self._log.put(Part.EVENT.of(scoring_id), key, edit)
        return True

    def new(self, name: str) -> bool:
        """Start an empty scoring."""
        return self._start(f"Started {name}", name, self._blank)

    def copy(self, name: str) -> bool:
        return self._start(f"Copied {self._active.name} as {name}", name, self._active)

    def adopt(self, other: Log, source_name: str) -> int:
        """Copy in another review's scorings, as one step. Returns how many were not here yet."""
        theirs = Scorings(other, len(self._blank.hypnogram))
        ours = set(map(self._stored.content_id, self._stored.ids()))
        ids = [key for key in theirs.ids() if theirs.content_id(key) not in ours]
        if not ids or not self._access.allows_edit():
            return 0
        records = [(key, other.get(SCORINGS, key)) for key in ids]
        new_ids = {
            old: new_id(base_of(old)) if record["kind"] == ScoringKind.PERSON else old
            for old, record in records
        }
        with self._log.step(f"Brought in the scorings of {source_name}", scoring=new_ids[ids[-1]]):
            for old, record in records:
                fresh = self._record(record["name"], ScoringKind(record["kind"]))
                self._log.put(SCORINGS, new_ids[old], record | fresh)
                self._copy_parts(other, old, new_ids[old])
                self._log.put(ORIGINALS, new_ids[old], other.get(ORIGINALS, old))
                self._log.put(REMOVED, new_ids[old], None)
        return len(ids)

    def rename(self, name: str) -> bool:
        if name.strip() == self._active.name:
            return True
        name = self._free_name(name)
        return self._describe(f"Renamed {self._active.name} to {name}", name=name)

    def set_scorer(self, scorer: str) -> bool:
        if scorer.strip() == self._active.scorer:
            return True
        return self._describe(f"Named {scorer.strip()} as the scorer", scorer=scorer.strip())

    def sign_off(self) -> bool:
        if not self._access.allows_edit():
            return False
        # What is signed is what is on the screen, never an earlier copy of it.
        with self._editing("Signed off", self._active, copy_label="reviewed") as scoring_id:
            at = datetime.now().astimezone().isoformat(timespec="seconds")
            signed = {"who": self._log.who, "at": at, "digest": self._stored.digest(scoring_id)}
            self._log.put(SIGNATURES, scoring_id, signed)
        return True

    def return_to_signed(self) -> bool:
        """Take back the edits to the active scoring since its sign-off, and to no other."""
        scoring_id = self._active.id
        signed = self._log.get(SIGNATURES, scoring_id)
        if signed is None or not self._access.allows_edit():
            return False
        number = next(e.number for e in self._log.entries if signed in (c.after for c in e.changes))
        parts = {part.of(scoring_id) for part in Part}
        with self._log.step("Returned to what was signed off", scoring=scoring_id):
            for (namespace, key), value in self._log.changed_since(number).items():
                if namespace in parts:
                    self._log.put(namespace, key, value)
        return True

    def obstacle_to_removing(self, scoring_id: str) -> str:
        copy = next((state for state in self._states() if state.base_id == scoring_id), None)
        return (
            f"{self.name_of(scoring_id)} is the original of {copy.name}, so it stays."
            if copy
            else ""
        )

    def remove(self, scoring_id: str) -> bool:
        """Take a scoring off the list. It stays in the file, and undo brings it back."""
        if scoring_id not in self._stored.ids() or not self._access.allows_edit():
            return False
        if obstacle := self.obstacle_to_removing(scoring_id):
            self._access.refused.emit(obstacle)
            return False
        with self._log.step(f"Removed {self._stored.get(scoring_id).name}", scoring=scoring_id):
            self._log.put(REMOVED, scoring_id, True)
        return True

    def write(self, text: str, part: Part, values: Mapping[str, Json], index: int | None) -> bool:
        """Change the active scoring, or the user's working copy if it is an original."""
        if not self._access.allows_edit():
            return False
        shown = self._active
        with self._editing(text, self.edited, index) as scoring_id:
            for key, value in values.items():
                self._log.put(part.of(scoring_id), key, value)
        if shown.kind is not ScoringKind.PERSON:
            self.diverted.emit(shown.name)
        return True

    def follow(self, entry: Entry) -> None:
        """An edit, an undo or a redo shows the scoring that it changed."""
        if entry.action is Action.NOTE or not entry.scoring:
            return
        ids = self._stored.ids()
        if entry.scoring in ids:
            self._chosen = entry.scoring
        elif base_of(entry.scoring) in ids:
            self._chosen = base_of(entry.scoring)

    @property
    def _active(self) -> ScoringState:
        ids = self._stored.ids()
        if not ids:
            return self._blank
        return self._stored.get(self._chosen if self._chosen in ids else ids[-1])

    def _states(self) -> list[ScoringState]:
        return [self._stored.get(scoring_id) for scoring_id in self._stored.ids()]

    @contextmanager
    def _editing(
        self,
        text: str,
        target: ScoringState,
        index: int | None = None,
        copy_label: str = "corrected",
    ) -> Iterator[str]:
        is_copy = bool(target.id) and target.kind is ScoringKind.PERSON
        scoring_id = target.id if is_copy else new_id(target.id)
        with self._log.step(text, scoring=scoring_id, index=index):
            if not is_copy:
                name = f"{target.name} ({copy_label})" if target.id else self.own_name
                self._create(scoring_id, name, target)
            # Later edits of the same step must find this copy.
            self._chosen = scoring_id
            yield scoring_id
        if not self._log.in_step:
            self.switched.emit()

    def _start(self, text: str, name: str, source: ScoringState) -> bool:
        if not self._access.allows_edit():
            return False
        scoring_id = new_id(source.base_id if source.kind is ScoringKind.PERSON else source.id)
        with self._log.step(text, scoring=scoring_id):
            self._create(scoring_id, name, source)
        return True

    def _create(self, scoring_id: str, name: str, source: ScoringState) -> None:
        record = self._record(name, ScoringKind.PERSON) | {"scorer": self._log.who}
        self._log.put(SCORINGS, scoring_id, record)
        self._copy_parts(self._log, source.id, scoring_id)

    def _copy_parts(self, source: Log, source_id: str, scoring_id: str) -> None:
        for part in Part:
            for key, value in source.all(part.of(source_id)).items():
                self._log.put(part.of(scoring_id), key, value)

    def _describe(self, text: str, **fields: str) -> bool:
        if not self._access.allows_edit():
            return False
        scoring_id = self._active.id or new_id()
        with self._log.step(text, scoring=scoring_id):
            if not self._active.id:
                self._create(scoring_id, self._blank.name, self._blank)
            self._log.put(SCORINGS, scoring_id, self._log.get(SCORINGS, scoring_id) | fields)
        return True

    def _record(self, name: str, kind: ScoringKind) -> dict[str, Json]:
        return {"name": self._free_name(name), "kind": kind, "order": next_order(self._log)}

    def _free_name(self, name: str) -> str:
        name = " ".join(name.split()) or "Scoring"
        taken = {self.name_of(key) for key in self._stored.ids()}
        numbered = (f"{name} {count}" for count in range(2, len(taken) + 3))
        return next(free for free in (name, *numbered) if free not in taken)
