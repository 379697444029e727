"""`sleepreview wearable`: a hypnogram without EEG."""

import math
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from sleepreview.analysis.body_signals import body_signals
from sleepreview.analysis.wearable import METHODS, Model, load_model, opinion_of, shipped_for
from sleepreview.cli.console import progress_bar, warn
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.domain.body import Sensor, WatchFile
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.atomic import refuse_to_overwrite, write_text
from sleepreview.formats.results import hypnogram_csv
from sleepreview.learned.cardio.network import SleePic
from sleepreview.learned.images.classifier import ImageClassifier
from sleepreview.learned.images.ensembles import Ensemble

_PATH = click.Path(path_type=Path)


@click.command("wearable")
@click.option("--heart-rate", type=_PATH, metavar="FILE", help="A table of time_s,bpm.")
@click.option("--activity", type=_PATH, metavar="FILE", help="A table of time_s,counts.")
@click.option("--acceleration", type=_PATH, metavar="FILE", help="A table of time_s,x,y,z.")
@click.option("--beats", type=_PATH, metavar="FILE", help="A table of time_s, a row a heartbeat.")
@click.option("--recording", "path", type=_PATH, help="Use its heart, movement or breathing.")
@click.option("--offset", default=0.0, metavar="S", help="Add this to the times in the tables.")
@click.option(
    "--classes",
    type=click.Choice([2, 3]),
    default=2,
    show_default=True,
    help="2 gives W and S; 3 gives W, NREM and R.",
)
@click.option("--method", type=click.Choice(METHODS), help="A shipped model.  [default: trees]")
@click.option("--model", "model_path", type=_PATH, help="A model from `sleepreview train`.")
@click.option("--ensemble", type=click.Choice(Ensemble, False), help="How images are joined.")
@click.option("--fixed-point", is_flag=True, help="Run SleePic in 1.15 arithmetic.")
@click.option("--out", required=True, type=_PATH, metavar="DIR", help="Gets hypnogram.csv.")
@recording_options
def command(
    path: Path | None,
    offset: float,
    classes: int,
    method: str | None,
    model_path: Path | None,
    ensemble: Ensemble | None,
    fixed_point: bool,
    out: Path,
    options: RecordingOptions,
    **tables: Path | None,
) -> None:
    """Stage a night without EEG: from a watch, heartbeats, or a recording's other channels.

    Give any of the files. Epochs count from time 0, and each is judged by itself and the time
    before it. An epoch without a usable signal is `?`.
    """
    files = [WatchFile(file, sensor, offset) for sensor in Sensor if (file := tables[sensor])]
    given = [*(file.path for file in files), *([path] if path else [])]
    if not given:
        raise click.UsageError(
            "Give --heart-rate, --activity, --acceleration, --beats or --recording."
        )
    if method and model_path:
        raise click.UsageError("Give --method or --model, not both.")
    if not math.isfinite(offset):
        raise InputError(f"--offset {offset}", "is not a time", "Give seconds.")
    refuse_to_overwrite([out / "hypnogram.csv"], given)
    recording = options.open(path) if path else None
    with progress_bar() as progress:
        body = body_signals(
            recording, files, strict=True, use_cache=options.use_cache, progress=progress
        )
        try:
            model = load_model(model_path) if model_path else shipped_for(method, recording, body)
            model = _adjusted(model, ensemble, fixed_point)
            opinion = opinion_of(
                model, recording, body, classes, fixed_point=fixed_point, progress=progress
            )
        except Unavailable as error:
            raise InputError(", ".join(map(str, given)), str(error)) from error
    warn([*body.warnings, *body.failures.values(), *_remarks(model, opinion, model_path)])
    opinion = _within(opinion, options, given[0])
    text = hypnogram_csv(opinion.hypnogram, confidence=opinion.confidence)
    write_text(out / "hypnogram.csv", text)


def _adjusted(model: Model, ensemble: Ensemble | None, fixed_point: bool) -> Model:
    if fixed_point and not isinstance(model, SleePic):
        raise click.UsageError("--fixed-point is for SleePic: add --method sleepic.")
    if ensemble is None:
        return model
    if not isinstance(model, ImageClassifier):
        raise click.UsageError("--ensemble is for the image classifier: add --method images.")
    return replace(model, settings=replace(model.settings, ensemble=ensemble))


def _remarks(model: Model, opinion: Opinion, model_path: Path | None) -> list[str]:
    remarks = []
    if isinstance(model, SleePic) and "breathing" in model.bins and not model_path:
        remarks.append("Only breathing was used, with weights from one night: a rough opinion.")
    if silent := int(np.isnan(opinion.confidence).sum()):
        total = len(opinion.confidence)
        remarks.append(f"{silent:,} of {total:,} epochs have no usable signal, and are `?`.")
    return remarks


def _within(opinion: Opinion, options: RecordingOptions, source: Path) -> Opinion:
    starts_s = np.arange(len(opinion.probabilities)) * EPOCH_S
    inside = (starts_s + EPOCH_S > (options.from_s or 0)) & (starts_s < (options.to_s or math.inf))
    if not inside.any():
        cause = f"ends at {starts_s[-1] + EPOCH_S:g} s, before --from {options.from_s:g}"
        raise InputError(source, cause, "Give seconds from the night's start.")
    return replace(opinion, probabilities=np.where(inside[:, None], opinion.probabilities, np.nan))
