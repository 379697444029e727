"""The review list in words."""

from typing import NamedTuple

from sleepreview.domain.stage import Stage
from sleepreview.workspace.review_list import ReviewList


class Row(NamedTuple):
    """Scored and suggested; or once it is reviewed, what the stage was and what it is."""

    epoch: int
    before: Stage
    after: Stage
    reviewed: bool
    priority: float = 0.0
    reasons: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        if self.before is self.after:
            what = f"{self.after} kept" if self.reviewed else self.after.value
        else:
            what = f"{self.before} changed to {self.after}"
            what = what if self.reviewed else f"{self.before}, or {self.after}?"
        return f"Epoch {self.epoch}: {what}"


def row_of(listing: ReviewList, index: int, stage: Stage, *, reviewed: bool) -> Row | None:
    """`stage` is the epoch's as it stands. None if it is not listed."""
    was, queue, offered = listing.entries.get(index), listing.queue, listing.offered(index)
    if was is None:
        return None
    if reviewed:
        return Row(index + 1, was.stage, stage, True)
    if queue is None or offered is None or queue.hypnogram[index] is Stage.UNSCORED:
        return Row(index + 1, stage, stage, False)
    priority = float(queue.priority[index])
    return Row(index + 1, stage, offered, False, priority, queue.reasons(index, offered))
