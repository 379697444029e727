"""Every way of staging without EEG, on the same five folds by subject; and the time for a night."""

import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import edfio
import numpy as np

from benchmarks.common import data_argument, print_table, run_measured
from benchmarks.labelled import SC4001_INDICES
from sleepreview.analysis.body_signals import body_signals
from sleepreview.analysis.scored_nights import ScoredNight, scored_nights
from sleepreview.analysis.wearable_training import (
    images_recipe,
    sleepic_recipe,
    train,
    trees_recipe,
)
from sleepreview.domain.arrays import Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.formats.recording import open_recording
from sleepreview.formats.results import hypnogram_csv
from sleepreview.formats.scoring import read_scoring
from sleepreview.formats.table import read_table
from sleepreview.learned.cardio.fitting import Layout
from sleepreview.learned.cardio.inputs import available_inputs, stream_night
from sleepreview.learned.cardio.windows import WINDOWS_S, Input
from sleepreview.learned.images.classifier import Settings
from sleepreview.learned.images.ensembles import Ensemble
from sleepreview.learned.images.transforms import Transform
from sleepreview.learned.wearable.evaluation import Example, figures, held_out_models
from sleepreview.learned.wearable.features import CLOCK, Features, signal_of

Row = list[str]
HEADER = ("data", "method", "sleep/wake", "W/NREM/R", "epochs answered")
SUBSETS = (
    ("heart_rate", "activity"),
    ("heart_rate", "acceleration"),
    ("activity", "acceleration"),
    ("heart_rate",),
    ("activity",),
    ("acceleration",),
)
OWN_EPOCH = re.compile(r"(?!clock).*\.(now|end|first_half|second_half|shaken)")


def row(data: str, method: str, examples: Sequence[Example], *answers: list[Floats]) -> Row:
    """`answers` are for two classes, and perhaps for three."""
    found = [figures(examples, own) for own in answers]
    print(data, method, *found, file=sys.stderr, flush=True)
    return [data, method, *[*map(str, found), "–"][:2], f"{found[0].spoken:.0%}"]


def only(examples: Sequence[Example[Features]], wanted) -> list[Example[Features]]:
    return [replace(e, inputs={k: v for k, v in e.inputs.items() if wanted(k)}) for e in examples]


def trees_row(data: str, method: str, examples: Sequence[Example], models: Sequence) -> Row:
    pairs = list(zip(models, examples, strict=True))
    answers = ([model.probabilities(e.inputs, n) for model, e in pairs] for n in (2, 3))
    return row(data, method, examples, *answers)


def trees_rows(watch: list[ScoredNight], beats: list[ScoredNight]) -> Iterator[Row]:
    recipe = trees_recipe()
    wrists, hearts = recipe.examples(watch), recipe.examples(beats)
    models = held_out_models(wrists + hearts, recipe.fit)
    wrist_models, heart_models = models[: len(wrists)], models[len(wrists) :]
    yield trees_row("watch", "**trees (default)**", wrists, wrist_models)
    for signals in SUBSETS:
        given = only(wrists, lambda name, kept=(CLOCK, *signals): signal_of(name) in kept)
        words = " and ".join(signals).replace("_", " ")
        yield trees_row("watch", f"trees given only {words}", given, wrist_models)
    alone = [
        replace(e, inputs={**e.inputs, "clock.now": np.zeros(night.body.epoch_count)})
        for e, night in zip(only(wrists, OWN_EPOCH.fullmatch), watch, strict=True)
    ]
    models = held_out_models(alone, recipe.fit)
    yield trees_row("watch", "baseline: trees on the epoch alone", alone, models)
    moved = [e.inputs["activity.since_slight"][:, np.newaxis] for e in wrists]
    answers = [np.where(np.isnan(m), np.nan, np.hstack([m < 10, m >= 10])) for m in moved]
    yield row("watch", "baseline: wake for 5 min after any count", wrists, answers)
    yield trees_row("beats", "**trees (default)**", hearts, heart_models)


def sleepic_rows(beats: list[ScoredNight]) -> Iterator[Row]:
    forms = [(window_s, Layout.PAPER) for window_s in WINDOWS_S]
    for window_s, layout in [*forms, (20, Layout.FULL), (20, Layout.PRUNED)]:
        recipe = sleepic_recipe([Input.BEATS], window_s, layout)
        examples = recipe.examples(beats)
        models = held_out_models(examples, recipe.fit)
        answers = [m.probabilities(e.inputs) for m, e in zip(models, examples, strict=True)]
        size = round(np.mean([len(model.weights) for model in models]))
        name = f"SleePic, {window_s} s, {layout} layout ({size} inputs)"
        yield row("beats", name, examples, answers)
        if (window_s, layout) == (20, Layout.PAPER):
            fixed = [
                stream_night(m, available_inputs(None, n.body), len(a), fixed_point=True)
                for m, n, a in zip(models, beats, answers, strict=True)
            ]
            apart = np.nanmax(np.abs(np.concatenate(fixed) - np.concatenate(answers)))
            name = f"the same in fixed point (probabilities within {apart:.3f})"
            yield row("beats", name, examples, fixed)


