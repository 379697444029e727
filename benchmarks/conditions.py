"""The conditions and the flags on real nights, and the SOUP paper's relabelling experiment."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import data_argument, print_table
from benchmarks.labelled import Labelled
from sleepreview.analysis.check_inputs import night_signals
from sleepreview.analysis.checking import check_epochs, read_nights
from sleepreview.checks.conditions import load_conditions
from sleepreview.checks.flags import find_flags
from sleepreview.checks.verdicts import SWEEP_SHARES, Outcome, Verdict, judge, score, trend_sweep
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.formats.epoch_table import EpochNight
from sleepreview.formats.recording import open_recording
from sleepreview.formats.scoring import read_scoring
from sleepreview.formats.watch_night import watch_files_in

PAPERS_RELABELLING = (
    (Stage.N2, Stage.N3, 0.2209),
    (Stage.W, Stage.N1, 0.1968),
    (Stage.N1, Stage.N2, 0.1875),
)
PAPERS_NIGHTS = 1308
REPEATS = 10

_Relabelling = Sequence[tuple[Stage, Stage, float]]


def watch_nights(folder: Path) -> Iterator[Labelled]:
    for night in sorted(folder.iterdir()):
        recording = open_recording(watch_files_in(night)[0].path)
        expert = read_scoring(night / "scoring.csv").hypnogram.fitted(recording.epoch_count)
        yield Labelled(night.name, recording, expert)


def by_epoch(night: Labelled, window_s: float | None = None) -> EpochNight:
    conditions = load_conditions().with_hrv(window_s=window_s)
    return EpochNight(night.name, night.expert, night_signals(night.recording, conditions).signals)


def relabelled(expert: Hypnogram, changes: _Relabelling, seed: int) -> Hypnogram:
    rng, given = np.random.default_rng(seed), {}
    for true, wrong, share in changes:
        indices = rng.permutation(np.flatnonzero(expert.mask(true))).tolist()
        given |= dict.fromkeys(indices[: round(share * len(indices))], wrong)
    return expert.with_stages(given)


def flagged(night: EpochNight, scoring: Hypnogram) -> set[int]:
    flags = find_flags(scoring, night.signals, load_conditions())
    return {index for flag in flags for index in range(flag.index, flag.index + flag.epochs)}


def share_flagged(nights: Sequence[EpochNight], changes: _Relabelling = ()) -> float:
    """Of the relabelled epochs, or with no `changes` of all. Every epoch of a bout counts."""
    hits = []
    for night in nights:
        for seed in range(REPEATS if changes else 1):
            scoring = relabelled(night.hypnogram, changes, seed)
            scored, found = np.flatnonzero(scoring.scored()), flagged(night, scoring)
            hits += [
                i in found for i in (scoring.differences(night.hypnogram) if changes else scored)
            ]
    return float(np.mean(hits))


def _verdicts(
    nights: Sequence[EpochNight], changes: _Relabelling = (), seed: int = 0
) -> list[Verdict]:
    return [
        verdict
        for night in nights
        for verdict in judge(
            relabelled(night.hypnogram, changes, seed), night.signals, load_conditions()
        )
    ]


def _print_verdicts(sets: dict[str, list[EpochNight]]) -> None:
    columns, changed = {}, []
    for name, nights in sets.items():
        columns[name] = experts = _verdicts(nights)
        repeats = [_verdicts(nights, PAPERS_RELABELLING, seed) for seed in range(REPEATS)]
        columns[f"{name}, relabelled"] = [verdict for repeat in repeats for verdict in repeat]
        count = len(experts) // len(nights)
        met = np.array([[v.outcome is Outcome.MET for v in each] for each in (experts, *repeats)])
        totals = met.reshape(len(met), -1, count).sum(axis=2)
        change = totals[1:] - totals[0]
        changed.append([name, *(f"{(np.sign(change) == sign).mean():.0%}" for sign in (-1, 0, 1))])

    def cell(verdicts: Sequence[Verdict], condition: str) -> str:
        found = score(v for v in verdicts if condition in (v.condition, "all"))
        return f"{found.share:.0%}" if found.tested else "–"

    names = [*(condition.name for condition in load_conditions().conditions), "all"]
    print_table(("met", *columns), ([n, *(cell(v, n) for v in columns.values())] for n in names))
    print_table(("relabelled", "fewer conditions met", "as many", "more"), changed)


def _print_sweep(sets: dict[str, list[EpochNight]]) -> None:
    rows = (
        [f"{condition}, {name}", *(f"{found.share:.0%}" for found in scores.values())]
        for name, nights in sets.items()
        for condition, scores in trend_sweep(_verdicts(nights)).items()
    )
    print_table(("threshold", *(f"{share:.0%}" for share in SWEEP_SHARES)), rows)


def _print_speed(data: Path) -> None:
    """The example table's nights, repeated. For timing only."""
    nights = read_nights(data / "tables" / "features.csv").nights
    longest = max(nights, key=lambda night: len(night.hypnogram))
    signals = {name: np.resize(values, 1000) for name, values in longest.signals.items()}
    stages = Hypnogram((longest.hypnogram.stages * 2)[:1000])
    night, rows = replace(longest, hypnogram=stages, signals=signals), []
    for title, queue in (("conditions and flags", False), ("with the queue", True)):
        started = time.process_time()
        for _ in range(PAPERS_NIGHTS):
            check_epochs(night, queue=queue)
        rows.append([title, time.process_time() - started])
    print_table((f"{PAPERS_NIGHTS:,} nights of 1,000 epochs", "CPU s"), rows)


def main() -> None:
    parser = data_argument(__doc__)
    parser.add_argument("--speed", action="store_true", help="time a cohort instead")
    arguments = parser.parse_args()
    if arguments.speed:
        return _print_speed(arguments.data)
    opened = {name: list(watch_nights(arguments.data / name)) for name in ("watch", "beats")}
    sets = {name: list(map(by_epoch, nights)) for name, nights in opened.items()}
    wake_as_n3 = ([(Stage.W, Stage.N3, share)] for share in (0.2, 1))
    cases = ((), *wake_as_n3, PAPERS_RELABELLING)
    print_table(
        (
            "flagged",
            "experts' epochs",
            "a fifth of W as N3",
            "all W as N3",
            "the paper's relabelling",
        ),
        (
            [name, *(f"{share_flagged(nights, c):.1%}" for c in cases)]
            for name, nights in sets.items()
        ),
    )
    _print_verdicts(sets)
    _print_sweep(sets)
    rows = []
    for window_s in (30, 150, 300):
        verdicts = _verdicts([by_epoch(night, window_s) for night in opened["beats"]])
        rows.append([window_s, score(v for v in verdicts if "spectrum" in v.group).text])
    return print_table(("window (s)", "spectral conditions met"), rows)


if __name__ == "__main__":
    main()
