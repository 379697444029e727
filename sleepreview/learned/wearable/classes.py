"""The two or three classes that can be told apart without EEG."""

import numpy as np

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage

CLASSES = {2: (Stage.W, Stage.SLEEP), 3: (Stage.W, Stage.NREM, Stage.R)}
UNLABELLED = -1
FEWEST_EXAMPLES = 10


def class_labels(hypnogram: Hypnogram, classes: int, count: int) -> Ints:
    """Each of `count` epochs' position in `CLASSES`, or `UNLABELLED`."""
    labels = np.full(count, UNLABELLED)
    for label, stage in enumerate(CLASSES[classes]):
        labels[hypnogram.fitted(count).mask(stage)] = label
    return labels


def class_weights(labels: Ints, classes: int) -> Floats:
    """A weight for each class that gives them all the same say, however rare one is."""
    sizes = np.bincount(labels[labels != UNLABELLED], minlength=classes)
    if sizes.min() < FEWEST_EXAMPLES:
        found = ", ".join(f"{n} {stage}" for n, stage in zip(sizes, CLASSES[classes], strict=True))
        need = f"at least {FEWEST_EXAMPLES} scored epochs of each class with a usable signal"
        raise Unavailable(f"Training needs {need}, and has {found}.")
    return np.asarray(sizes.sum() / (classes * sizes))


def sigmoid(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))


def wake_or_sleep(wake_log_odds: Floats) -> Floats:
    wake = sigmoid(wake_log_odds)
    return np.column_stack([wake, 1 - wake])


def mean_where_known(values: Floats, axis: int) -> Floats:
    """Like `np.nanmean`, but an empty mean is NaN without a warning."""
    known = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(known, known, np.nan))
