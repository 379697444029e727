"""Long work on other threads, with its results handed back to the GUI thread."""

import sys
import threading
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal, Slot

from sleepreview.domain.errors import Cancelled, SleepreviewError, Unavailable
from sleepreview.domain.progress import Progress

T = TypeVar("T")


class Lane(Enum):
    """`FIRST` and then `QUEUED` jobs run one at a time, and wait while a `STAGING` job runs."""

    NOW = auto()
    STAGING = auto()
    FIRST = auto()
    QUEUED = auto()

    @property
    def waits(self) -> bool:
        return self in (Lane.FIRST, Lane.QUEUED)


class Job:
    """`label` names the job, `step` is what it last reported and `share` how far it is."""

    def __init__(
        self,
        jobs: "Jobs",
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[SleepreviewError], object],
        *,
        key: str,
        lane: Lane,
        for_night: bool,
    ) -> None:
        self.label, self.key, self.lane, self.for_night = label, key, lane, for_night
        self.step = ""
        self.share = 0.0
        self._jobs, self._work, self._done, self._failed = jobs, work, done, failed
        self._progress = Progress(self._heard)
        self._thread = threading.Thread(target=self._run, name="sleepreview job", daemon=True)

    @property
    def started(self) -> bool:
        return self._thread.ident is not None

    @property
    def cancelled(self) -> bool:
        return self._progress.stop.is_set()

    def cancel(self) -> None:
        """Nothing more is heard from the job. Its thread ends at its next report of progress."""
        self._progress.cancel()
        self._jobs._advance()

    def post(self, call: Callable[[], object]) -> None:
        """From any thread: run `call` on the GUI thread, unless the job is cancelled first."""
        self._jobs.post(lambda: self.cancelled or call())

    def _heard(self, share: float, step: str) -> None:
        self.share, self.step = share, step

    def _run(self) -> None:
        outcome: Callable[[], object]
        try:
            outcome = partial(self._done, self._work(self._progress))
        except Cancelled:
            outcome = self._progress.cancel
        except SleepreviewError as error:
            outcome = partial(self._failed, error)
        except Exception as error:
            outcome = partial(self._crashed, error)
        self._jobs.post(partial(self._jobs._finish, self, outcome))

    def _crashed(self, error: Exception) -> None:
        sys.excepthook(type(error), error, error.__traceback__)
        self._failed(Unavailable("It stopped on an unexpected error."))


class Jobs(QObject):
    """Use it from the GUI thread; only `post` is for any thread."""

    changed = Signal()
    _posted = Signal(object)

    def __init__(self, parent: QObject, report: Callable[[str, SleepreviewError], None]) -> None:
        super().__init__(parent)
        self._report = report
        self._jobs: list[Job] = []
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @property
    def active(self) -> list[Job]:
        """Running or waiting, and not cancelled."""
        return [job for job in self._jobs if not job.cancelled]

    @property
    def idle(self) -> bool:
        """Whether every thread has ended and every result is delivered."""
        return not self._jobs

    def start(
        self,
        label: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        *,
        failed: Callable[[SleepreviewError], object] | None = None,
        key: str = "",
        lane: Lane = Lane.QUEUED,
        for_night: bool = True,
    ) -> Job:
        """Run `work` on a thread, then `done` or `failed` on the GUI thread.

        A job replaces an earlier one with its `key`. One `for_night` ends with the open night.
        """
        if earlier := self.find(key):
            earlier._progress.cancel()
        failed = failed or partial(self._report, label)
        job = Job(self, label, work, done, failed, key=key, lane=lane, for_night=for_night)
        self._jobs.append(job)
        self._advance()
        return job

    def find(self, key: str) -> Job | None:
        return next((job for job in self.active if key and job.key == key), None)

    def cancel(self, key: str) -> None:
        if job := self.find(key):
            job.cancel()

    def post(self, call: Callable[[], object]) -> None:
        """From any thread: run `call` on the GUI thread."""
        self._posted.emit(call)

    def cancel_for_night(self) -> None:
        """Drop the night's jobs, without holding up the window until their threads notice."""
        for job in self._jobs:
            if job.for_night:
                job._progress.cancel()
        self._advance()

    def shut_down(self) -> None:
        """Cancel everything and wait for the threads."""
        jobs, self._jobs = self._jobs, []
        for job in jobs:
            job._progress.cancel()
        for job in jobs:
            if job.started:
                job._thread.join()

    @Slot(object)
    def _call(self, call: Callable[[], object]) -> None:
        call()

    def _finish(self, job: Job, outcome: Callable[[], object]) -> None:
        if job not in self._jobs:
            return
        job._thread.join()
        self._jobs.remove(job)
        try:
            if not job.cancelled:
                outcome()
        finally:
            self._advance()

    def _advance(self) -> None:
        self._jobs = [job for job in self._jobs if job.started or not job.cancelled]
        for job in sorted(self.active, key=lambda job: job.lane.value):
            if not job.started and not (job.lane.waits and self._cores_taken()):
                job._thread.start()
        self.changed.emit()

    def _cores_taken(self) -> bool:
        return any(
            job.lane is Lane.STAGING or (job.lane.waits and job.started) for job in self._jobs
        )
