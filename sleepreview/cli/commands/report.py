"""`sleepreview report`."""

from pathlib import Path

import click

from sleepreview.cli.console import progress_bar, warn
from sleepreview.cli.finding_options import finding_options
from sleepreview.formats.atomic import refuse_to_overwrite
from sleepreview.reports.findings import Choices

_PATH = click.Path(path_type=Path, readable=False)


@click.command()
@click.argument("recording", type=_PATH)
@click.option("--out", type=_PATH, required=True, metavar="PDF")
@click.option("--scoring", type=_PATH, help="By default the recording's review, or else the rules.")
@click.option("--identifiers", is_flag=True, help="Include names of files, dates and comments.")
@finding_options
def command(
    recording: Path, out: Path, scoring: Path | None, identifiers: bool, choices: Choices
) -> None:
    """The night's report as a PDF: stages, statistics, indices, checks and who changed what."""
    from sleepreview.reports.night.content import report_from_files
    from sleepreview.reports.night.pdf import refuse_other_than_pdf, write_report
    from sleepreview.reports.night.record import source_text

    refuse_to_overwrite([out], [recording, *filter(None, [scoring])])
    refuse_other_than_pdf(out)
    with progress_bar() as progress:
        report = report_from_files(recording, scoring, choices, progress.part(0, 0.85))
        write_report(report, out, identifiers=identifiers, progress=progress.part(0.85, 1))
    warn(report.findings.warnings)
    click.echo(f"{source_text(report)}\nWrote {out}")
