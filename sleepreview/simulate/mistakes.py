"""A scoring with the slips that a tired scorer makes, for the user to find."""

from itertools import cycle, pairwise

from numpy.random import Generator

from sleepreview.domain.hypnogram import Bout, Hypnogram
from sleepreview.domain.stage import Stage

_EPOCHS_PER_MISTAKE = 75
# The true stage, the stage given, and the most epochs in a row.
_CONFUSIONS = (
    (Stage.N3, Stage.N2, 3),
    (Stage.R, Stage.N2, 3),
    (Stage.W, Stage.N3, 1),
    (Stage.N2, Stage.R, 2),
    (Stage.W, Stage.N1, 2),
    (Stage.N2, Stage.N1, 2),
    (Stage.R, Stage.W, 2),
    (Stage.N2, Stage.N3, 2),
)


def with_mistakes(truth: Hypnogram, rng: Generator) -> Hypnogram:
    """About 3% of the epochs wrong: runs of a confusable stage, and changes noticed late."""
    bouts = truth.bouts()
    count = max(1, round(len(truth) / _EPOCHS_PER_MISTAKE))
    late_count = count // 3
    present = [confusion for confusion in _CONFUSIONS if confusion[0] in truth.stages]
    changes: dict[int, Stage] = {}
    for _, (true, given, most) in zip(range(count - late_count), cycle(present)):
        choices = [bout for bout in bouts if bout.stage is true]
        longest = max(map(_length, choices))
        choices = [bout for bout in choices if _length(bout) >= min(longest, 3 * most)]
        bout = choices[rng.integers(len(choices))]
        length = min(most, max(1, _length(bout) // 3))
        margin = 1 if _length(bout) >= length + 2 else 0
        start = int(rng.integers(bout.start + margin, bout.stop - length - margin + 1))
        changes.update(dict.fromkeys(range(start, start + length), given))
    slow = [(before, bout) for before, bout in pairwise(bouts) if _length(bout) >= 8]
    for position in rng.permutation(len(slow))[:late_count]:
        before, bout = slow[position]
        changes.update(dict.fromkeys(range(bout.start, bout.start + 2), before.stage))
    return truth.with_stages(changes)


def _length(bout: Bout) -> int:
    return bout.stop - bout.start
