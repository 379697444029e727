"""Fitting SleePic's weights, and choosing its inputs."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.learned.cardio.network import SleePic, Spectra, chosen, hops_per_epoch
from sleepreview.learned.cardio.windows import WINDOW_S, Input
from sleepreview.learned.wearable.classes import UNLABELLED, class_labels, class_weights
from sleepreview.learned.wearable.evaluation import Example

_PAPER_HIGHEST_HZ = {Input.ECG: 2.25, Input.BEATS: 2.25, Input.BREATHING: 1.35}
_PRUNING_RUNS = 8
_PRUNING_BLOCK = 60
_MOST_WINDOWS = 20_000
_SHRINKAGE = 100.0
# A bin that hardly varies would otherwise get a huge weight.
_LEAST_SPREAD = 0.1


class Layout(StrEnum):
    """At 20 s, ECG and breathing give 74 inputs in the paper's layout and 770 in full."""

    PAPER = "paper"
    FULL = "full"
    PRUNED = "pruned"


def layout_bins(signal: Input, window_s: int, layout: Layout) -> Ints:
    if layout is Layout.PAPER:
        return np.arange(int(round(_PAPER_HIGHEST_HZ[signal] * window_s, 6)) + 1)
    return np.arange(signal.size(window_s) // 2 + 1)


def relevant(weights_by_run: Floats) -> Bools:
    """The paper's rule: a weight's mean over the runs exceeds the median of all weights' spreads.

    The mean is taken without its sign, or every input that speaks for sleep would go.
    """
    return np.asarray(np.abs(weights_by_run.mean(axis=0)) > np.median(weights_by_run.std(axis=0)))


def fit_sleepic(
    examples: Sequence[Example[Spectra]], window_s: int = WINDOW_S, layout: Layout = Layout.PAPER
) -> SleePic:
    bins = {signal: layout_bins(signal, window_s, layout) for signal in examples[0].inputs}
    rows, labels = _windows(examples, bins, hops_per_epoch(window_s))
    centre, spread = rows.mean(axis=0), np.maximum(rows.std(axis=0), _LEAST_SPREAD)
    standard = (rows - centre) / spread
    kept = np.ones(rows.shape[1], dtype=bool)
    if layout is Layout.PRUNED:
        kept = relevant(_weights_by_run(standard, labels))
        parts = np.split(kept, np.cumsum([len(columns) for columns in bins.values()])[:-1])
        bins = {signal: bins[signal][part] for signal, part in zip(bins, parts, strict=True)}
    weights, bias = _neuron(standard[:, kept], labels, np.ones(len(labels)))
    weights = weights / spread[kept]
    return SleePic(window_s, bins, weights, float(bias - weights @ centre[kept]))


def _windows(
    examples: Sequence[Example[Spectra]], bins: dict[Input, Ints], hops: int
) -> tuple[Floats, Ints]:
    """The usable windows with their epochs' classes, thinned evenly if there are very many."""
    rows, labels, epochs = [], [], []
    for example in examples:
        night = chosen(example.inputs, bins)
        own = class_labels(example.hypnogram, 2, len(night) // hops)
        usable = (own.repeat(hops) != UNLABELLED) & np.isfinite(night).all(axis=1)
        rows.append(night[usable])
        labels.append(own.repeat(hops)[usable])
        epochs.append(own[usable.reshape(-1, hops).any(axis=1)])
    class_weights(np.concatenate(epochs), 2)
    step = sum(map(len, labels)) // _MOST_WINDOWS + 1
    return np.concatenate(rows)[::step], np.concatenate(labels)[::step]


def _weights_by_run(rows: Floats, labels: Ints) -> Floats:
    """Each run draws stretches of the nights afresh, since neighbouring windows are much alike."""
    rng = np.random.default_rng(0)
    blocks = np.arange(len(rows)) // _PRUNING_BLOCK
    draws = (rng.exponential(size=blocks[-1] + 1)[blocks] for _ in range(_PRUNING_RUNS))
    return np.array([_neuron(rows, labels, draw)[0] for draw in draws])


def _neuron(rows: Floats, labels: Ints, emphasis: Floats) -> tuple[Floats, float]:
    from sklearn.linear_model import LogisticRegression

    neuron = LogisticRegression(C=1 / _SHRINKAGE, class_weight="balanced", max_iter=500, tol=1e-3)
    neuron.fit(rows, labels == 0, sample_weight=emphasis)
    return neuron.coef_[0].astype(np.float64), float(neuron.intercept_[0])