def images_rows(watch: list[ScoredNight]) -> Iterator[Row]:
    for transform in Transform:
        recipe = images_recipe(Settings(transform))
        examples = recipe.examples(watch)
        pairs = list(zip(held_out_models(examples, recipe.fit), examples, strict=True))
        answers = [[model.by_ensemble(e.inputs, n) for model, e in pairs] for n in (2, 3)]
        for ensemble in Ensemble:
            chosen = ([night[ensemble] for night in nights] for nights in answers)
            yield row("watch", f"images: {transform}, {ensemble}", examples, *chosen)


def write_slp60(data: Path, folder: Path) -> Path:
    """Its chest movement and stages, as a night that `train cardio` reads."""
    table = read_table(data / "breathing" / "slp60.csv")
    stages = table.texts(table.require("stage"))[::60]
    chest = edfio.EdfSignal(table.numbers(table.require("chest_adc")), 2, label="Chest")
    folder.mkdir(parents=True, exist_ok=True)
    edfio.Edf([chest]).write(folder / "slp60.edf")
    hypnogram = Hypnogram.of("W" if stage == "W" else "S" for stage in stages)
    (folder / "scoring.csv").write_text(hypnogram_csv(hypnogram), encoding="utf-8")
    return folder


def sc4001(data: Path) -> ScoredNight:
    recording = open_recording(next((data / "nights").glob("SC4001E0*.edf")))
    scored = read_scoring(next((data / "nights").glob("SC4001EC*.edf")), recording=recording)
    stages = enumerate(scored.hypnogram)
    kept = Hypnogram(tuple(s if i in SC4001_INDICES else Stage.UNSCORED for i, s in stages))
    return ScoredNight(data, "SC4001", recording, body_signals(recording), kept, ())


def breathing_table(data: Path, scratch: Path) -> None:
    recipe = sleepic_recipe([Input.BREATHING])
    nights = [*scored_nights([write_slp60(data, scratch / "slp60")]), sc4001(data)]
    examples = recipe.examples(nights)
    rows = []
    for own, other in zip(examples, held_out_models(examples, recipe.fit), strict=True):
        across = figures([own], [other.probabilities(own.inputs)])
        within = train(recipe, [own]).figures[2]
        rows.append([own.subject, f"{100 * across.pooled:.1f}", f"{100 * within.pooled:.1f}"])
    print_table(("breathing", "fitted to the other night", "fitted to its other stretches"), rows)
    model, rows = recipe.fit(examples[:1]), []
    for stage in ("N2", "N3", "R"):
        belts = np.load(data / "windows" / f"{stage}.npz")["chest"]
        channels = (Channel.of("Chest", belt, rate_hz=25, role=Role.CHEST) for belt in belts)
        asleep = [stream_night(model, {Input.BREATHING: c}, 2)[1, 1] > 0.5 for c in channels]
        rows.append([stage, len(asleep), f"{np.mean(asleep):.0%}"])
    print_table(("clinical chest belts", "windows", "called sleep by the slp60 weights"), rows)


def speed_table(data: Path, scratch: Path) -> None:
    night = data / "watch" / "4426783"
    files = [f"--{s.replace('_', '-')}={night / s}.csv" for s in (*SUBSETS[0], "acceleration")]
    beats = [f"--beats={data / 'beats' / 'slp45' / 'beats.csv'}"]
    cases = (("trees", "8 h watch", files), ("images", "8 h watch", files))
    rows = []
    for method, name, given in (*cases, *((m, "6 h beats", beats) for m in ("trees", "sleepic"))):
        command = ["wearable", *given, "--method", method, "--out", str(scratch)]
        rows.append([method, name, *run_measured([sys.executable, "-m", "sleepreview", *command])])
    print_table(("method", "night", "wall s", "CPU s", "peak MB"), rows)


def main() -> None:
    parts = ("trees", "images", "sleepic", "breathing", "speed")
    parser = data_argument(__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--write-slp60", type=Path, metavar="DIR", help="write that night and stop")
    args = parser.parse_args()
    if args.write_slp60:
        write_slp60(args.data, args.write_slp60)
        return
    if {"trees", "images", "sleepic"} & {*args.only}:
        watch = list(scored_nights([args.data / "watch"]))
        beats = list(scored_nights([args.data / "beats"], subject=re.compile(r"slp\d+")))
        rows = {
            "trees": trees_rows(watch, beats),
            "images": images_rows(watch),
            "sleepic": sleepic_rows(beats),
        }
        chosen = [row for part in args.only for row in rows.get(part, ())]
        print("Balanced accuracy in %: all epochs; mean ± SD (range) over subjects.\n")
        print_table(HEADER, sorted(chosen, key=lambda row: row[0], reverse=True))
    with tempfile.TemporaryDirectory() as scratch:
        for part, table in (("breathing", breathing_table), ("speed", speed_table)):
            if part in args.only:
                table(args.data, Path(scratch))


if __name__ == "__main__":
    main()
