"""The breathing and leg detectors against the little that there is to check them with.

python -m benchmarks.breathing [--data DATA] [--pictures FOLDER]
"""

import csv
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import data_argument, print_table
from sleepreview.analysis.breathing import KINDS, detect_breathing
from sleepreview.detectors.breathing.settings import load_breathing_settings
from sleepreview.domain.events import Events, Kind
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.recording import open_recording
from sleepreview.simulate.night import simulate_night

APNEA_CODES = {"OA", "X", "CA", "CAA"}
BREATHING_CODES = APNEA_CODES | {"H", "HA"}
WINDOW_ROLES = {"airflow": Role.AIRFLOW, "chest": Role.CHEST, "abdomen": Role.ABDOMEN}


def slp60(data: Path) -> tuple[Recording, list[set[str]]]:
    """Its SpO2 has no calibration, so chest movement is all that the detectors can use."""
    folder = data / "breathing"
    chest, spo2 = np.loadtxt(folder / "slp60.csv", delimiter=",", skiprows=1, usecols=(2, 3)).T
    with (folder / "slp60-epochs.csv").open(encoding="utf-8") as file:
        codes = [set(row["events"].split()) for row in csv.DictReader(file)]
    channels = (
        Channel.of("chest", chest, rate_hz=2, role=Role.CHEST, unit=""),
        Channel.of("spo2", spo2, rate_hz=2, role=Role.SPO2, unit=""),
    )
    return Recording(Path("slp60"), len(chest) / 2, channels), codes


