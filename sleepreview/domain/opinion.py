"""A model's probabilities for each epoch."""

from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage


@dataclass(frozen=True, eq=False)
class Opinion:
    """`probabilities` has a row an epoch and a column for each of `stages`.

    A row is NaN where the model is silent, because its signal is missing or bad.
    """

    name: str
    stages: tuple[Stage, ...]
    probabilities: Floats

    @property
    def confidence(self) -> Floats:
        """The probability of the likeliest stage."""
        return np.asarray(self.probabilities.max(axis=1))

    @property
    def hypnogram(self) -> Hypnogram:
        likeliest = np.nan_to_num(self.probabilities).argmax(axis=1)
        return Hypnogram(
            tuple(
                Stage.UNSCORED if silent else self.stages[column]
                for column, silent in zip(likeliest, np.isnan(self.confidence), strict=True)
            )
        )
