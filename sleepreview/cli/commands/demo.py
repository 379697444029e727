"""`sleepreview demo`: a night to try the program on."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import click

from sleepreview.analysis import demo
from sleepreview.cli.commands.open import command as open_window
from sleepreview.cli.console import progress_bar
from sleepreview.domain.errors import InputError

_WINDOW_OPTIONS = ("epoch", "method", "screenshot", "size", "theme")


@click.command(params=[p for p in open_window.params if p.name in _WINDOW_OPTIONS])
@click.option(
    "--write",
    "folder",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Save demo.edf and demo-scoring.csv there, and open no window.",
)
@click.option("--truth", is_flag=True, help=f"With --write, save {demo.TRUTH_NAME} too.")
@click.option("--real", is_flag=True, help="Use a Sleep-EDF night: a download of 48 MB.")
@click.pass_context
def command(
    context: click.Context, /, folder: Path | None, truth: bool, real: bool, **window: object
) -> None:
    """Open a simulated night whose scoring holds a few mistakes to find."""
    if truth and (real or folder is None):
        raise InputError("--truth", "is for saving the simulated night", "Use it with --write.")
    if folder is None:
        files = _real_night() if real else _simulated_night()
        if real and window["epoch"] is None:
            window["epoch"] = demo.REAL_FIRST_SLEEP_EPOCH
        context.invoke(open_window, recording=files.recording, scorings=files[1:], **window)
        return
    for name in _WINDOW_OPTIONS:
        if context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT:
            raise InputError(f"--{name}", "is for the window", "Leave it or --write out.")
    if folder.exists() and not folder.is_dir():
        raise InputError(folder, "is not a folder", "Name a folder for the night's files.")
    if real:
        click.echo(f"Saved: {', '.join(map(str, demo.copy_night(_real_night(), folder)))}")
        return
    with progress_bar() as progress:
        files = demo.write_demo(folder, progress, truth=truth)
    saved = [*files, folder / demo.TRUTH_NAME] if truth else files
    click.echo(f"Saved a simulated night: {', '.join(map(str, saved))}")


def _simulated_night() -> demo.DemoFiles:
    with progress_bar() as progress:
        return demo.demo_files(progress)


def _real_night() -> demo.DemoFiles:
    click.echo(f"{demo.REAL_CREDIT}. It is downloaded once and kept.", err=True)
    # MNE reports its progress on standard output.
    with redirect_stdout(sys.stderr):
        return demo.real_night()