def epoch_rows(data: Path) -> Iterator[list[object]]:
    """The codes do not say which moment of an event they mark, so its middle is taken."""
    recording, codes = slp60(data)
    found = detect_breathing(recording, use_cache=False)
    apneas = found.events.of_kind(Kind.APNEA)
    coded = np.array([bool(epoch & BREATHING_CODES) for epoch in codes])
    for title, events in (("apneas", apneas), ("apneas and reductions", apneas + found.reductions)):
        middles = ((events.onset_s + events.end_s) / 2 // EPOCH_S).astype(int)
        marked = np.isin(np.arange(len(coded)), middles)
        starts_s = np.arange(len(coded)) * EPOCH_S
        touched = np.array([bool(events.overlapping(at_s, at_s + EPOCH_S)) for at_s in starts_s])
        on_code = [coded[int(e.onset_s // 30) : int(e.end_s // 30) + 1].any() for e in events]
        yield [
            title,
            len(events),
            int(coded.sum()),
            float(touched[coded].mean()),
            float(np.mean(on_code)),
            _kappa(marked, coded),
            float(np.corrcoef(_by_five_minutes(marked), _by_five_minutes(coded))[0, 1]),
        ]


def _by_five_minutes(epochs: np.ndarray) -> np.ndarray:
    return np.add.reduceat(epochs.astype(int), np.arange(0, len(epochs), 10))


def _kappa(ours: np.ndarray, theirs: np.ndarray) -> float:
    chance = ours.mean() * theirs.mean() + (1 - ours.mean()) * (1 - theirs.mean())
    return float((np.mean(ours == theirs) - chance) / (1 - chance))


def windows(data: Path, label: str) -> Iterator[Recording]:
    with np.load(data / "windows" / f"{label}.npz") as file:
        signals = {name: file[name] for name in WINDOW_ROLES}
    for number in range(len(signals["airflow"])):
        channels = tuple(
            Channel.of(name, signals[name][number], rate_hz=25, role=role, unit="")
            for name, role in WINDOW_ROLES.items()
        )
        yield Recording(Path(f"{label} {number}"), 60.0, channels)


def window_rows(data: Path) -> Iterator[list[object]]:
    """No event is labelled here, but they should be common at arousals and rare in N3."""
    settings = load_breathing_settings()
    for label in ("arousal", "N1", "N2", "R", "N3"):
        results = [detect_breathing(w, settings=settings) for w in windows(data, label)]
        ran = [found for found in results if Kind.APNEA not in found.failures]
        with_apnea = np.mean([Kind.APNEA in found.events.kinds for found in ran])
        with_reduction = np.mean([bool(found.reductions) for found in ran])
        yield [label, len(results), len(ran), float(with_apnea), float(with_reduction)]


def simulated_rows() -> Iterator[list[object]]:
    night = simulate_night(seed=1)
    truth, started = night.truth.events, time.process_time()
    found = detect_breathing(
        night.recording, hypnogram=night.truth.hypnogram, arousals=truth.of_kind(Kind.AROUSAL)
    ).events
    print(f"A simulated night of 7.5 h took {time.process_time() - started:.1f} CPU seconds.\n")
    for kind in KINDS:
        planted, ours = truth.of_kind(kind), found.of_kind(kind)
        hits = [(e, near[0]) for e in planted if (near := ours.overlapping(e.onset_s, e.end_s))]
        # The legs move in a body movement too.
        moved = truth.of_kind(kind, Kind.MOVEMENT) if kind is Kind.LEG_MOVEMENT else planted
        extra = sum(not moved.overlapping(e.onset_s, e.end_s) for e in ours)
        error_s = float(np.median([abs(a.end_s - b.end_s) for a, b in hits]))
        typed = sum(a.subtype == b.subtype for a, b in hits) if kind is Kind.APNEA else ""
        yield [kind, len(planted), len(hits), extra, error_s, typed]


def draw(recording: Recording, events: Events, path: Path, start_s: float = 0.0) -> None:
    """Ten minutes at most of the sensors, with the events over them."""
    from matplotlib.figure import Figure

    roles = (Role.AIRFLOW, Role.NASAL_PRESSURE, Role.CHEST, Role.ABDOMEN, Role.SPO2, Role.LEG)
    channels, stop_s = recording.with_role(*roles), min(start_s + 600, recording.duration_s)
    figure = Figure(figsize=(14, 1 + 1.2 * len(channels)), layout="constrained")
    for axes, channel in zip(
        figure.subplots(len(channels), squeeze=False)[:, 0], channels, strict=True
    ):
        samples = channel.read(start_s, stop_s)
        axes.plot(start_s + np.arange(len(samples)) / channel.rate_hz, samples, linewidth=0.6)
        axes.set_ylabel(channel.label)
        for event in (e for e in events.overlapping(start_s, stop_s) if e.channel == channel.label):
            axes.axvspan(
                event.onset_s, event.end_s, alpha=0.25, color=f"C{KINDS.index(event.kind)}"
            )
            axes.set_title(f"{axes.get_title()} {event.subtype} {event.kind}"[:120], fontsize=8)
    figure.savefig(path)


def pictures(data: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    montages = [data / "montages" / f"{name}.edf" for name in ("nox-90-channels", "psg-ipa-sn5")]
    some_windows = list(windows(data, "arousal"))[:20]
    for recording in (*map(open_recording, montages), slp60(data)[0], *some_windows):
        found = detect_breathing(recording, use_cache=False)
        start_s = 1200.0 if recording.duration_s > 1800 else 0.0
        path = folder / f"{recording.path.stem}.png"
        draw(recording, found.events + found.reductions, path, start_s)


def main() -> None:
    parser = data_argument(__doc__)
    parser.add_argument("--pictures", type=Path, help="draw what was found into this folder")
    arguments = parser.parse_args()
    header = ("slp60, chest alone", "events", "coded epochs", "coded epochs with an event")
    more = ("events in a coded epoch", "kappa by epoch", "r of counts per 5 min")
    print_table((*header, *more), epoch_rows(arguments.data))
    header = ("windows", "count", "with breathing", "share with an apnea")
    print_table((*header, "share with a reduction"), window_rows(arguments.data))
    rows = list(simulated_rows())
    print_table(
        ("simulated", "planted", "found", "extra", "error of the end, s", "type right"), rows
    )
    if arguments.pictures:
        pictures(arguments.data, arguments.pictures)


if __name__ == "__main__":
    main()
