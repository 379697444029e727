"""A stage for every epoch, counted from the recording's start."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools
from sleepreview.domain.stage import Stage


class Bout(NamedTuple):
    """A run of one stage over the indices `start` to `stop`, `stop` excluded."""

    stage: Stage
    start: int
    stop: int


@dataclass(frozen=True)
class Hypnogram:
    stages: tuple[Stage, ...]

    @classmethod
    def of(cls, labels: Iterable[str]) -> "Hypnogram":
        return cls(tuple(Stage(label) for label in labels))

    @classmethod
    def unscored(cls, count: int) -> "Hypnogram":
        return cls((Stage.UNSCORED,) * count)

    def __len__(self) -> int:
        return len(self.stages)

    def __iter__(self) -> Iterator[Stage]:
        return iter(self.stages)

    def __getitem__(self, index: int) -> Stage:
        return self.stages[index]

    def mask(self, *stages: Stage) -> Bools:
        """True where the stage is one of these, or within one: `Stage.SLEEP` finds all sleep."""
        wanted = {fine for fine in Stage if any(stage.covers(fine) for stage in stages)}
        return np.fromiter((stage in wanted for stage in self.stages), bool, len(self))

    def scored(self) -> Bools:
        return ~self.mask(Stage.UNSCORED)

    def sleep_period(self) -> range:
        """Indices from the first sleep to the last. Empty if there is none."""
        asleep = np.flatnonzero(self.mask(Stage.SLEEP))
        return range(asleep[0], asleep[-1] + 1) if len(asleep) else range(0)

    def with_stages(self, changes: Mapping[int, Stage]) -> "Hypnogram":
        stages = list(self.stages)
        for index, stage in changes.items():
            stages[index] = stage
        return Hypnogram(tuple(stages))

    def fitted(self, count: int) -> "Hypnogram":
        """Cut to `count` epochs, or lengthened with unscored ones."""
        return Hypnogram(self.stages[:count] + (Stage.UNSCORED,) * (count - len(self)))

    def differences(self, other: "Hypnogram") -> list[int]:
        """Indices that both have scored, and differently."""
        return [
            index
            for index, (ours, theirs) in enumerate(zip(self, other, strict=False))
            if Stage.UNSCORED not in (ours, theirs)
            and not (ours.covers(theirs) or theirs.covers(ours))
        ]

    def bouts(self) -> list[Bout]:
        bouts = []
        start = 0
        for stage, run in groupby(self.stages):
            stop = start + sum(1 for _ in run)
            bouts.append(Bout(stage, start, stop))
            start = stop
        return bouts
