"""Makes the shipped arousal weights: python -m benchmarks.arousal_weights OUT.safetensors

Four networks are trained, each without one fold of the windows. The threshold is chosen on those
folds. The first two also go without one whole night each, so that wake can be measured on it.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from sklearn.metrics import roc_auc_score
from torch import Tensor
from torch.nn import functional

from benchmarks import arousal_data as public
from benchmarks.arousal_lessons import Bag, Lessons, night_example, rule_timing, window_bag
from benchmarks.common import data_argument
from sleepreview.domain.arrays import Floats
from sleepreview.domain.role import EEG_ROLES
from sleepreview.learned.arousals.detector import Detector, save_detector
from sleepreview.learned.arousals.examples import Example, wake_by_second
from sleepreview.learned.arousals.fitting import Fit, forward
from sleepreview.learned.arousals.frames import Frames, frames_of
from sleepreview.learned.arousals.network import AROUSAL, Network
from sleepreview.learned.arousals.postprocessing import (
    SHORTEST_AROUSAL_S,
    Probabilities,
    Thresholds,
    arousal_seconds,
)
from sleepreview.learned.arousals.prediction import predict
from sleepreview.learned.arousals.preprocessing import prepare
from sleepreview.learned.arousals.sizes import DEFAULT_SIZE, SIZES

TIMING_WEIGHT = 2.5
LABEL_DOUBT = 0.03
CREDIT = (
    "PhysioNet Challenge 2018 (ODC-By), Sleep-EDF (Kemp et al.), and the St Vincent's / UCD sleep "
    "apnea database. Timing is rule-detected and simulated. See resources/models/arousals.md."
)


class Prepared(NamedTuple):
    label: str
    fold: int
    frames: Frames
    bag: Bag


def prepared_windows(data: Path, spectral: bool) -> list[Prepared]:
    prepared = []
    for window in public.windows(data):
        if window.fold == public.TEST_FOLD or not np.ptp(window.signals["eeg"]):
            continue
        # As the EEG is cleaned when there is an EOG and an ECG, only an ECG, and only an EOG.
        cleanings = (("eeg", "eog", "chin", "ecg"), ("eeg", "chin", "ecg"), ("eeg", "eog", "chin"))
        leads = [prepare(window.recording(names)) for names in cleanings]
        whole, no_eog, no_ecg = (frames_of(one, spectral=spectral)[0] for one in leads)
        timing = rule_timing(frames_of(leads[0], spectral=True)[0])
        bag = window_bag(window.label, [whole, whole, whole, no_eog, no_ecg], timing)
        prepared.append(Prepared(window.label, window.fold, whole, bag))
    return prepared


def prepared_nights(data: Path, spectral: bool) -> dict[str, list[Example]]:
    prepared = {}
    for night in (*public.nights(data), *public.patients(data)):
        if night.name in public.TEST_PATIENTS:
            continue
        eeg_only = replace(night.recording, channels=tuple(night.recording.with_role(*EEG_ROLES)))
        leads = [prepare(night.recording, night.seconds)]
        if leads[0].eog:
            leads.append(prepare(eeg_only, night.seconds))
        wake = wake_by_second(night.stages, len(night.seconds))
        prepared[night.name] = [
            night_example(frames, rule_timing(spectra), wake)
            for one in leads
            for frames, spectra in zip(
                frames_of(one, spectral=spectral), frames_of(one, spectral=True), strict=True
            )
        ]
    return prepared


def window_cost(odds: Tensor, labels: Floats) -> Tensor:
    """Multiple-instance learning: a window is as aroused as its most aroused three seconds."""
    minutes = odds[: len(labels), :, AROUSAL].reshape(-1, 1, public.WINDOW_S)
    lasting = functional.avg_pool1d(minutes, SHORTEST_AROUSAL_S, stride=1)[:, 0]
    peaks = (lasting.softmax(dim=1) * lasting).sum(dim=1)
    wanted = torch.from_numpy(labels).flatten().clamp(LABEL_DOUBT, 1 - LABEL_DOUBT)
    known = ~wanted.isnan()
    cost = functional.binary_cross_entropy_with_logits(peaks[known], wanted[known], reduction="sum")
    return cost / known.sum().clamp(min=1)


def trained(size: str, lessons: Lessons, steps: int, batch_share: float) -> Network:
    torch.manual_seed(int(lessons.rng.integers(2**32)))
    fit = Fit(Network(SIZES[size]), steps)
    while fit.done < steps:
        batch, labels = lessons.batch(3 if lessons.rng.random() < 0.3 else 1, batch_share)
        odds, timing_cost = forward(fit.network, batch)
        fit.step(TIMING_WEIGHT * timing_cost + window_cost(odds, labels))
    return fit.network


def best_threshold(aroused: Sequence[bool], found: Sequence[Probabilities]) -> float:
    """Where having an event best tells arousal windows from the others (Youden's index)."""
    wanted = np.array(aroused)

    def youden(threshold: float) -> float:
        has = np.array([arousal_seconds(one, Thresholds(threshold)).any() for one in found])
        return has[wanted].mean() - has[~wanted].mean()

    return max((step / 20 for step in range(1, 20)), key=youden)


def main() -> None:
    parser = data_argument(__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--size", choices=SIZES, default=DEFAULT_SIZE)
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument("--batch-share", type=float, default=1.0, help="of the usual batch")
    parser.add_argument("--folds", type=int, nargs="+", default=range(public.TEST_FOLD))
    options = parser.parse_args()
    torch.set_flush_denormal(True)
    windows = prepared_windows(options.data, SIZES[options.size].spectral)
    nights = prepared_nights(options.data, SIZES[options.size].spectral)
    left_out = dict(enumerate(public.NIGHTS))
    networks, aroused, found = [], [], []
    for fold in options.folds:
        started = time.process_time()
        lessons = Lessons(
            [window.bag for window in windows if window.fold != fold],
            [views for name, views in nights.items() if name != left_out.get(fold)],
            np.random.default_rng(fold),
        )
        networks.append(trained(options.size, lessons, options.steps, options.batch_share))
        spent_s = time.process_time() - started
        one = Detector(options.size, (networks[-1],), options.steps, wake_from_eeg=True)
        held = [window for window in windows if window.fold == fold and window.label != "N1"]
        aroused += [window.label == "arousal" for window in held]
        found += [predict(one, [window.frames]) for window in held]
        peaks = [np.nanmax(probabilities.arousal) for probabilities in found]
        auc = roc_auc_score(aroused[-len(held) :], peaks[-len(held) :])
        print(f"fold {fold}: AUC {auc:.3f} after {spent_s:.0f} CPU s", flush=True)
    thresholds = Thresholds(best_threshold(aroused, found))
    print(f"all folds: AUC {roc_auc_score(aroused, peaks):.3f}, {thresholds}")
    card = {"data": CREDIT, "nights_left_out": [left_out.get(fold) for fold in options.folds]}
    detector = Detector(options.size, tuple(networks), options.steps, thresholds, True, card)
    save_detector(detector, options.out)


if __name__ == "__main__":
    main()
