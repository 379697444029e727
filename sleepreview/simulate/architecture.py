"""The order and length of the stages in a believable night."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage

W, N1, N2, N3, R = Stage.W, Stage.N1, Stage.N2, Stage.N3, Stage.R
_CYCLE_EPOCHS = 180
_FULL_CYCLE_FROM_EPOCHS = 120

_Bout = tuple[Stage, float]
"""A stage and its usual length in minutes."""

_NAP: list[_Bout] = [(W, 3), (N1, 2), (N2, 5), (N3, 4), (N2, 2), (R, 4), (W, 1)]


def draw_hypnogram(count: int, rng: Generator) -> Hypnogram:
    """Cycles of about 90 minutes, with N3 early and R late. Under an hour, one quick cycle."""
    if count < _FULL_CYCLE_FROM_EPOCHS:
        bouts = _NAP
    else:
        usual = _night(max(1, round(count / _CYCLE_EPOCHS)), rng)
        bouts = [(stage, minutes * rng.uniform(0.75, 1.25)) for stage, minutes in usual]
    shares = np.cumsum([minutes for _, minutes in bouts])
    # Each bout gets one epoch first, so that brief awakenings survive the rounding.
    least = 1 if count >= len(bouts) else 0
    ends = np.round(shares / shares[-1] * (count - least * len(bouts))).astype(int)
    lengths = least + np.diff(ends, prepend=0)
    pairs = zip(bouts, lengths, strict=True)
    return Hypnogram(tuple(stage for (stage, _), length in pairs for _ in range(length)))


def _night(cycles: int, rng: Generator) -> Iterator[_Bout]:
    yield from [(W, 12), (N1, 1), (W, 1), (N1, 3.5)]
    for cycle in range(cycles):
        yield from _cycle(cycle / max(cycles - 1, 1), rng)
        if cycle == cycles // 2 and cycles > 2:
            yield from [(W, 9), (N1, 2), (W, 1), (N1, 3)]
        elif cycle < cycles - 1:
            yield from _stirring(rng)
    yield W, 6


def _cycle(lateness: float, rng: Generator) -> Iterator[_Bout]:
    """`lateness` runs from 0 in the first cycle to 1 in the last."""
    deep_min = 40 * (1 - lateness) ** 1.5
    yield N2, 12 + 14 * lateness
    if deep_min:
        yield from [(N3, 0.5), (N2, 1), (N3, deep_min)]
    yield from [(N2, 4 + 6 * lateness), *_stirring(rng), (N2, 9 + 8 * lateness)]
    if lateness > 0.3:
        yield from [(R, 8 + 8 * lateness), *_stirring(rng), (N2, 2)]
    yield R, 11 + 6 * lateness


def _stirring(rng: Generator) -> Iterator[_Bout]:
    if rng.random() < 0.8:
        yield W, rng.exponential(0.8)
    yield N1, rng.uniform(0.5, 2)
