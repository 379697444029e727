"""`sleepreview train arousals`: the deep detector's weights from a lab's own scored nights."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sleepreview.cli.console import print_json, progress_bar, warn
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.scoring_options import codes_option, load_scoring
from sleepreview.domain.errors import OutputError, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import Stage
from sleepreview.formats.atomic import refuse_to_overwrite
from sleepreview.formats.scored_nights import NightFiles, find_scored_nights
from sleepreview.learned.arousals.sizes import DEFAULT_SIZE, SIZES

if TYPE_CHECKING:
    from sleepreview.learned.arousals.labelled import LabelledNight
    from sleepreview.learned.arousals.workbench import Workbench

_SHORTEST_NIGHT_S = 60


@click.command(context_settings={"show_default": True})
@click.argument("source", metavar="FOLDER|TABLE", type=click.Path(path_type=Path))
@click.option("--out", required=True, type=Path, metavar="MODEL", help="The file to write.")
@click.option("--size", type=click.Choice(list(SIZES)), default=DEFAULT_SIZE, help="The network.")
@click.option("--steps", type=click.IntRange(min=1), default=3000, help="How long to train.")
@click.option("--seed", type=click.IntRange(0, 2**32), default=0, help="Picks who is held out.")
@click.option("--from-scratch", is_flag=True, help="Do not start from the shipped weights.")
@codes_option
@recording_options
def command(
    source: Path,
    out: Path,
    size: str,
    steps: int,
    seed: int,
    from_scratch: bool,
    codes: Mapping[str, Stage] | None,
    options: RecordingOptions,
) -> None:
    """Train the deep arousal detector on nights with scored arousals.

    In a FOLDER, each scoring's name starts with its recording's. A TABLE has the columns
    recording, scoring and subject, and a row for each scoring. Prints the figures on held-out
    subjects as JSON. If it is stopped, the same command takes it up again.
    """
    files, warnings = find_scored_nights(source)
    if out.is_dir():
        raise OutputError(out, "is a folder", "Give the name of a file.")
    refuse_to_overwrite([out], [source, *(p for f in files for p in (f.recording, *f.scorings))])
    warn(warnings)

    from sleepreview.learned.arousals.detector import save_detector
    from sleepreview.learned.arousals.training import Recipe, train
    from sleepreview.learned.arousals.workbench import Workbench

    workbench = Workbench.beside(out)
    if not options.use_cache:
        workbench.clear()
    with progress_bar() as progress:
        nights = _nights(files, codes, options, workbench, size, progress.part(0, 0.2))
        recipe = Recipe(size, steps, seed, from_scratch)
        try:
            detector = train(nights, recipe, workbench, progress.part(0.2, 1))
        except Unavailable:
            workbench.clear()
            raise
    save_detector(detector, out)
    del nights
    workbench.clear()
    print_json({"model": str(out), "thresholds": detector.thresholds._asdict(), **detector.card})


def _nights(
    files: Sequence[NightFiles],
    codes: Mapping[str, Stage] | None,
    options: RecordingOptions,
    workbench: "Workbench",
    size: str,
    progress: Progress,
) -> "list[LabelledNight]":
    """Every scoring is read before the slow work on any signal, so that a bad one shows early."""
    from sleepreview.learned.arousals.labelled import LabelledNight, labels_of
    from sleepreview.learned.arousals.preprocessing import seconds_in

    usable = []
    for night in files:
        recording = options.open(night.recording)
        seconds = seconds_in(recording, options.span(recording))
        labels = labels_of([load_scoring(p, codes, recording) for p in night.scorings], seconds)
        if len(seconds) < _SHORTEST_NIGHT_S or not labels.teach_anything:
            warn([f"{night.recording.name} is too short, or has no stages or arousals: left out."])
            continue
        if not labels.scorers:
            warn([f"{night.recording.name} has no scored arousals: it teaches only wake."])
        usable.append((night.subject, recording, seconds, labels))
    nights = []
    for done, (subject, recording, seconds, labels) in enumerate(usable):
        part = progress.part(done / len(usable), (done + 1) / len(usable))
        try:
            views = workbench.views(
                recording, seconds, spectral=SIZES[size].spectral, progress=part
            )
        except Unavailable as error:
            warn([f"{recording.path.name} is left out. {error}"])
        else:
            nights.append(LabelledNight(recording.fingerprint, subject, views, labels))
    return nights
