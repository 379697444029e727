"""One open night: joins the parts of the model, and tells listeners what each change touched."""

import getpass
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sleepreview.domain.events import Event
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.formats.recording import open_recording
from sleepreview.measures.sleep_statistics import SleepStatistics, sleep_statistics
from sleepreview.review.entry import Entry
from sleepreview.review.log import Log
from sleepreview.review.opening import Opened, copy_of_review, open_review
from sleepreview.review.places import Places
from sleepreview.review.scorings import ScoringState, name_orphans
from sleepreview.workspace.access import Access, Practice
from sleepreview.workspace.channels import Channels
from sleepreview.workspace.cursor import Cursor
from sleepreview.workspace.editor import Editor
from sleepreview.workspace.events import EventSet
from sleepreview.workspace.history import History
from sleepreview.workspace.jumps import Jumps
from sleepreview.workspace.layers import Layers
from sleepreview.workspace.restaging import Restaging
from sleepreview.workspace.saving import Saving
from sleepreview.workspace.scorings import ScoringSet
from sleepreview.workspace.signal import Signal
from sleepreview.workspace.values import Values, namespaces_in

if TYPE_CHECKING:
    from sleepreview.analysis.pipeline import Analysis


class Workspace:
    """For one thread at a time. A change is on disk, and in every part, before a signal fires.

    `Workspace.open` keeps a review file; `Workspace(recording)` keeps its review in memory.
    Without `keep`, an existing review is shown, and no file is written.
    """

    def __init__(
        self,
        recording: Recording,
        *,
        places: Places | None = None,
        roles: Mapping[str, Role] | None = None,
        scales: Mapping[str, float] | None = None,
        user: str | None = None,
        keep: bool = True,
    ) -> None:
        opened = (open_review if keep else copy_of_review)(places) if places else Opened()
        log = self._log = Log(opened.storage, opened.entries, who=user or _login_name())
        name_orphans(log)
        access = self._access = Access(log)
        self._places = places if keep else None
        self._restaging: Restaging | None = None
        self._statistics: tuple[ScoringState, SleepStatistics] | None = None

        self.recording_changed: Signal[[]] = Signal()
        self.analysis_changed: Signal[[]] = Signal()
        self.concealed_changed: Signal[[]] = Signal()
        self.refused = access.refused

        def reopen(roles: Mapping[str, Role], scales: Mapping[str, float]) -> Recording:
            return open_recording(recording.path, roles=roles, scales=scales)

        self.channels = Channels(recording, reopen, log, access, roles or {}, scales or {})
        self.cursor = Cursor(recording.duration_s)
        self.scorings = ScoringSet(log, access, self.cursor.count)
        self.edit = Editor(self.scorings, self.cursor, access)
        self.events = EventSet(recording, self.scorings, log, access)
        self.history = History(log, self.cursor, access)
        self.values = Values(log, access)
        self.layers = Layers(access)
        self.storage = Saving(log, opened.notices)
        self.jumps = Jumps(self)

        if places:
            position = places.position(log.entries)
            self.cursor.go_to(position.index or 0)
            self.scorings.activate(position.scoring_id)
        self._announced = self._shown()
        log.listener = self._entry_stored
        self.scorings.switched.connect(self._announce)
        self.events.sources_changed.connect(self._announce)
        self.cursor.changed.connect(self._drop_unseen_selection)

    @classmethod
    def open(
        cls,
        path: Path,
        *,
        roles: Mapping[str, Role] | None = None,
        scales: Mapping[str, float] | None = None,
        user: str | None = None,
        keep: bool = True,
    ) -> "Workspace":
        """Raises `InputError` for a bad recording. Trouble with the review shows in `storage`."""
        recording = open_recording(path, roles=roles, scales=scales)
        places = Places.of(recording)
        return cls(recording, places=places, roles=roles, scales=scales, user=user, keep=keep)

    def close(self) -> None:
        """Remember the position and let another window edit. Nothing is left to save."""
        self._access.practice = None
        self._log.storage.retry(self._log.entries)
        if self._places:
            active_id = self.scorings.active.id
            self._places.remember_position(self.cursor.index, active_id, self._log.entries)
            self._places = None
        self._log.storage.close()
        for part in (self, *vars(self).values(), *vars(self.layers).values()):
            for signal in getattr(part, "__dict__", {}).values():
                if isinstance(signal, Signal):
                    signal.clear()

    @property
    def recording(self) -> Recording:
        return self.channels.recording

    @property
    def user(self) -> str:
        return self._log.who

    @user.setter
    def user(self, name: str) -> None:
        self._log.who = name.strip() or _login_name()

    @property
    def editable(self) -> bool:
        return not self._access.obstacle

    @property
    def hypnogram(self) -> Hypnogram:
        return self.scorings.active.hypnogram

    @property
    def statistics(self) -> SleepStatistics:
        active = self.scorings.active
        if self._statistics is None or self._statistics[0] is not active:
            lights = {"lights_off_s": active.lights_off_s, "lights_on_s": active.lights_on_s}
            self._statistics = active, sleep_statistics(active.hypnogram, **lights)
        return self._statistics[1]

    @property
    def analysis(self) -> "Analysis | None":
        """With the active scoring's corrections to its events."""
        if self._restaging is None or self._access.hidden:
            return None
        return self._restaging.under(self.scorings.active.event_edits)

    def set_analysis(self, analysis: "Analysis | None") -> None:
        """Give it as the pipeline made it, without corrections."""
        with self.unconcealed():
            edits = self.scorings.active.event_edits
        self._restaging = None if analysis is None else Restaging(analysis, edits)
        self.events.set_detected(None if analysis is None else analysis.events)
        self._announce()

    @property
    def restaged(self) -> tuple[int, ...]:
        """The epochs whose stage by the rules was changed by the last edit of an event."""
        return self._restaging.changed_epochs if self.analysis and self._restaging else ()

    @property
    def disagreements(self) -> list[int]:
        analysis = self.analysis
        return [] if analysis is None else self.hypnogram.differences(analysis.staging.hypnogram)

    @property
    def concealed(self) -> bool:
        return self._access.practice is not None

    def conceal(
        self,
        on_score: Callable[[int, Stage], object],
        on_event: Callable[[Event], object] | None = None,
    ) -> None:
        """Start practice: every part answers blank, and what is scored goes to the callbacks."""
        self._set_practice(Practice(on_score, on_event))

    def reveal(self) -> None:
        self._set_practice(None)

    @contextmanager
    def unconcealed(self) -> Iterator[None]:
        """Read the truth during practice. Edits stay refused."""
        was_peeking, self._access.peeking = self._access.peeking, True
        try:
            yield
        finally:
            self._access.peeking = was_peeking

    def _set_practice(self, practice: Practice | None) -> None:
        was_concealed, self._access.practice = self.concealed, practice
        if was_concealed != self.concealed:
            self._announce()
            others = (self.events.selection_changed, self.history.changed, self.jumps.changed)
            for signal in (*self.layers.signals, *others, self.concealed_changed):
                signal.emit()

    def _entry_stored(self, entry: Entry) -> None:
        self.scorings.follow(entry)
        self.channels.catch_up()
        self.storage.announce()
        self._announce()
        for namespace in namespaces_in(entry):
            self.values.changed.emit(namespace)
        self.history.changed.emit()

    def _shown(self) -> dict[Signal[[]], list[Any]]:
        """What each signal stands for. The values are immutable, so a change is a new object."""
        return {
            self.recording_changed: [self.recording],
            self.scorings.changed: [self.scorings.active, *self.scorings.all],
            self.events.changed: [self.events.all],
            self.analysis_changed: [self.analysis],
            self.events.selection_changed: [self.events.selected],
        }

    def _announce(self) -> None:
        peeking, self._access.peeking = self._access.peeking, False
        try:
            before, self._announced = self._announced, self._shown()
            for signal, now in self._announced.items():
                if list(map(id, now)) != list(map(id, before[signal])):
                    signal.emit()
        finally:
            self._access.peeking = peeking

    def _drop_unseen_selection(self) -> None:
        """Delete must never remove an event from an epoch that was left long ago."""
        event, page = self.events.selected, self.cursor.page
        if event and (event.end_s < page.start_s or event.onset_s > page.stop_s):
            self.events.select(None)


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"
