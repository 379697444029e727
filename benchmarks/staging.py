"""Agreement of each staging method with the experts, on every labelled recording."""

from dataclasses import replace

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks import labelled
from benchmarks.common import data_argument, print_table
from benchmarks.labelled import Labelled
from sleepreview.analysis.pipeline import METHODS, analyse
from sleepreview.domain.recording import Recording
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.domain.trace import Staging
from sleepreview.measures.agreement import Agreement, agreement, pooled


def main() -> None:
    data = data_argument(__doc__).parse_args().data
    night = labelled.sc4001(data)
    groups = {
        "SC4001": [night],
        "ucddb018": [labelled.ucddb018(data)],
        "DREAMS 1, 3, 5": [labelled.dreams(data, number) for number in labelled.DREAMS_RATES_HZ],
    }
    groups["all pooled"] = [one for group in groups.values() for one in group]
    staged = {
        (one.name, method): analyse(one.recording, method=method).staging
        for one in groups["all pooled"]
        for method in METHODS
    }
    rows = [
        _row(name, method, [(staged[one.name, method], one) for one in group])
        for name, group in groups.items()
        for method in METHODS
    ]
    print_table(["recording", "method", "κ", *AASM_STAGES, "confidence AUC"], rows)
    print_table(["SC4001, changed", "κ", "epochs that keep their stage"], _changes(night))
    patients = [
        agreement(analyse(one.recording).staging.hypnogram, one.expert)
        for one in labelled.wake_and_n3(data)
    ]
    recalls = {s: [patient.recall[s] for patient in patients] for s in (Stage.W, Stage.N3)}
    print_table(
        ["eight more patients", "median recall", "lowest", "highest"],
        [(stage, float(np.median(r)), min(r), max(r)) for stage, r in recalls.items()],
    )


def _row(name: str, method: str, results: list[tuple[Staging, Labelled]]) -> list[object]:
    whole: Agreement = pooled(agreement(staging.hypnogram, one.expert) for staging, one in results)
    recalls = ["" if (recall := whole.recall[s]) is None else recall for s in AASM_STAGES]
    return [name, method, f"{whole.kappa:.3f}", *recalls, _confidence_auc(results)]


def _confidence_auc(results: list[tuple[Staging, Labelled]]) -> object:
    """The chance that a right epoch has a higher confidence than a wrong one."""
    pairs = [
        (ours is theirs, confidence)
        for staging, one in results
        if staging.confidence is not None
        for ours, theirs, confidence in zip(
            staging.hypnogram, one.expert, staging.confidence, strict=False
        )
        if Stage.UNSCORED not in (ours, theirs)
    ]
    return float(roc_auc_score(*zip(*pairs, strict=True))) if pairs else ""


def _changes(night: Labelled) -> list[tuple[object, ...]]:
    recording = night.recording
    changed: dict[str, Recording] = {
        "gain +20%": labelled.with_gain(recording, 1.2),
        "gain −20%": labelled.with_gain(recording, 0.8),
        "resampled to 256 Hz": labelled.at_rate(recording, 256),
        **{f"without {c.label}": labelled.without(recording, c.label) for c in _staged(recording)},
        "Fpz-Cz alone": replace(recording, channels=recording.channels[:1]),
    }
    results = {name: analyse(one, use_cache=False) for name, one in changed.items()}
    results["cropped to the labelled epochs"] = analyse(recording, span=labelled.SC4001_SPAN)
    plain = analyse(recording).staging.hypnogram
    rows = []
    for name, result in results.items():
        hypnogram = result.staging.hypnogram
        same = [hypnogram[i] is plain[i] for i in np.flatnonzero(night.expert.scored())]
        rows.append((name, agreement(hypnogram, night.expert).kappa, f"{np.mean(same):.0%}"))
    return rows


def _staged(recording: Recording) -> list:
    return [channel for channel in recording.channels if channel.label[:3] in ("EEG", "EOG", "EMG")]


if __name__ == "__main__":
    main()
