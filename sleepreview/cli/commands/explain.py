"""`sleepreview explain`."""

from pathlib import Path

import click

from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.staging_options import staged, staging_options
from sleepreview.domain.errors import InputError
from sleepreview.explain.trace_text import trace_text


@click.command()
@click.argument("recording", type=click.Path(path_type=Path))
@click.option("--epoch", type=int, required=True, metavar="N", help="Counted from 1.")
@staging_options
@recording_options
def command(
    recording: Path, epoch: int, method: str, profile: Path | None, options: RecordingOptions
) -> None:
    """Say why an epoch got its stage."""
    night = options.open(recording)
    if not 1 <= epoch <= night.epoch_count:
        remedy = f"Give an epoch from 1 to {night.epoch_count}."
        raise InputError(recording, f"has no epoch {epoch}", remedy)
    analysis = staged(night, method, profile, options)
    click.echo(trace_text(analysis.staging.traces[epoch - 1]))
