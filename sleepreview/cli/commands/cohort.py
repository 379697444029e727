"""`sleepreview cohort`."""

from dataclasses import replace
from pathlib import Path

import click

from sleepreview.cli.console import progress_bar, warn
from sleepreview.cli.finding_options import finding_options
from sleepreview.domain.errors import InputError
from sleepreview.reports.findings import Choices

_PATH = click.Path(path_type=Path, readable=False)
_MOST_FAILURES = 20


@click.command()
@click.argument("source", metavar="FOLDER|TABLE", type=_PATH)
@click.option("--out", type=_PATH, required=True, metavar="DIR")
@click.option("--clinical", type=_PATH, metavar="CSV", help="A row a night: id, and any columns.")
@click.option("--outcome", default="", metavar="COLUMN", help="Relate the biomarkers to this one.")
@click.option("--adjust", metavar="COLUMN,…", help="By default age, sex, bmi and waso_h.")
@click.option("--subject", default="", metavar="COLUMN", help="It ties a person's nights together.")
@click.option("--jobs", type=click.IntRange(1, 60), metavar="N", help="Processes to work in.")
@click.option("--scheduler", default="", metavar="ADDRESS", help="Work on this Dask cluster.")
@click.option("--queue", is_flag=True, help="Rank each night's epochs too, as queue.csv.")
@click.option("--identifiers", is_flag=True, help="Name the nights in the PDF.")
@finding_options
def command(
    source: Path,
    out: Path,
    clinical: Path | None,
    outcome: str,
    adjust: str | None,
    subject: str,
    jobs: int | None,
    scheduler: str,
    queue: bool,
    identifiers: bool,
    choices: Choices,
) -> None:
    """Many nights: each one's results, and the cohort's tables, figures and PDF.

    Give a FOLDER of recordings and their scorings, or a TABLE with a row for each epoch: id, Stage,
    and any of AC, HR, HRV, LF, HF and LF:HF. Run it again to go on after an interruption.
    """
    from sleepreview.reports.cohort.run import PDF, CohortRequest, run_cohort

    names = None if adjust is None else [n.strip() for n in adjust.split(",") if n.strip()]
    request = CohortRequest(
        source,
        out,
        replace(choices, queue=queue),
        clinical=clinical,
        outcome=outcome,
        adjust=names,
        subject=subject,
        jobs=jobs,
        scheduler=scheduler,
        identifiers=identifiers,
    )
    with progress_bar() as progress:
        cohort = run_cohort(request, progress).cohort
    warn(cohort.warnings)
    failed = [result for result in cohort.results if result.error]
    warn(f"{result.id} failed. {result.error}" for result in failed[:_MOST_FAILURES])
    if len(failed) == len(cohort.results):
        raise InputError(source, "every night failed", f"{out / 'failures.csv'} says why.")
    if doubtful := sum(bool(result.warnings) for result in cohort.results):
        warn([f"nights.csv has warnings for {doubtful:,} of the nights."])
    click.echo(cohort.headline)
    if cohort.resumed:
        click.echo(f"Kept from an earlier run: {cohort.resumed:,}")
    click.echo(f"Wrote {out / PDF}, with the tables and figures beside it")
