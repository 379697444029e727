"""The public recordings behind the shipped arousal weights, and how they are split."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.labelled import DREAMS_RATES_HZ, SC4001_INDICES
from sleepreview.domain.arrays import Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.formats.recording import open_recording
from sleepreview.formats.scoring import read_scoring

LABELS = ("arousal", "N1", "N2", "N3", "R")
WINDOW_S = 60
WINDOW_RATE_HZ = 200
TEST_FOLD = 4
"""Each file of windows is cut into five runs. The last is never trained or tuned on."""

TEST_PATIENTS = ("ucddb009", "ucddb026")
# The recording, its scoring, and the indices of the epochs around the sleep period.
NIGHTS = {
    "SC4001": ("SC4001E0-PSG.edf", "SC4001EC-Hypnogram.edf", SC4001_INDICES),
    "ucddb018": ("ucddb018.edf", "ucddb018.csv", None),
}
_ROLES = {"eeg": Role.EEG_OCCIPITAL, "eog": Role.EOG_LEFT, "chin": Role.CHIN, "ecg": Role.ECG}
_UCD_RATE_HZ = 128
_UCD_MICROVOLTS = 100


class Window(NamedTuple):
    label: str
    fold: int
    signals: dict[str, Floats]

    def recording(self, names: tuple[str, ...] = tuple(_ROLES)) -> Recording:
        channels = (
            Channel.of(name, self.signals[name], rate_hz=WINDOW_RATE_HZ, role=_ROLES[name])
            for name in names
        )
        return Recording(Path(self.label), WINDOW_S, tuple(channels))


class Night(NamedTuple):
    name: str
    recording: Recording
    hypnogram: Hypnogram
    indices: range

    @property
    def seconds(self) -> range:
        return range(30 * self.indices.start, 30 * self.indices.stop)

    @property
    def stages(self) -> Hypnogram:
        return Hypnogram(self.hypnogram.stages[self.indices.start : self.indices.stop])


def windows(data: Path) -> Iterator[Window]:
    for label in LABELS:
        with np.load(data / "windows" / f"{label}.npz") as stored:
            signals = {name: stored[name].astype(np.float32) for name in _ROLES}
        count = len(signals["eeg"])
        for row in range(count):
            yield Window(label, 5 * row // count, {n: rows[row] for n, rows in signals.items()})


def nights(data: Path) -> Iterator[Night]:
    for name, (recording_file, scoring_file, indices) in NIGHTS.items():
        recording = open_recording(data / "nights" / recording_file)
        hypnogram = read_scoring(data / "nights" / scoring_file, recording=recording).hypnogram
        whole = range(min(len(hypnogram), int(recording.duration_s // 30)))
        yield Night(name, recording, hypnogram, indices or whole)


def patients(data: Path) -> Iterator[Night]:
    """Nights of which only W and N3 remain. The other epochs are gaps."""
    for path in sorted((data / "wake-and-n3").glob("*.npz")):
        with np.load(path) as stored:
            indices, count = stored["epoch"] - 1, int(stored["epoch"].max())
            eeg = np.full((count, 30 * _UCD_RATE_HZ), np.nan, np.float32)
            eeg[indices] = stored["eeg"]
            stages = np.full(count, "?", "U2")
            stages[indices] = stored["stage"]
        samples = eeg.ravel() * _UCD_MICROVOLTS
        channel = Channel.of("EEG", samples, rate_hz=_UCD_RATE_HZ, role=Role.EEG)
        recording = Recording(path, 30.0 * count, (channel,))
        yield Night(path.stem, recording, Hypnogram.of(stages), range(count))


def dreams(data: Path) -> Iterator[Night]:
    """Half an hour of one central EEG each. Their licence allows measuring, and no training."""
    for number, rate_hz in DREAMS_RATES_HZ.items():
        path = data / "spindles" / f"excerpt{number}.txt"
        samples = np.loadtxt(path, skiprows=1)
        channel = Channel.of("EEG", samples, rate_hz=rate_hz, role=Role.EEG_CENTRAL)
        recording = Recording(path, len(samples) / rate_hz, (channel,))
        hypnogram = read_scoring(path.with_name(f"Hypnogram_{path.name}")).hypnogram
        yield Night(f"DREAMS {number}", recording, hypnogram, range(len(hypnogram)))
