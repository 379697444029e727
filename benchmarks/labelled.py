"""The public recordings with expert labels, as the benchmarks and tests use them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.io import loadmat

from sleepreview.detectors.night import annotate
from sleepreview.domain.events import Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.channel_scales import in_microvolts
from sleepreview.formats.recording import open_recording
from sleepreview.formats.scoring import read_scoring
from sleepreview.rules.profile import load_profile
from sleepreview.signals.filters import resampled
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ
from sleepreview.signals.runs import find_runs, runs_mask

DREAMS_RATES_HZ = {1: 100, 3: 50, 5: 200}
_DREAMS_STAGES = {5: "W", 4: "R", 3: "N1", 2: "N2", 1: "N3", 0: "N3"}
SC4001_INDICES = range(961, 1802)
SC4001_SPAN = Span(SC4001_INDICES.start * EPOCH_S, SC4001_INDICES.stop * EPOCH_S)
_WINDOW_ROLES = {"eeg": Role.EEG_OCCIPITAL, "eog": Role.EOG_LEFT, "chin": Role.CHIN}


class Labelled(NamedTuple):
    name: str
    recording: Recording
    expert: Hypnogram


def in_memory(name: str, *channels: Channel) -> Recording:
    return Recording(Path(name), channels[0].sample_count / channels[0].rate_hz, channels)


def sc4001(data: Path) -> Labelled:
    """The whole 22 hours, with labels for the sleep period and half an hour on each side."""
    stages = read_scoring(data / "nights" / "SC4001EC-Hypnogram.edf").hypnogram
    kept = (stage if i in SC4001_INDICES else Stage.UNSCORED for i, stage in enumerate(stages))
    recording = open_recording(data / "nights" / "SC4001E0-PSG.edf")
    return Labelled("SC4001", recording, Hypnogram.of(kept).fitted(recording.epoch_count))


def ucddb018(data: Path) -> Labelled:
    expert = read_scoring(data / "nights" / "ucddb018.csv").hypnogram
    return Labelled("ucddb018", open_recording(data / "nights" / "ucddb018.edf"), expert)


def dreams(data: Path, number: int) -> Labelled:
    samples = np.loadtxt(data / "spindles" / f"excerpt{number}.txt", skiprows=1)
    eeg = Channel.of("EEG", samples, rate_hz=DREAMS_RATES_HZ[number], role=Role.EEG_CENTRAL)
    codes = np.loadtxt(data / "spindles" / f"Hypnogram_excerpt{number}.txt", skiprows=1, dtype=int)
    commonest = [max(row, key=row.count) for row in codes.reshape(-1, 6).tolist()]
    expert = Hypnogram.of(_DREAMS_STAGES.get(code, "?") for code in commonest)
    return Labelled(f"DREAMS {number}", in_memory(f"excerpt{number}", eeg), expert)


def dreams_spindles(data: Path, number: int) -> np.ndarray:
    """The union of both experts' marks, as rows of onset and duration."""
    files = sorted((data / "spindles").glob(f"Visual_scoring?_excerpt{number}.txt"))
    marks_ms = np.vstack([np.loadtxt(file, skiprows=1, ndmin=2) for file in files]) * 1000
    edges = marks_ms[:, 0].astype(int), marks_ms.sum(axis=1).astype(int)
    starts, stops = find_runs(runs_mask(*edges, edges[1].max()))
    return np.column_stack([starts, stops - starts]) / 1000


def wake_and_n3(data: Path) -> Iterator[Labelled]:
    """Each patient's W and N3 epochs, joined end to end."""
    for file in sorted((data / "wake-and-n3").glob("*.npz")):
        with np.load(file) as stored:
            order = np.argsort(stored["epoch"])
            samples, stages = stored["eeg"][order].ravel(), stored["stage"][order]
        eeg = Channel.of("EEG", samples, rate_hz=128, role=Role.EEG, unit="")
        recording = in_memory(file.stem, *in_microvolts([eeg], {})[0])
        yield Labelled(file.stem, recording, Hypnogram.of(stages))


def windows(data: Path, label: str) -> Iterator[Recording]:
    """Each 60 s window as a recording of its own."""
    with np.load(data / "windows" / f"{label}.npz") as stored:
        signals = {name: stored[name] for name in _WINDOW_ROLES}
    for row in range(len(signals["eeg"])):
        yield in_memory(
            f"{label} {row}",
            *(
                Channel.of(name, signals[name][row], rate_hz=200, role=role)
                for name, role in _WINDOW_ROLES.items()
            ),
        )


def k_complex_epochs(data: Path) -> Iterator[tuple[Recording, np.ndarray]]:
    """Each 30 s of EEG, with the expert's K-complexes as rows of onset and duration."""
    for file in sorted((data / "k-complexes").glob("*.mat")):
        stored = loadmat(file)
        rate_hz = float(stored["fs"].item())
        eeg = Channel.of("EEG", stored["x_in"].ravel(), rate_hz=rate_hz, role=Role.EEG_CENTRAL)
        starts, stops = find_runs(np.isfinite(stored["x_ex3"].ravel()))
        yield in_memory(file.stem, eeg), np.column_stack([starts, stops - starts]) / rate_hz


class Overlap(NamedTuple):
    finds: int
    true_finds: int
    marks: int
    marks_found: int

    @property
    def f1(self) -> float:
        precision, recall = self.true_finds / self.finds, self.marks_found / self.marks
        return 2 * precision * recall / (precision + recall)


def overlap(finds: np.ndarray, marks: np.ndarray) -> Overlap:
    """Any overlap counts. Both are rows of onset and duration."""
    touch = (finds[:, :1] < marks.sum(axis=1)) & (finds.sum(axis=1, keepdims=True) > marks[:, 0])
    return Overlap(len(finds), touch.any(axis=1).sum(), len(marks), touch.any(axis=0).sum())


def events_of(recording: Recording) -> Events:
    indices = range(recording.epoch_count)
    return annotate(recording, indices, load_profile().detectors, Progress())[1]


def as_rows(events: Events) -> np.ndarray:
    return np.column_stack([events.onset_s, events.duration_s])


def with_gain(recording: Recording, gain: float) -> Recording:
    def louder(channel: Channel) -> Channel:
        return replace(channel, source=lambda first, last: channel.source(first, last) * gain)

    return replace(recording, channels=tuple(map(louder, recording.channels)), files=())


def at_rate(recording: Recording, rate_hz: float) -> Recording:
    def converted(channel: Channel) -> Channel:
        if channel.rate_hz < LOWEST_WAVEFORM_RATE_HZ:
            return channel
        samples = resampled(channel.read(), channel.rate_hz, rate_hz)
        return Channel.of(channel.label, samples, rate_hz=rate_hz, role=channel.role)

    return replace(recording, channels=tuple(map(converted, recording.channels)), files=())


def without(recording: Recording, label: str) -> Recording:
    return replace(recording, channels=tuple(c for c in recording.channels if c.label != label))
