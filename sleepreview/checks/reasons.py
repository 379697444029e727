"""Why an epoch is in the queue, in plain sentences."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sleepreview.checks.evidence import Evidence, Voice, Weighed
from sleepreview.checks.sequence import USUAL_NEXT
from sleepreview.domain.arrays import Floats
from sleepreview.domain.hypnogram import Bout, Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage

_COLUMNS = {s: [at for at, fine in enumerate(AASM_STAGES) if s.covers(fine)] for s in Stage}
_NARROW_RATIO = 3.0
_RARE_STEP = 0.005
_SHORT_BOUT_EPOCHS = 5
_NEAR_A_CHANGE_EPOCHS = 3


class Reasons:
    def __init__(self, hypnogram: Hypnogram, evidence: Evidence, weighed: Weighed) -> None:
        self._hypnogram, self._evidence, self._weighed = hypnogram, evidence, weighed
        self._bouts = hypnogram.bouts()
        self._starts = [bout.start for bout in self._bouts]
        self._flags = defaultdict(list)
        for flag in evidence.flags:
            self._flags[flag.index].append(flag.text)

    def remarks(self, index: int) -> list[str]:
        """What is worth saying even of an epoch that is not in doubt."""
        evidence, scored = self._evidence, self._hypnogram[index]
        said = ["It is marked unsure."] if index in evidence.unsure else []
        for name, other in evidence.scorers.items():
            theirs = other[index] if index < len(other) else Stage.UNSCORED
            if theirs is not Stage.UNSCORED and not _agree(theirs, scored):
                said.append(f"{name} has {theirs}.")
        said += filter(None, (_dissent(voice, index, scored) for voice in self._weighed.voices))
        said += self._flags.get(index, ())
        if evidence.without_eeg is not None and evidence.without_eeg[index]:
            said.append("There is no usable EEG here.")
        return said

    def against(self, index: int, suggested: Stage) -> list[str]:
        """What speaks for `suggested` and against the scored stage, the plainest first."""
        scored, looks = self._hypnogram[index], self._weighed.looks[index]
        said = self.remarks(index)
        ours, theirs = _chance(looks, scored), _chance(looks, suggested)
        if theirs > ours:
            said.append(f"It looks more like this night's {suggested} than its {scored}.")
        said += self._in_sequence(index, suggested)
        for voice in self._weighed.voices:
            ours, theirs = (_chance(voice.chances[index], stage) for stage in (scored, suggested))
            narrow = theirs < ours < _NARROW_RATIO * theirs
            if narrow and ours == voice.chances[index].max() and not voice.quoted_from:
                said.append(
                    f"{voice.subject} {scored} only {ours:.0%}, and {suggested} {theirs:.0%}."
                )
        return said

    def _in_sequence(self, index: int, suggested: Stage) -> Iterator[str]:
        at = bisect_right(self._starts, index) - 1
        bout, none = self._bouts[at], Bout(Stage.UNSCORED, 0, 0)
        before = self._bouts[at - 1] if at else none
        after = self._bouts[at + 1] if at + 1 < len(self._bouts) else none
        length = bout.stop - bout.start
        to_start, to_end = index - bout.start, bout.stop - 1 - index
        if to_start < _NEAR_A_CHANGE_EPOCHS and _is_rare(before.stage, bout.stage):
            yield f"{bout.stage} straight after {before.stage} is rare."
        elif to_end < _NEAR_A_CHANGE_EPOCHS and _is_rare(bout.stage, after.stage):
            yield f"{after.stage} straight after {bout.stage} is rare."
        if length <= _SHORT_BOUT_EPOCHS and before.stage is after.stage is suggested:
            epochs = "One epoch" if length == 1 else f"A run of {length} epochs"
            yield f"{epochs} of {bout.stage} breaks a stretch of {suggested}."
        elif after.stage is suggested and to_end < _NEAR_A_CHANGE_EPOCHS:
            yield f"The change to {suggested} at epoch {after.start + 1} may be scored late."
        elif before.stage is suggested and to_start < _NEAR_A_CHANGE_EPOCHS:
            yield f"The change from {suggested} at epoch {bout.start + 1} may be scored early."


def _agree(one: Stage, other: Stage) -> bool:
    return one.covers(other) or other.covers(one)


def _chance(chances: Floats, stage: Stage) -> float:
    return max(float(chances[column]) for column in _COLUMNS[stage])


def _dissent(voice: Voice, index: int, scored: Stage) -> str:
    chances = voice.chances[index].tolist()
    best = max(chances)
    if np.isnan(best) or best < voice.quoted_from:
        return ""
    stage = AASM_STAGES[chances.index(best)]
    if voice.opinion is not None:
        stage = next((own for own in voice.opinion.stages if own.covers(stage)), stage)
    name = "sleep" if stage is Stage.SLEEP else stage
    return "" if _agree(stage, scored) else f"{voice.subject} {name} ({best:.0%})."


def _is_rare(first: Stage, second: Stage) -> bool:
    if first not in AASM_STAGES or second not in AASM_STAGES:
        return False
    return bool(USUAL_NEXT[AASM_STAGES.index(first), AASM_STAGES.index(second)] < _RARE_STEP)
