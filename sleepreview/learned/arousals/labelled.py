"""A lab's night with its scorers' labels for each second."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.events import Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import SECONDS_PER_EPOCH, Stage
from sleepreview.learned.arousals.evaluation import consensus
from sleepreview.learned.arousals.examples import wake_by_second
from sleepreview.learned.arousals.frames import Frames
from sleepreview.learned.arousals.postprocessing import SHORTEST_AROUSAL_S
from sleepreview.signals.runs import runs_mask


@dataclass(frozen=True, eq=False)
class Labels:
    """`scorers` has a mask for each scoring that marks arousals. `wake` is their share, or NaN.

    `judged` is where a second without a mark means that there was no arousal.
    """

    scorers: tuple[Bools, ...]
    judged: Bools
    wake: Floats
    stages: dict[Stage, Bools]

    @property
    def teach_anything(self) -> bool:
        return bool(np.isfinite([self.arousal_share, self.wake]).any())

    @property
    def arousal(self) -> Bools:
        return consensus(self.scorers) & self.judged

    @property
    def arousal_share(self) -> Floats:
        if not self.scorers:
            return np.full(len(self.judged), np.nan)
        return np.where(self.judged, np.mean(self.scorers, axis=0), np.nan)


@dataclass(frozen=True, eq=False)
class LabelledNight:
    name: str
    subject: str
    views: Sequence[Frames]
    labels: Labels


def labels_of(scorings: Sequence[Scoring], seconds: range) -> Labels:
    """Stages and arousals may come from different files."""
    marked = (scoring.events.of_kind(Kind.AROUSAL) for scoring in scorings)
    masks = (_marked(events, seconds.stop)[seconds.start :] for events in marked if events)
    # The same scoring in two formats is one scorer.
    scorers = tuple({mask.tobytes(): mask for mask in masks}.values())
    staged = [scoring.hypnogram for scoring in scorings if scoring.hypnogram.scored().any()]
    hypnograms = staged or [Hypnogram(())]
    votes = np.array([wake_by_second(one, seconds.stop)[seconds.start :] for one in hypnograms])
    voters = np.isfinite(votes).sum(axis=0)
    wake = np.nansum(votes, axis=0) / np.where(voters, voters, np.nan)
    first = hypnograms[0].fitted(seconds.stop // SECONDS_PER_EPOCH + 1)
    stages: dict[Stage, Bools] = {
        stage: first.mask(stage).repeat(SECONDS_PER_EPOCH)[seconds.start : seconds.stop]
        for stage in Stage
        if stage in first.stages and stage is not Stage.UNSCORED
    }
    return Labels(scorers, voters > 0 if staged else np.ones(len(seconds), bool), wake, stages)


def _marked(arousals: Events, count: int) -> Bools:
    """Some labs mark only the onset, which then stands for the shortest arousal."""
    starts = np.round(arousals.onset_s).astype(int)
    stops = np.maximum(np.round(arousals.end_s).astype(int), starts + SHORTEST_AROUSAL_S)
    return runs_mask(starts, stops, count)
