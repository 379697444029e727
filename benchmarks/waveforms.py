"""The waveform detectors against experts' marks, and against the stage of labelled windows."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks import labelled
from benchmarks.common import data_argument, print_table
from benchmarks.labelled import Overlap, events_of, overlap
from sleepreview.detectors.chin import chin_tone
from sleepreview.domain.events import Kind
from sleepreview.domain.recording import Recording
from sleepreview.signals.yasa_call import calling_yasa


def main() -> None:
    data = data_argument(__doc__).parse_args().data
    rows = [
        ("spindles", "ours", *_spindles(data, _our_spindles)),
        ("spindles", "YASA", *_spindles(data, _yasa_spindles)),
        ("K-complexes", "ours", *_k_complexes(data)),
    ]
    print_table(["wave", "detector", "experts' marks found", "false finds", "F1"], rows)
    print_table(["on 60 s windows", "AUC"], _windows(data))


def _figures(counts: list[Overlap]) -> tuple[object, ...]:
    total = Overlap(*np.sum(counts, axis=0).tolist())
    return f"{total.marks_found} of {total.marks}", total.finds - total.true_finds, total.f1


def _spindles(data: Path, detect: Callable[[Recording], np.ndarray]) -> tuple[object, ...]:
    return _figures(
        [
            overlap(detect(labelled.dreams(data, n).recording), labelled.dreams_spindles(data, n))
            for n in labelled.DREAMS_RATES_HZ
        ]
    )


def _our_spindles(recording: Recording) -> np.ndarray:
    return labelled.as_rows(events_of(recording).of_kind(Kind.SPINDLE))


def _yasa_spindles(recording: Recording) -> np.ndarray:
    """With its defaults, whose 30 Hz edge needs the 50 Hz excerpt to be resampled."""
    eeg = labelled.at_rate(recording, max(100, recording.channels[0].rate_hz)).channels[0]
    with calling_yasa("spindles") as yasa:
        found = yasa.spindles_detect(eeg.read().astype(float), eeg.rate_hz)
    return np.empty((0, 2)) if found is None else found.summary()[["Start", "Duration"]].to_numpy()


def _k_complexes(data: Path) -> tuple[object, ...]:
    return _figures(
        [
            overlap(labelled.as_rows(events_of(recording).of_kind(Kind.K_COMPLEX)), marks)
            for recording, marks in labelled.k_complex_epochs(data)
        ]
    )


def _windows(data: Path) -> list[tuple[str, float]]:
    rems, slow_s, tone_uv = {}, {}, {}
    for stage in ("N1", "N2", "N3", "R"):
        windows = list(labelled.windows(data, stage))
        events = [events_of(window) for window in windows] if stage != "N1" else []
        rems[stage] = [len(found.of_kind(Kind.REM)) for found in events]
        slow_s[stage] = [found.of_kind(Kind.SLOW_WAVE).duration_s.sum() for found in events]
        chins = (window.channel("chin") for window in windows)
        tone_uv[stage] = [np.median(chin_tone(c.read(), c.rate_hz)[0]) for c in chins]
    nrem_uv = [*tone_uv["N1"], *tone_uv["N2"], *tone_uv["N3"]]
    return [
        ("rapid eye movements, R against N2", _auc(rems["R"], rems["N2"])),
        ("seconds of slow waves, N3 against N2", _auc(slow_s["N3"], slow_s["N2"])),
        ("chin tone in µV, NREM against R", _auc(nrem_uv, tone_uv["R"])),
    ]


def _auc(higher: list[float], lower: list[float]) -> float:
    return float(roc_auc_score([1] * len(higher) + [0] * len(lower), [*higher, *lower]))


if __name__ == "__main__":
    main()
