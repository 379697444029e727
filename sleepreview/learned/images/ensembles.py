"""The paper's four ways of joining the views' answers, and the whole image alone."""

from collections.abc import Mapping
from enum import StrEnum

import numpy as np

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.learned.wearable.classes import class_weights
from sleepreview.learned.wearable.evaluation import balanced_accuracy

_WEIGHT_SETS = 1000
_HIDDEN_UNITS = 16
_PASSES = 30


class Ensemble(StrEnum):
    """`WHOLE` and `DEEP` read each signal's whole image; the others read the patches."""

    WHOLE = "whole"
    AVERAGE = "average"
    WEIGHTED = "weighted"
    NETWORK = "network"
    DEEP = "deep"


def joined(
    ensemble: Ensemble, arrays: Mapping[str, Floats], probabilities: Floats, features: Floats
) -> Floats:
    """Both inputs are [epochs, signals, views, …]. `arrays` come from `fit_ensembles`."""
    if ensemble is Ensemble.WHOLE:
        return np.asarray(probabilities[:, :, 0].mean(axis=1))
    patches = _patches(probabilities)
    if ensemble is Ensemble.AVERAGE:
        return np.asarray(patches.mean(axis=1))
    if ensemble is Ensemble.WEIGHTED:
        return np.asarray(arrays["weighted"] @ patches)
    inputs = _flat(patches if ensemble is Ensemble.NETWORK else features[:, :, 0])
    hidden = np.maximum(inputs @ arrays[f"{ensemble}/w0"] + arrays[f"{ensemble}/b0"], 0)
    logits = hidden @ arrays[f"{ensemble}/w1"] + arrays[f"{ensemble}/b1"]
    if logits.shape[1] == 1:
        logits = np.column_stack([np.zeros(len(logits)), logits])
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def fit_ensembles(probabilities: Floats, features: Floats, labels: Ints) -> dict[str, Floats]:
    patches = _patches(probabilities)
    weights = class_weights(labels, probabilities.shape[-1])[labels]
    sets = np.random.default_rng(0).dirichlet(np.ones(patches.shape[1]), _WEIGHT_SETS)
    by_member = np.ascontiguousarray(np.moveaxis(patches, 1, -1))

    def merit(shares: Floats) -> float:
        mixed = by_member.reshape(-1, len(shares)) @ shares
        return balanced_accuracy(labels, mixed.reshape(len(labels), -1).argmax(axis=1))

    return {
        "weighted": max(sets.astype(np.float32), key=merit),
        **_small_network(Ensemble.NETWORK, _flat(patches), labels, weights),
        **_small_network(Ensemble.DEEP, _flat(features[:, :, 0]), labels, weights),
    }


def _small_network(name: str, inputs: Floats, labels: Ints, weights: Floats) -> dict[str, Floats]:
    from sklearn.neural_network import MLPClassifier

    centre, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    standard = (inputs - centre) / spread
    network = MLPClassifier((_HIDDEN_UNITS,), alpha=0.1, random_state=np.random.RandomState(0))
    for _ in range(_PASSES):
        network.partial_fit(standard, labels, sample_weight=weights, classes=np.unique(labels))
    first = network.coefs_[0] / spread[:, np.newaxis]
    return {
        f"{name}/w0": first,
        f"{name}/b0": network.intercepts_[0] - centre @ first,
        f"{name}/w1": network.coefs_[1],
        f"{name}/b1": network.intercepts_[1],
    }


def _patches(probabilities: Floats) -> Floats:
    epochs, signals, views, classes = probabilities.shape
    return probabilities[:, :, 1:].reshape(epochs, signals * (views - 1), classes)


def _flat(values: Floats) -> Floats:
    return values.reshape(len(values), values.shape[1] * values.shape[2])
