"""Runs of true values in a mask, as arrays of first and one-past-last positions."""

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints


def find_runs(mask: Bools, *, bridge: int = 0, shortest: int = 1) -> tuple[Ints, Ints]:
    """Runs joined across holes of up to `bridge`, and then at least `shortest` long."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    if bridge and len(starts):
        apart = starts[1:] - stops[:-1] > bridge
        starts, stops = starts[np.r_[True, apart]], stops[np.r_[apart, True]]
    long_enough = stops - starts >= shortest
    return starts[long_enough], stops[long_enough]


def runs_mask(starts: Ints, stops: Ints, length: int) -> Bools:
    """The mask that is true inside any of the runs, which may overlap or pass the ends."""
    steps = np.zeros(length + 1, dtype=np.int32)
    np.add.at(steps, np.clip(starts, 0, length), 1)
    np.add.at(steps, np.clip(stops, 0, length), -1)
    return np.cumsum(steps[:-1], dtype=np.int32) > 0


def widened(mask: Bools, before: int, after: int) -> Bools:
    starts, stops = find_runs(mask)
    return runs_mask(starts - before, stops + after, len(mask))


def reduce_runs(reduce: np.ufunc, values: Floats | Bools, starts: Ints, stops: Ints) -> Floats:
    """`np.maximum`, `np.minimum` or `np.add` over each run. No run may be empty."""
    if not len(starts):
        return np.empty(0)
    bounds = np.column_stack([starts, stops]).ravel()
    # reduceat cannot name the end of the array, so a run that reaches it needs one more value.
    padded = np.append(values, values[-1:]) if stops.max() >= len(values) else values
    return np.asarray(reduce.reduceat(padded, bounds, dtype=np.float64)[::2])


def run_means(values: Floats | Bools, starts: Ints, stops: Ints) -> Floats:
    return reduce_runs(np.add, values, starts, stops) / (stops - starts)


def run_ranges(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """Peak to peak within each run."""
    highest = reduce_runs(np.maximum, values, starts, stops)
    return highest - reduce_runs(np.minimum, values, starts, stops)
