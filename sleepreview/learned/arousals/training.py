"""Training on a lab's own scored nights, with subjects held out for tuning and for testing."""

import hashlib
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import torch

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import Cancelled, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.learned.arousals import shipped_weights
from sleepreview.learned.arousals.detector import Detector, load_detector
from sleepreview.learned.arousals.examples import (
    Example,
    through_another_amplifier,
    with_channels_dropped,
)
from sleepreview.learned.arousals.figures import Outcome, figures, tuned_thresholds
from sleepreview.learned.arousals.fitting import Fit, forward
from sleepreview.learned.arousals.labelled import LabelledNight
from sleepreview.learned.arousals.network import Network
from sleepreview.learned.arousals.prediction import WINDOW_S, predict
from sleepreview.learned.arousals.sizes import SIZES
from sleepreview.learned.arousals.workbench import Workbench, name_of

_HELD_OUT_SHARE = 0.2
_CHECKPOINT_EVERY_S = 20
_LEARNING_RATE = 1e-3


@dataclass(frozen=True)
class Recipe:
    size: str
    steps: int
    seed: int = 0
    from_scratch: bool = False


class Split(NamedTuple):
    training: list[str]
    tuning: list[str]
    test: list[str]


def split_subjects(with_arousals: set[str], everyone: set[str], seed: int) -> Split:
    if len(with_arousals) < len(Split._fields):
        raise Unavailable(
            "Training needs scored arousals from at least 3 subjects: to learn from, to tune on "
            f"and to test on. These nights have them from {len(with_arousals)}."
        )
    ordered = sorted(with_arousals)
    shuffled = [ordered[at] for at in np.random.default_rng(seed).permutation(len(ordered))]
    held = max(1, round(_HELD_OUT_SHARE * len(shuffled)))
    training = sorted(everyone - set(shuffled[: 2 * held]))
    return Split(training, sorted(shuffled[held : 2 * held]), sorted(shuffled[:held]))


def train(
    nights: Sequence[LabelledNight], recipe: Recipe, workbench: Workbench, progress: Progress
) -> Detector:
    """Run again after a stop, it goes on from its last checkpoint to the same weights."""
    scored = [night for night in nights if night.labels.scorers]
    split = split_subjects({n.subject for n in scored}, {n.subject for n in nights}, recipe.seed)
    shipped = load_detector(shipped_weights())
    torch.manual_seed(recipe.seed)
    network = Network(SIZES[recipe.size])
    if from_shipped := (recipe.size == shipped.size and not recipe.from_scratch):
        network.load_state_dict(shipped.networks[-1].state_dict())
    lessons = [night for night in nights if night.subject in split.training]
    _fit(network, lessons, recipe, workbench, progress.part(0, 0.9))

    def outcomes(detector: Detector, subjects: list[str], share: float) -> list[Outcome]:
        quiet = Progress(stop=progress.stop)
        progress.report(share, "Measuring on held-out subjects")
        chosen = (night for night in scored if night.subject in subjects)
        return [Outcome(predict(detector, night.views, quiet), night.labels) for night in chosen]

    trained = Detector(recipe.size, (network,), recipe.steps)
    thresholds = tuned_thresholds(outcomes(trained, split.tuning, 0.9))
    card = {
        "started_from": "the shipped weights" if from_shipped else "random weights",
        "subjects": {part: len(names) for part, names in split._asdict().items()},
        "test": figures(outcomes(trained, split.test, 0.93), thresholds),
        "shipped_weights_on_test": (
            figures(outcomes(shipped, split.test, 0.96), shipped.thresholds)
            if trained.spectral == shipped.spectral
            else None
        ),
    }
    return replace(trained, thresholds=thresholds, card=card)


def _fit(
    network: Network,
    nights: Sequence[LabelledNight],
    recipe: Recipe,
    workbench: Workbench,
    progress: Progress,
) -> None:
    targets = [np.array([n.labels.arousal_share, n.labels.wake], np.float16) for n in nights]
    content = [hashlib.sha256(one.tobytes()).hexdigest() for one in targets]
    run = name_of(recipe, [night.name for night in nights], content)
    fit = Fit(network, recipe.steps, _LEARNING_RATE)
    workbench.resume(run, fit)
    # The paper's batch is one window. The spectral network is cheap enough for more.
    windows = 8 if SIZES[recipe.size].spectral else 2
    length_s = min(WINDOW_S, *(len(night.views[0]) for night in nights))
    kept_at = time.monotonic()
    try:
        while fit.done < recipe.steps:
            progress.report(fit.done / recipe.steps, f"Training, step {fit.done + 1}")
            rng = np.random.default_rng([recipe.seed, fit.done])
            torch.manual_seed(int(rng.integers(2**32)))
            chosen = rng.integers(len(nights), size=windows)
            batch = [_example(nights[at], targets[at], length_s, rng) for at in chosen]
            fit.step(forward(network, batch)[1])
            if time.monotonic() - kept_at > _CHECKPOINT_EVERY_S:
                workbench.keep(run, fit)
                kept_at = time.monotonic()
    except Cancelled:
        workbench.keep(run, fit)
        raise
    workbench.keep(run, fit)


def _example(
    night: LabelledNight, targets: Floats, length_s: int, rng: np.random.Generator
) -> Example:
    view = night.views[int(rng.integers(len(night.views)))]
    middle = rng.choice(np.flatnonzero(np.isfinite(targets).any(axis=0)))
    first = int(np.clip(middle - length_s // 2, 0, len(view) - length_s))
    stretch = slice(first, first + length_s)
    example = Example.of(view[stretch], *targets[:, stretch])
    return through_another_amplifier(with_channels_dropped(example, rng), rng)
