"""Sleep stages and the epoch grid.

An `index` counts epochs from 0 and an `epoch` counts them from 1, as people and files do.
"""

import math
from enum import StrEnum

EPOCH_S = 30.0
SECONDS_PER_EPOCH = round(EPOCH_S)
"""For counting and indexing values that come once a second."""
EPOCHS_A_DAY = 86_400 // SECONDS_PER_EPOCH


class Stage(StrEnum):
    W = "W"
    N1 = "N1"
    N2 = "N2"
    N3 = "N3"
    R = "R"
    UNSCORED = "?"
    NREM = "NREM"
    SLEEP = "S"

    @property
    def is_sleep(self) -> bool:
        return self not in (Stage.W, Stage.UNSCORED)

    def covers(self, other: "Stage") -> bool:
        """Whether `other` is this stage or a finer one within it, as N2 is within NREM."""
        if self is Stage.SLEEP:
            return other.is_sleep
        return other is self or (self is Stage.NREM and other in NREM_STAGES)


AASM_STAGES = (Stage.W, Stage.N1, Stage.N2, Stage.N3, Stage.R)
NREM_STAGES = (Stage.N1, Stage.N2, Stage.N3)


def epoch_count(duration_s: float) -> int:
    """Epochs in a recording, a last short one included."""
    return math.ceil(round(duration_s / EPOCH_S, 6))


def index_at(time_s: float) -> int:
    return int(time_s // EPOCH_S)
