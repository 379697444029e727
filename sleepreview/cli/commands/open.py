"""`sleepreview [open]`: the window."""

import re
from collections.abc import Mapping
from pathlib import Path

import click

from sleepreview.cli.console import warn
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.scoring_options import codes_option
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.domain.stage import Stage
from sleepreview.gui.theme import THEME_CHOICES

_FILE = click.Path(path_type=Path)
_SMALLEST, _LARGEST = (640, 480), (8192, 8192)


def _size(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> tuple[int, int] | None:
    if text is None:
        return None
    if match := re.fullmatch(r"(\d{1,5})[x×X](\d{1,5})", text.strip()):
        width, height = int(match[1]), int(match[2])
        if _SMALLEST[0] <= width <= _LARGEST[0] and _SMALLEST[1] <= height <= _LARGEST[1]:
            return width, height
    remedy = "Write it like --size 1366x768, from 640x480 to 8192x8192."
    raise InputError(f"--size {text}", "is not a size for the window", remedy)


@click.command("open")
@click.argument("recording", type=_FILE, required=False)
@click.option(
    "--scoring",
    "scorings",
    type=_FILE,
    multiple=True,
    help="A scoring to import. May be repeated; the first is the one to work on.",
)
@click.option("--epoch", type=int, metavar="N", help="Open at this epoch, counted from 1.")
@click.option(
    "--method",
    type=click.Choice(["rules", "published", "yasa", "combined"]),
    default="rules",
    show_default=True,
    help="How to stage the night.",
)
@click.option("--profile", type=_FILE, metavar="TOML", help="The thresholds for the rules.")
@click.option(
    "--screenshot",
    type=_FILE,
    metavar="PNG",
    help="Wait for the analysis, save a picture and exit. Needs no display.",
)
@click.option("--size", metavar="WxH", callback=_size, help="The window's size, such as 1366x768.")
@click.option("--theme", type=click.Choice(THEME_CHOICES), help="The colours, for this time only.")
@codes_option
@recording_options
def command(
    recording: Path | None,
    scorings: tuple[Path, ...],
    epoch: int | None,
    method: str,
    profile: Path | None,
    screenshot: Path | None,
    size: tuple[int, int] | None,
    theme: str | None,
    codes: Mapping[str, Stage] | None,
    options: RecordingOptions,
) -> None:
    """Open the window, on a recording or on the start page."""
    about_a_night = {
        "--scoring": scorings or None,
        "--epoch": epoch,
        "--role": options.roles or None,
        "--scale": options.scales or None,
        "--from": options.from_s,
        "--to": options.to_s,
    }
    for name, value in about_a_night.items():
        if recording is None and value is not None:
            raise InputError(name, "needs a recording", "Name one, as in: sleepreview night.edf.")
    try:
        from sleepreview.gui.app import run_window
    except ImportError as error:
        remedy = "Install the system library that it names; the other commands work without it."
        raise Unavailable(f"The window could not be loaded: {error}. {remedy}") from error

    warnings = run_window(
        recording,
        scorings,
        epoch=epoch,
        screenshot=screenshot,
        size=size,
        theme=theme,
        method=method,
        profile_path=profile,
        codes=codes,
        roles=options.roles,
        scales=options.scales,
        span=options.span,
        use_cache=options.use_cache,
    )
    warn(warnings)
