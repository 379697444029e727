"""Whether the edits are safe, and what can be done when they are not."""

from pathlib import Path

from sleepreview.review.log import Log
from sleepreview.review.notice import Notice
from sleepreview.review.storage import SaveState
from sleepreview.workspace.signal import Signal

_SUMMARIES = {
    SaveState.SAVED: "Saved",
    SaveState.SPARE: "Saved on this computer only",
    SaveState.UNSAVED: "NOT SAVED",
    SaveState.READ_ONLY: "Read-only",
}


class Saving:
    """`notices` say what was unusual about how the review was found."""

    def __init__(self, log: Log, notices: tuple[Notice, ...]) -> None:
        self.changed: Signal[[]] = Signal()
        self.notices = notices
        self._log = log
        self._announced = (self.state, self.detail)

    @property
    def state(self) -> SaveState:
        return self._log.storage.state

    @property
    def path(self) -> Path | None:
        return self._log.storage.path

    @property
    def summary(self) -> str:
        return _SUMMARIES[self.state]

    @property
    def detail(self) -> str:
        problem = self._log.storage.problem
        match self.state:
            case SaveState.SPARE:
                return f"Cannot save to {problem} Your edits are safe on this computer meanwhile."
            case SaveState.UNSAVED:
                return f"Cannot save to {problem} Your latest edits exist only in this window."
            case SaveState.READ_ONLY:
                return problem
        return f"Each edit is saved at once to {self.path}" if self.path else "Kept in memory"

    @property
    def in_trouble(self) -> bool:
        """Whether the review file lacks some of the edits."""
        return self.state in (SaveState.SPARE, SaveState.UNSAVED)

    def retry(self) -> bool:
        self._log.storage.retry(self._log.entries)
        self.announce()
        return self.state is SaveState.SAVED

    def move_to(self, path: Path) -> None:
        """Carry on in another file. Raises `OutputError` if that cannot be written either."""
        self._log.storage.move_to(path, self._log.entries)
        self.announce()

    def announce(self) -> None:
        if (self.state, self.detail) != self._announced:
            self._announced = (self.state, self.detail)
            self.changed.emit()
