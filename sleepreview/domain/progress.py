"""Progress and cancellation for long jobs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event

from sleepreview.domain.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """Passed down a job. `listener` hears the share done and a label, on the job's threads."""

    listener: Callable[[float, str], None] | None = None
    stop: Event = field(default_factory=Event)
    start_share: float = 0.0
    end_share: float = 1.0

    def report(self, share: float, label: str) -> None:
        """Tell the listener, or raise `Cancelled` if the job was stopped."""
        self.check()
        if self.listener is not None:
            self.listener(self._overall(share), label)

    def check(self) -> None:
        if self.stop.is_set():
            raise Cancelled

    def cancel(self) -> None:
        self.stop.set()

    def part(self, start_share: float, end_share: float) -> "Progress":
        """Progress for a sub-job that fills this part of the whole."""
        return replace(
            self, start_share=self._overall(start_share), end_share=self._overall(end_share)
        )

    def _overall(self, share: float) -> float:
        return self.start_share + share * (self.end_share - self.start_share)
