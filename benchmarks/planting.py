"""Errors planted in an expert's scoring, as people make them."""

import numpy as np

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage

CONFUSABLE = {
    Stage.W: (Stage.N1,),
    Stage.N1: (Stage.W, Stage.N2, Stage.R),
    Stage.N2: (Stage.N1, Stage.N3, Stage.R),
    Stage.N3: (Stage.N2,),
    Stage.R: (Stage.N1, Stage.N2),
}


def with_errors(
    expert: Hypnogram,
    rng: np.random.Generator,
    *,
    share: float = 0.08,
    late_share: float = 0.5,
    longest_run: int = 5,
) -> Hypnogram:
    """`late_share` of the wrong epochs are transitions 1 to 3 epochs late.

    The rest are runs of a confusable stage, anywhere in the night.
    """
    scored = np.flatnonzero(expert.mask(*AASM_STAGES))
    wanted = round(share * len(scored))
    starts = [
        b.start for b in expert.bouts()[1:] if {b.stage, expert[b.start - 1]} <= {*CONFUSABLE}
    ]
    changes: dict[int, Stage] = {}

    def plant(start: int, length: int, stage: Stage) -> None:
        for index in range(start, min(start + length, len(expert))):
            if expert[index] is not expert[start] or index in changes or len(changes) == wanted:
                return
            changes[index] = stage

    for start in rng.permutation(starts).tolist():
        if len(changes) < late_share * wanted and start - 1 not in changes:
            plant(start, rng.integers(1, 4), expert[start - 1])
    while len(changes) < wanted:
        start = int(rng.choice(scored))
        choices = CONFUSABLE[expert[start]]
        plant(start, rng.integers(1, longest_run + 1), choices[rng.integers(len(choices))])
    return expert.with_stages(changes)
