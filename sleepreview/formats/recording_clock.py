"""Putting a file's samples, which follow each other without a break, on the recording's clock."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.recording import SampleSource
from sleepreview.domain.span import Span

Fill = Callable[[Floats, int], None]
"""Fills an array from this sample of the file onwards."""


class Stretch(NamedTuple):
    """`length` samples that begin at `start` on the clock, and at `stored` in the file."""

    start: int
    stored: int
    length: int

    @property
    def stop(self) -> int:
        return self.start + self.length


def source_on_clock(stretches: Sequence[Stretch], fill: Fill) -> SampleSource:
    """The samples of the stretches, which are in order, with NaN between them."""

    def source(first: int, last: int) -> Floats:
        values = np.empty(last - first, np.float32)
        at, done = max(0, bisect_right(stretches, first, key=lambda s: s.start) - 1), first
        while at < len(stretches) and (stretch := stretches[at]).start < last:
            low, high = max(first, stretch.start), min(last, stretch.stop)
            if low < high:
                values[done - first : low - first] = np.nan
                fill(values[low - first : high - first], stretch.stored + low - stretch.start)
                done = high
            at += 1
        values[done - first :] = np.nan
        return values

    return source


def gap_warnings(gaps: Sequence[Span]) -> list[str]:
    lost_s = sum(gap.duration_s for gap in gaps)
    return [f"The recording has gaps: {len(gaps)}, of {lost_s:g} s in all."] if gaps else []
