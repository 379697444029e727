"""The deep arousal detector beside the rule-based one and the two U-Nets of psgscoring.

python -m benchmarks.arousals [--only windows wake nights speed]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks import arousal_data as public
from benchmarks.arousal_peers import UNETS, rule_strength, unet_probability
from benchmarks.common import data_argument, long_night, print_table, run_measured
from sleepreview.analysis.deep_arousals import detect_deep_arousals
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import AASM_STAGES, Stage, index_at
from sleepreview.learned.arousals import shipped_weights
from sleepreview.learned.arousals.detector import Detector, load_detector
from sleepreview.learned.arousals.evaluation import event_counts, summed
from sleepreview.learned.arousals.frames import frames_of
from sleepreview.learned.arousals.postprocessing import Probabilities, Thresholds, arousal_seconds
from sleepreview.learned.arousals.prediction import predict
from sleepreview.learned.arousals.preprocessing import prepare

_SLEEP = ("N2", "N3", "R")


def probabilities(
    detector: Detector, recording: Recording, seconds: range | None = None
) -> Probabilities:
    return predict(detector, frames_of(prepare(recording, seconds), spectral=detector.spectral))


def windows(data: Path, detector: Detector) -> None:
    held = [w for w in public.windows(data) if w.fold == public.TEST_FOLD and w.label != "N1"]
    labels = np.array([window.label for window in held])
    deep = [probabilities(detector, window.recording()) for window in held]
    curves = {"deep": [found.arousal for found in deep]}
    for name, channels in (("no chin or ECG", ("eeg", "eog")), ("EEG alone", ("eeg",))):
        found = (probabilities(detector, window.recording(channels)) for window in held)
        curves[f"deep, {name}"] = [one.arousal for one in found]
    curves["rule-based"] = [rule_strength(window.recording()) for window in held]
    for name in UNETS:
        curves[f"psgscoring {name}"] = [unet_probability(w.recording(), name) for w in held]
    print(f"{np.sum(labels == 'arousal')} arousal windows against {np.isin(labels, _SLEEP).sum()}")
    print_table(
        ("detector", "AUC", "95% interval", *(f"against {stage}" for stage in _SLEEP)),
        ([name, *_aucs(labels, np.nanmax(rows, axis=1))] for name, rows in curves.items()),
    )
    ours = [arousal_seconds(found, detector.thresholds) for found in deep]
    has_event = np.any(ours, axis=1)
    stages = ("arousal", *_SLEEP)
    print_table(
        ("", *stages), [["with an event", *(has_event[labels == s].mean() for s in stages)]]
    )
    print_table(
        ("deep events against those of", "precision", "recall", "F1"),
        (
            [name, *_agreement(ours, curves[f"psgscoring {name}"], threshold)]
            for name, threshold in UNETS.items()
        ),
    )


def _aucs(labels: np.ndarray, peaks: Floats) -> list[object]:
    aroused = labels == "arousal"
    draws = np.random.default_rng(0).integers(len(peaks), size=(500, len(peaks)))
    low, high = np.percentile([roc_auc_score(aroused[d], peaks[d]) for d in draws], (2.5, 97.5))
    pairs = (aroused | (labels == stage) for stage in _SLEEP)
    by_stage = [roc_auc_score(aroused[pair], peaks[pair]) for pair in pairs]
    return [f"{roc_auc_score(aroused, peaks):.3f}", f"{low:.2f}–{high:.2f}", *by_stage]


def _agreement(ours: list[Bools], curves: list[Floats], threshold: float) -> list[float | None]:
    theirs = (arousal_seconds(Probabilities(c, 0 * c), Thresholds(threshold)) for c in curves)
    counts = summed(map(event_counts, ours, theirs))
    return [counts.precision, counts.recall, counts.f1]


def wake(data: Path, detector: Detector) -> None:
    """A whole night is judged by the one network that never saw it."""
    rows = []
    for night in public.nights(data):
        network = detector.networks[detector.card["nights_left_out"].index(night.name)]
        found = probabilities(
            replace(detector, networks=(network,)), night.recording, night.seconds
        )
        rows.append([night.name, "one", *_wake_figures(found.wake, night.stages)])
    for night in (*public.patients(data), *public.dreams(data)):
        if night.name in public.TEST_PATIENTS or night.name.startswith("DREAMS"):
            found = probabilities(detector, night.recording, night.seconds)
            rows.append([night.name, "all", *_wake_figures(found.wake, night.stages)])
    print_table(("left out", "networks", "epochs", "of them W", "AUC", "accuracy"), rows)


def _wake_figures(wake: Floats, stages: Hypnogram) -> list[object]:
    by_epoch = wake.reshape(-1, 30).mean(axis=1)
    known = stages.scored() & np.isfinite(by_epoch)
    awake, found = stages.mask(Stage.W)[known], by_epoch[known]
    auc = f"{roc_auc_score(awake, found):.3f}" if awake.any() else "–"
    return [known.sum(), awake.sum(), auc, np.mean(awake == (found > 0.5))]


def nights(data: Path, _detector: Detector) -> None:
    rows = []
    for night in public.nights(data):
        span = Span(night.seconds.start, night.seconds.stop)
        events = detect_deep_arousals(night.recording, span=span, use_cache=False).events
        at_onset = Hypnogram(tuple(night.hypnogram[index_at(s)] for s in events.onset_s))
        per_hour = [
            f"{120 * at_onset.mask(stage).sum() / night.stages.mask(stage).sum():.0f}"
            for stage in (Stage.SLEEP, *AASM_STAGES)
        ]
        rows.append([night.name, *per_hour, f"{np.median(events.duration_s):.0f} s"])
    print_table(("arousals an hour", "sleep", *AASM_STAGES, "median length"), rows)


def speed(data: Path, _detector: Detector) -> None:
    """Whole processes, from start-up to the result, on 8 h of 10 channels at 256 Hz."""
    with tempfile.TemporaryDirectory() as folder:
        night = long_night(Path(folder), data=data)
        detect = ["sleepreview", "detect", night, "--out", folder, "--kinds", "arousal"]
        commands = {
            "deep": [*detect, "--no-cache", "--arousals", "deep"],
            "rule-based": [*detect, "--no-cache", "--arousals", "rules"],
            "psgscoring unet_v2": ["benchmarks.arousal_peers", night],
        }
        rows = [[name, *run_measured([sys.executable, "-m", *c])] for name, c in commands.items()]
    print_table(("8 h", "wall s", "CPU s", "peak MB"), rows)


def main() -> None:
    parts = {part.__name__: part for part in (windows, wake, nights, speed)}
    parser = data_argument(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    for name in options.only:
        parts[name](options.data, load_detector(shipped_weights()))


if __name__ == "__main__":
    main()
