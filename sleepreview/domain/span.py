"""A stretch of a recording."""

from typing import NamedTuple


class Span(NamedTuple):
    """Seconds from the recording's start, gaps included."""

    start_s: float
    stop_s: float

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s
