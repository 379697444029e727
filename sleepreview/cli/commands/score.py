"""`sleepreview score`."""

from pathlib import Path

import click

from sleepreview.analysis.result_files import result_paths, write_results
from sleepreview.cli.console import warn
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.staging_options import staged, staging_options
from sleepreview.formats.atomic import refuse_to_overwrite


@click.command()
@click.argument("recording", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="DIR")
@staging_options
@recording_options
def command(
    recording: Path, out: Path, method: str, profile: Path | None, options: RecordingOptions
) -> None:
    """Stage a night: hypnogram.csv, events.csv and traces.jsonl."""
    refuse_to_overwrite(result_paths(out), [recording, *filter(None, [profile])])
    analysis = staged(options.open(recording), method, profile, options)
    warn(analysis.warnings)
    write_results(analysis, out)
