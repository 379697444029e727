"""The stages that most likely lie behind a scoring, given how nights run and how scorers slip.

A hidden Markov model. The true stage is hidden, and the scoring is a noisy copy of it, in which a
change of stage may be noticed late and a wrong stage may be kept up for a few epochs.
Rows and columns are W, N1, N2, N3 and R.
"""

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage

USUAL_NEXT = np.array(
    [
        [0.88, 0.10, 0.015, 0.001, 0.004],
        [0.12, 0.50, 0.35, 0.002, 0.03],
        [0.03, 0.025, 0.90, 0.035, 0.01],
        [0.01, 0.003, 0.09, 0.90, 0.001],
        [0.025, 0.015, 0.01, 0.001, 0.95],
    ]
)
"""The chance of each stage after each stage: rounded from the Dreem Open Datasets' scorers."""

# What is scored in place of each true stage, when it is wrong.
_MISTAKEN_FOR = np.array(
    [
        [0, 0.7, 0.15, 0.05, 0.1],
        [0.35, 0, 0.45, 0.02, 0.18],
        [0.05, 0.35, 0, 0.4, 0.2],
        [0.03, 0.03, 0.92, 0, 0.02],
        [0.15, 0.4, 0.43, 0.02, 0],
    ]
)
# The chances that a slip starts, that a change is noticed late, and that either goes on.
_SLIPS, _IS_LATE, _GOES_ON, _OUTLASTS_A_CHANGE = 0.003, 0.4, 0.4, 0.02
# The usual order weighs as much as this many epochs of each stage of the night itself.
_USUAL_EPOCHS = 50

_PLACES = {stage: place for place, stage in enumerate(Stage)}
_COVERS = np.array(
    [[given.covers(true) or given is Stage.UNSCORED for true in AASM_STAGES] for given in Stage]
)
_SAME = np.eye(len(AASM_STAGES), dtype=bool)


def places_of(hypnogram: Hypnogram) -> Ints:
    """Each epoch's stage as its place in `Stage`."""
    return np.fromiter(map(_PLACES.__getitem__, hypnogram), int, len(hypnogram))


def allowed_by(hypnogram: Hypnogram) -> Bools:
    """A row an epoch, true for the stages that agree with it: all five, if it is unscored."""
    return _COVERS[places_of(hypnogram)]


def true_stage_chances(hypnogram: Hypnogram, evidence: Floats) -> Floats:
    """`evidence` is how well each stage fits each epoch, whatever its scoring and neighbours."""
    places = places_of(hypnogram)
    allowed = _COVERS[places]
    as_scored = np.where(allowed, 1 - _SLIPS, _SLIPS * allowed @ _MISTAKEN_FOR.T)
    steps = _next_in(allowed) * _scoring_steps(places, as_scored) * evidence[1:, None, :]
    first = as_scored[:1] * evidence[:1]
    forwards = np.vstack([first, first[0] @ _running_products(steps)])
    from_the_end = _running_products(steps[::-1].transpose(0, 2, 1))
    backwards = np.vstack([from_the_end.sum(axis=1)[::-1], np.ones_like(first)])
    return shares(forwards * backwards)


def shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _next_in(allowed: Bools) -> Floats:
    """A broken night makes a short bout less of a surprise."""
    exact = (allowed & (allowed.sum(axis=1, keepdims=True) == 1)).astype(float)
    # Less one, so that no step vouches for itself.
    steps = (exact[:-1].T @ exact[1:] - 1).clip(0)
    return shares(steps + _USUAL_EPOCHS * USUAL_NEXT)


def _scoring_steps(places: Ints, as_scored: Floats) -> Floats:
    """The chance of each epoch's scored stage, by the true stages before it and in it."""
    scored = places != _PLACES[Stage.UNSCORED]
    was_right = _COVERS[places[:-1], :, None]
    carries_on = np.where(
        was_right, np.where(_SAME, 0, _IS_LATE), np.where(_SAME, _GOES_ON, _OUTLASTS_A_CHANGE)
    )
    carries_on *= (scored[:-1] & scored[1:])[:, None, None]
    unchanged = (places[:-1] == places[1:])[:, None, None]
    return np.asarray(carries_on * unchanged + (1 - carries_on) * as_scored[1:, None, :])


def _running_products(matrices: Floats) -> Floats:
    """The product of the first one, two, three… each up to a factor. Doubling spares a loop."""
    products, reach = matrices.copy(), 1
    while reach < len(products):
        products[reach:] = products[:-reach] @ products[reach:]
        products /= np.einsum("nij->n", products)[:, None, None]
        reach *= 2
    return products
