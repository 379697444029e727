"""`sleepreview check`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from sleepreview.analysis.body_signals import body_signals
from sleepreview.analysis.check_files import CHECK_FILES, check_texts, signals_csv
from sleepreview.analysis.checking import Checked, check_epochs, check_recording, read_nights
from sleepreview.checks.conditions import Conditions, load_conditions
from sleepreview.checks.verdicts import score, scores_by_group
from sleepreview.cli.console import progress_bar, warn, warn_of_leftovers
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.scoring_options import codes_option, load_scoring
from sleepreview.domain.body import WatchFile
from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import Stage
from sleepreview.formats.atomic import refuse_to_overwrite, write_texts
from sleepreview.formats.epoch_table import is_epoch_table
from sleepreview.formats.watch import recognise_sensor

_PATH = click.Path(path_type=Path)
_SIGNALS_FILE = "signals.csv"
_Codes = Mapping[str, Stage] | None


@click.command()
@click.argument("source", metavar="RECORDING|TABLE", type=_PATH)
@click.option("--out", type=_PATH, required=True, metavar="DIR")
@click.option(
    "--scoring",
    "scorings",
    type=_PATH,
    multiple=True,
    help="The scoring to check. Any further one is another scorer's, and informs the queue.",
)
@click.option("--conditions", "conditions_path", type=_PATH, metavar="TOML", help="Your own.")
@click.option("--watch", type=_PATH, multiple=True, help="A watch or actigraph file of the night.")
@click.option("--watch-offset", default=0.0, metavar="S", help="Seconds to add to its times.")
@click.option(
    "--hrv-window",
    type=click.IntRange(30, 600),
    metavar="S",
    help="The window for LF and HF: 150 by default, 30 in the SOUP paper.",
)
@click.option("--hrv-engine", type=click.Choice(["scipy", "pyhrv"]), help="scipy by default.")
@click.option("--no-queue", is_flag=True, help="Leave out queue.csv, which takes the most time.")
@codes_option
@recording_options
def command(
    source: Path,
    out: Path,
    scorings: tuple[Path, ...],
    conditions_path: Path | None,
    watch: tuple[Path, ...],
    watch_offset: float,
    hrv_window: int | None,
    hrv_engine: str | None,
    no_queue: bool,
    codes: _Codes,
    options: RecordingOptions,
) -> None:
    """Check a scoring: conditions.csv, flags.csv and queue.csv.

    Give a RECORDING with --scoring, or a TABLE with a row for each epoch: Stage, and any of id, AC,
    HR, HRV, LF, HF and LF:HF.
    """
    inputs = [source, *scorings, *watch, *filter(None, [conditions_path])]
    names = (*CHECK_FILES, _SIGNALS_FILE) if scorings else CHECK_FILES
    refuse_to_overwrite([out / name for name in names], inputs)
    conditions = load_conditions(conditions_path).with_hrv(window_s=hrv_window, engine=hrv_engine)
    if scorings:
        files = [WatchFile(path, recognise_sensor(path), watch_offset) for path in watch]
        nights = [_night(source, scorings, files, conditions, codes, options, not no_queue)]
        texts = check_texts(nights) | {_SIGNALS_FILE: signals_csv(nights[0])}
    else:
        if (
            watch
            or hrv_window
            or hrv_engine
            or options != RecordingOptions(use_cache=options.use_cache)
        ):
            cause = "--watch, --hrv-window, --role, --from and the like need a recording"
            raise InputError(source, cause, "Give its --scoring, or leave them out for a table.")
        nights = _table(source, conditions, codes, not no_queue)
        texts = check_texts(nights)
    written = {out / name: text for name, text in texts.items()}
    write_texts(written)
    warn_of_leftovers((out / name for name in names), written)
    click.echo(_summary(nights))


def _night(
    path: Path,
    scorings: Sequence[Path],
    files: Sequence[WatchFile],
    conditions: Conditions,
    codes: _Codes,
    options: RecordingOptions,
    queue: bool,
) -> Checked:
    recording = options.open(path)
    hypnogram, *others = (load_scoring(file, codes, recording).hypnogram for file in scorings)
    if not hypnogram.scored().any():
        raise InputError(scorings[0], "has no stage for this recording", "Give the night's stages.")
    with progress_bar() as progress:
        if files:
            body_signals(recording, files, strict=True, progress=progress.part(0, 0))
        night = check_recording(
            recording,
            hypnogram,
            conditions=conditions,
            files=files,
            others=dict(zip(map(str, scorings[1:]), others, strict=True)),
            queue=queue,
            span=options.span(recording),
            use_cache=options.use_cache,
            progress=progress,
        )
    warn(night.warnings)
    return night


def _table(path: Path, conditions: Conditions, codes: _Codes, queue: bool) -> list[Checked]:
    if path.exists() and not is_epoch_table(path):
        remedy = (
            "For a recording give --scoring. A table is a CSV or Excel file with a Stage column."
        )
        raise InputError(path, "is not a table of epochs", remedy)
    table = read_nights(path, conditions, codes=codes)
    warn(f"{path.name}: {warning}" for warning in table.warnings)
    nights = []
    with progress_bar() as progress:
        for done, night in enumerate(table.nights):
            progress.report(done / len(table.nights), "Checking")
            nights.append(check_epochs(night, conditions, queue=queue))
    return nights


def _summary(nights: Sequence[Checked]) -> str:
    verdicts = [verdict for night in nights for verdict in night.verdicts]
    lines = [f"Conditions met: {score(verdicts).text}"]
    lines += (f"  {group}: {found.text}" for group, found in scores_by_group(verdicts).items())
    scored = sum(int(night.hypnogram.scored().sum()) for night in nights)
    flagged = sum(len({flag.index for flag in night.flags}) for night in nights)
    lines.append(f"Flagged: {flagged:,} of {scored:,} scored epochs")
    if queues := [night.queue for night in nights if night.queue]:
        lines.append(f"Worth a look: {sum(len(queue.doubtful) for queue in queues):,} epochs")
    return "\n".join(lines)
