"""The deep arousal detector as a step of the analysis, with its cache."""

import hashlib
import math
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from sleepreview.analysis.apart import run_step
from sleepreview.analysis.cache import Entry, cached
from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import SECONDS_PER_EPOCH, Stage
from sleepreview.formats.results import csv_text
from sleepreview.learned.arousals import shipped_weights
from sleepreview.learned.arousals.frames import frames_of
from sleepreview.learned.arousals.postprocessing import Probabilities, Thresholds, arousal_seconds
from sleepreview.learned.arousals.preprocessing import prepare, seconds_in
from sleepreview.signals.runs import find_runs

SOURCE = "deep"
OPINION = "wake detector"
_MARGIN_S = 75


@dataclass(frozen=True, eq=False)
class DeepArousals:
    """`arousal` and `wake` have a value for each second, NaN outside the span and without EEG."""

    events: Events
    arousal: Floats
    wake: Floats
    channels: tuple[str, ...]

    @property
    def opinion(self) -> Opinion:
        """Wake or sleep for each epoch. Silent where less than half of one was heard."""
        padding = -len(self.wake) % SECONDS_PER_EPOCH
        epochs = np.pad(self.wake, (0, padding), constant_values=np.nan)
        epochs = epochs.reshape(-1, SECONDS_PER_EPOCH)
        heard = np.isfinite(epochs).sum(axis=1)
        wake = np.nansum(epochs, axis=1) / np.where(2 * heard >= SECONDS_PER_EPOCH, heard, np.nan)
        return Opinion(OPINION, (Stage.W, Stage.SLEEP), np.column_stack([wake, 1 - wake]))

    def probabilities_csv(self) -> str:
        columns = (
            np.round(values.astype(float), 6).tolist() for values in (self.arousal, self.wake)
        )
        rows = zip(range(len(self.wake)), *columns, strict=True)
        return csv_text(("onset_s", "arousal", "wake"), rows)


def detect_deep_arousals(
    recording: Recording,
    *,
    weights: str | PathLike[str] | None = None,
    span: Span | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> DeepArousals:
    """With the shipped weights, or those from `train arousals`. `Unavailable` without an EEG."""
    path = shipped_weights() if weights is None else Path(weights)
    entry = cached(
        "deep arousals",
        recording,
        [_digest(path), span],
        lambda: run_step(partial(_detect, weights=path, span=span), recording, progress),
        use_cache=use_cache,
    )
    arousal, wake = entry.arrays["arousal"], entry.arrays["wake"]
    return DeepArousals(entry.events, arousal, wake, tuple(entry.facts["channels"]))


def check_weights(weights: Path) -> None:
    """Raises `InputError` unless the file holds a trained arousal detector."""
    from sleepreview.learned.arousals.detector import load_detector

    load_detector(weights)


def _digest(weights: Path) -> str:
    try:
        with weights.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        remedy = "Give a model made by `sleepreview train arousals`."
        raise InputError(weights, f"could not be read ({error.strerror})", remedy) from error


def _detect(recording: Recording, weights: Path, span: Span | None, progress: Progress) -> Entry:
    progress.report(0.0, "Loading the arousal detector")
    from sleepreview.learned.arousals.detector import load_detector
    from sleepreview.learned.arousals.prediction import predict

    detector = load_detector(weights)
    wanted, read = seconds_in(recording, span), seconds_in(recording, span, _MARGIN_S)
    leads = prepare(recording, read, progress.part(0.1, 0.5))
    found = predict(detector, frames_of(leads, spectral=detector.spectral), progress.part(0.5, 1))
    whole = np.full((2, math.ceil(recording.duration_s)), np.nan, np.float32)
    whole[:, read.start : read.stop] = found
    events = _events(Probabilities(*whole), detector.thresholds)
    whole[:, : wanted.start] = whole[:, wanted.stop :] = np.nan
    return Entry(
        events.where((events.onset_s >= wanted.start) & (events.onset_s < wanted.stop)),
        {"arousal": whole[0], "wake": whole[1]},
        {"channels": leads.labels},
    )


def _events(probabilities: Probabilities, thresholds: Thresholds) -> Events:
    starts, stops = find_runs(arousal_seconds(probabilities, thresholds))
    return Events(
        Event(
            Kind.AROUSAL,
            float(start),
            float(stop - start),
            source=SOURCE,
            properties={
                "probability": round(float(np.nanmax(probabilities.arousal[start:stop])), 3)
            },
        )
        for start, stop in zip(starts, stops, strict=True)
    )
