"""Two one-sided tests that assume no distribution.

A cohort needs tens of thousands of them, and scipy's take ten times as long to check their input.
"""

import math

import numpy as np

from sleepreview.domain.arrays import Floats


def rank_test(higher: Floats, lower: Floats) -> float:
    """Mann–Whitney's p that `higher` tends to exceed `lower`, corrected for ties and continuity."""
    ordered, pairs, total = np.sort(lower), len(higher) * len(lower), len(higher) + len(lower)
    wins = (ordered.searchsorted(higher, "left") + ordered.searchsorted(higher, "right")).sum() / 2
    ties = np.unique(np.concatenate([higher, lower]), return_counts=True)[1].astype(float)
    variance = pairs / 12 * (total + 1 - (ties**3 - ties).sum() / (total * (total - 1)))
    if variance <= 0:
        return 1.0
    return math.erfc((wins - pairs / 2 - 0.5) / math.sqrt(2 * variance)) / 2


def sign_test(successes: int, trials: int) -> float:
    """The chance of at least this many heads from a fair coin."""
    ways = sum(math.comb(trials, heads) for heads in range(successes, trials + 1))
    return ways / (1 << trials)
