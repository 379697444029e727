"""Which of this night's stages each epoch looks like.

A linear discriminant is fitted to the night's own scoring, which is mostly right, so it learns this
sleeper, this montage and this scorer. No epoch is judged by a fit that has seen it.
"""

import numpy as np

from sleepreview.checks.sequence import shares
from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Events
from sleepreview.domain.stage import EPOCH_S

_FOLDS = 10
# Errors come in runs, so neighbours are held out together.
_EPOCHS_HELD_OUT_TOGETHER = 5
_SHRINKAGE = 0.3
_FARTHEST_SD = 4.0
_NEXT_TO_NONE = 1e-3


def likeness(features: Floats, labels: Floats) -> Floats:
    """Each stage's share, a row an epoch; NaN where most of an epoch's features are.

    `labels` has a column a stage, and a row of zeros where an epoch has none.
    """
    found = np.full(labels.shape, np.nan)
    labelled = labels.any(axis=1)
    features = features[:, np.isfinite(features[labelled]).any(axis=0)]
    rows = np.flatnonzero(labelled & (2 * np.isfinite(features).sum(axis=1) >= features.shape[1]))
    if not features.shape[1] or len(rows) < _FOLDS * _EPOCHS_HELD_OUT_TOGETHER:
        return found
    x, y = _standardised(features[rows]), labels[rows]
    folds = np.arange(len(rows)) // _EPOCHS_HELD_OUT_TOGETHER % _FOLDS
    whole = y.sum(axis=0), y.T @ x, x.T @ x
    for fold in range(_FOLDS):
        held_x, held_y = x[folds == fold], y[folds == fold]
        held = held_y.sum(axis=0), held_y.T @ held_x, held_x.T @ held_x
        scores = _scores(held_x, *(all_ - part for all_, part in zip(whole, held, strict=True)))
        found[rows[folds == fold]] = shares(np.exp(scores - scores.max(axis=1, keepdims=True)))
    return found


def ranks(values: Floats) -> Floats:
    """0 to 1, so that a skewed signal or a spike does not rule the fit."""
    ordered = np.sort(values[np.isfinite(values)])
    middle = ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")
    return np.where(np.isfinite(values), middle / max(2 * len(ordered), 1), np.nan)


def seconds_by_kind(events: Events, count: int) -> Floats:
    """A row an epoch and a column for each kind: how long the events of that kind last in it."""
    columns: dict[str, int] = {}
    kinds = np.array([columns.setdefault(event.kind, len(columns)) for event in events])
    edges_s = np.arange(count + 1) * EPOCH_S

    def elapsed_s(times_s: Floats) -> Floats:
        """At each edge, the sum of the time since each of these."""
        times_s = np.sort(times_s)
        passed = times_s.searchsorted(edges_s)
        return np.asarray(passed * edges_s - np.r_[0, times_s.cumsum()][passed])

    chosen = (kinds == column for column in columns.values())
    totals_s = [elapsed_s(events.onset_s[own]) - elapsed_s(events.end_s[own]) for own in chosen]
    return np.asarray(np.diff(totals_s).T.round(3).clip(0))


def _standardised(features: Floats) -> Floats:
    known = np.isfinite(features)
    counts = np.maximum(known.sum(axis=0), 1)
    centred = np.where(known, features - np.where(known, features, 0).sum(axis=0) / counts, 0)
    spread = np.sqrt((centred**2).sum(axis=0) / counts)
    return np.asarray(np.clip(centred / (spread + 1e-9), -_FARTHEST_SD, _FARTHEST_SD))


def _scores(x: Floats, counts: Floats, sums: Floats, squares: Floats) -> Floats:
    counts = counts.clip(0) + _NEXT_TO_NONE
    means = sums / counts[:, None]
    within = (squares - means.T @ sums) / counts.sum() + _SHRINKAGE * np.eye(x.shape[1])
    weights = np.linalg.solve(within, means.T)
    # Only half of each stage's commonness counts here, since the sequence brings it in again.
    return np.asarray(x @ weights - (means.T * weights).sum(axis=0) / 2 + np.log(counts) / 2)
