"""A stretch of a recording."""

from typing import NamedTuple

from sleepreview.domain.stage import EPOCH_S


class Span(NamedTuple):
    """Seconds from the recording's start, gaps included."""

    start_s: float
    stop_s: float

    @classmethod
    def of_epoch(cls, index: int) -> "Span":
        return cls(index * EPOCH_S, (index + 1) * EPOCH_S)

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s
