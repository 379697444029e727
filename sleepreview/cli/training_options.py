"""What `train cardio` and `train images` share."""

import functools
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from sleepreview.analysis.scored_nights import ScoredNight, scored_nights
from sleepreview.analysis.wearable_training import Recipe, train
from sleepreview.cli.console import print_json, progress_bar, warn
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.scoring_options import codes_option
from sleepreview.domain.errors import InputError, OutputError
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.atomic import refuse_to_overwrite
from sleepreview.formats.model_file import write_model

_PATH = click.Path(path_type=Path)
_OPTIONS = (
    click.argument("folders", nargs=-1, required=True, type=_PATH),
    click.option("--out", required=True, type=_PATH, metavar="MODEL", help="A .safetensors file."),
    click.option(
        "--subject",
        metavar="REGEX",
        help="The part of a night's folder name that names its person.  [default: all of it]",
    ),
    click.option("--no-measure", is_flag=True, help="Skip the five folds, which take longest."),
    codes_option,
    recording_options,
)


def trains(recipe_of: Callable[..., Recipe[Any, Any]]) -> Callable[..., None]:
    """Make a function that turns its own options into a recipe into a whole command."""

    @functools.wraps(recipe_of)
    def run(
        folders: tuple[Path, ...],
        out: Path,
        subject: str | None,
        no_measure: bool,
        codes: Mapping[str, Stage] | None,
        options: RecordingOptions,
        **own: Any,
    ) -> None:
        recipe, pattern = recipe_of(**own), _pattern(subject)
        if out.is_dir():
            raise OutputError(out, "is a folder", "Give the name of a file.")

        def nights(progress: Progress) -> Iterator[ScoredNight]:
            for night in scored_nights(
                folders,
                subject=pattern,
                codes=codes,
                opener=options.open,
                use_cache=options.use_cache,
                progress=progress,
            ):
                refuse_to_overwrite([out], list(night.files))
                warn((*night.warnings, *(f"{night.folder.name}: {w}" for w in night.body.warnings)))
                yield _within(night, options)

        with progress_bar() as progress:
            examples = recipe.examples(nights(progress.part(0, 0.2)))
            trained = train(
                recipe, examples, measure=not no_measure, progress=progress.part(0.2, 1)
            )
        write_model(out, trained.stored())
        warn([trained.unmeasured] if trained.unmeasured else [])
        print_json(trained.report)

    command: Callable[..., None] = run
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def _pattern(text: str | None) -> re.Pattern[str] | None:
    try:
        return None if text is None else re.compile(text)
    except re.error as error:
        remedy = r"Write it like --subject 'slp\d+'."
        raise InputError(
            f"--subject {text}", f"is no regular expression ({error})", remedy
        ) from None


def _within(night: ScoredNight, options: RecordingOptions) -> ScoredNight:
    start_s, stop_s = options.from_s or 0, options.to_s or float("inf")
    indices = range(len(night.hypnogram))
    outside = (i for i in indices if not start_s - EPOCH_S < i * EPOCH_S < stop_s)
    return replace(
        night, hypnogram=night.hypnogram.with_stages(dict.fromkeys(outside, Stage.UNSCORED))
    )
