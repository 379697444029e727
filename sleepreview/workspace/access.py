"""Whether the review may be seen and edited just now."""

from collections.abc import Callable
from dataclasses import dataclass

from sleepreview.domain.events import Event
from sleepreview.domain.stage import Stage
from sleepreview.review.log import Log
from sleepreview.review.storage import SaveState
from sleepreview.workspace.signal import Signal


@dataclass(frozen=True)
class Practice:
    """Where a student's answers go instead of the clinical scoring."""

    on_score: Callable[[int, Stage], object]
    on_event: Callable[[Event], object] | None = None


class Access:
    def __init__(self, log: Log) -> None:
        self._log = log
        self.practice: Practice | None = None
        self.peeking = False
        self.refused: Signal[[str]] = Signal()

    @property
    def hidden(self) -> bool:
        return self.practice is not None and not self.peeking

    @property
    def obstacle(self) -> str:
        """Why no edit can be made, or nothing."""
        if self.practice is not None:
            return "Practice never changes the scoring. Leave practice to edit it."
        if self._log.storage.state is SaveState.READ_ONLY:
            return f"Read-only. {self._log.storage.problem}"
        return ""

    def allows_edit(self) -> bool:
        """If not, the user is told why."""
        if obstacle := self.obstacle:
            self.refused.emit(obstacle)
        return not obstacle
