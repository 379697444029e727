"""`sleepreview convert`: any scoring to any other."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import click

from sleepreview.cli.console import warn
from sleepreview.cli.scoring_options import codes_option
from sleepreview.domain.errors import OutputError
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.formats.atomic import refuse_to_overwrite, replacing_all
from sleepreview.formats.recording import open_recording
from sleepreview.formats.results import events_csv
from sleepreview.formats.scoring import WRITABLE, format_for, left_out, read_scoring, scoring_bytes
from sleepreview.formats.scorings.exporting import lights_events

_STDOUT = Path("-")
_FILE = click.Path(path_type=Path, allow_dash=True, readable=False)


@click.command()
@click.argument("source", metavar="SCORING", type=_FILE)
@click.argument("out", type=_FILE)
@click.option("--events", type=_FILE, metavar="EVENTS.csv", help="Write the events to this file.")
@codes_option
@click.option("--to", metavar="FORMAT", help=f"{', '.join(WRITABLE)}. Default: by OUT's ending.")
@click.option("--recording", type=_FILE, help="Align to this recording, and fit to its length.")
@click.option("--offset", type=float, metavar="S", help="Put the scoring's 0 s at this time.")
@click.option("--epoch-length", type=float, metavar="S", help="For a list that has no times.")
def command(
    source: Path,
    out: Path,
    events: Path | None,
    codes: Mapping[str, Stage] | None,
    to: str | None,
    recording: Path | None,
    offset: float | None,
    epoch_length: float | None,
) -> None:
    """Convert a scoring from any format to any other.

    OUT may end in .csv, .edf, .xml (NSRR), .tsv (BIDS), .annot (Luna) or .txt. With - as OUT the
    hypnogram goes to standard output.
    """
    for path in (out, events):
        if path is not None and path.is_dir():
            raise OutputError(path, "is a folder", "Give the name of a file.")
    to = format_for(out, to or ("csv" if out == _STDOUT else None))
    if events is not None and events.resolve() == out.resolve():
        raise OutputError(out, "is given for both the scoring and its events", "Name two files.")
    night = open_recording(recording) if recording else None
    inputs = [source, *((night.path, *night.files) if night else ())]
    refuse_to_overwrite([path for path in (out, events) if path and path != _STDOUT], inputs)
    scoring = read_scoring(
        source, codes=codes, recording=night, offset_s=offset, epoch_s=epoch_length
    )
    warn(f"{source.name}: {warning}" for warning in scoring.warnings)
    # A file of only events still gives its events, beside a hypnogram without rows.
    contents = {out: scoring_bytes(scoring, to, empty_ok=events is not None)}
    if events is not None:
        contents[events] = _events_bytes(scoring, source)
    elif lost := left_out(scoring, to):
        warn([f"{lost} To keep them, add --events EVENTS.csv."])
    _deliver(contents)


def _events_bytes(scoring: Scoring, source: Path) -> bytes:
    lights = (replace(event, source=source.name) for event in lights_events(scoring))
    return events_csv(scoring.events + lights).encode(errors="replace")


def _deliver(contents: dict[Path, bytes]) -> None:
    files = {path: content for path, content in contents.items() if path != _STDOUT}
    with replacing_all(*files) as temporaries:
        for temporary, content in zip(temporaries, files.values(), strict=True):
            temporary.write_bytes(content)
    if _STDOUT in contents:
        click.echo(contents[_STDOUT], nl=False)
