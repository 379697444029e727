"""The options of the commands that stage a night."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from sleepreview.analysis.pipeline import METHODS, Analysis, analyse
from sleepreview.cli.console import progress_bar
from sleepreview.cli.recording_options import RecordingOptions
from sleepreview.domain.recording import Recording
from sleepreview.rules.profile import load_profile

profile_option = click.option(
    "--profile",
    type=click.Path(path_type=Path),
    metavar="TOML",
    help="Thresholds that replace the shipped ones.",
)


def staging_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the arguments `method` and `profile`."""
    method = click.option(
        "--method",
        type=click.Choice(METHODS),
        default="rules",
        show_default=True,
        help="Who stages.",
    )
    return method(profile_option(command))


def staged(
    recording: Recording, method: str, profile: Path | None, options: RecordingOptions
) -> Analysis:
    published = method == "published"
    with progress_bar() as progress:
        return analyse(
            recording,
            method=method,
            profile=load_profile(None if published else profile),
            published_profile=profile if published else None,
            span=options.span(recording),
            use_cache=options.use_cache,
            progress=progress,
        )
