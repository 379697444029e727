"""The majority vote of several scorers of one night."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.measures.agreement import common_stages

TIE_RULE = "A tie goes to the scorer who agrees most with the others, then to the one listed first."


@dataclass(frozen=True, eq=False)
class Consensus:
    """`votes` has a row an epoch and a column for each of `stages`."""

    hypnogram: Hypnogram
    stages: tuple[Stage, ...]
    votes: Ints

    @property
    def ratio(self) -> Floats:
        """The share of each epoch's votes that its stage got. NaN where no one scored it."""
        cast = self.votes.sum(axis=1)
        return np.asarray(self.votes.max(axis=1) / np.where(cast, cast, np.nan))

    @property
    def tied(self) -> Bools:
        runner_up, winner = np.sort(self.votes, axis=1)[:, -2:].T
        return np.asarray((winner > 0) & (winner == runner_up))

    def votes_at(self, index: int) -> dict[Stage, int]:
        """The stages that got any, the most voted first."""
        counts = zip(self.stages, self.votes[index].tolist(), strict=True)
        return dict(sorted(((s, n) for s, n in counts if n), key=lambda vote: -vote[1]))


def consensus(hypnograms: Sequence[Hypnogram]) -> Consensus:
    """In the stages of the coarsest scorer. Whoever left an epoch unscored has no vote on it."""
    count = max(map(len, hypnograms))
    stages = common_stages(chain.from_iterable(hypnograms))
    ballots = np.stack([_ballot(hypnogram.fitted(count), stages) for hypnogram in hypnograms])
    votes = ballots.sum(axis=0)
    leading = votes == votes.max(axis=1, keepdims=True)
    chosen = np.full(count, len(stages))
    # The most trusted scorer goes last, and so has the last word among the leading stages.
    for ballot in ballots[np.argsort(-_support(ballots), kind="stable")[::-1]]:
        indices, columns = np.nonzero(ballot & leading)
        chosen[indices] = columns
    labels = (*stages, Stage.UNSCORED)
    return Consensus(Hypnogram(tuple(labels[column] for column in chosen)), stages, votes)


def sleep_period(hypnograms: Sequence[Hypnogram]) -> range:
    """Indices from the first to the last epoch that any of the scorers called sleep."""
    asleep = [i for hypnogram in hypnograms for i, stage in enumerate(hypnogram) if stage.is_sleep]
    return range(min(asleep), max(asleep) + 1) if asleep else range(0)


def _ballot(hypnogram: Hypnogram, stages: tuple[Stage, ...]) -> Bools:
    """A row an epoch, which is true in the column of the stage that it was given."""
    rows = np.array([[stage.covers(given) for stage in stages] for given in Stage])
    places = {given: place for place, given in enumerate(Stage)}
    return np.asarray(rows[list(map(places.__getitem__, hypnogram))])


def _support(ballots: Bools) -> Floats:
    """For each scorer, the share of the others' votes on the same epochs that went the same way."""
    others = ballots.sum(axis=0) - ballots
    alike = (others * ballots).sum(axis=(1, 2))
    cast = (others.sum(axis=2) * ballots.any(axis=2)).sum(axis=1)
    return np.asarray(alike / np.maximum(cast, 1))
