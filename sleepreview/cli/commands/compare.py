"""`sleepreview compare`: one scoring against another, or against the majority of several."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import click

from sleepreview.cli.console import print_json, warn
from sleepreview.cli.scoring_options import codes_option
from sleepreview.domain.errors import InputError, OutputError
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.atomic import refuse_to_overwrite, replacing_all
from sleepreview.formats.recording import open_recording
from sleepreview.formats.results import csv_text
from sleepreview.formats.scoring_group import read_together
from sleepreview.measures import comparison_tables as tables
from sleepreview.measures.comparison import Comparison, against_the_rest, compare
from sleepreview.measures.consensus import TIE_RULE
from sleepreview.reports.comparison_figure import PICTURE_SUFFIXES, save_comparison_figure

_FILE = click.Path(path_type=Path, readable=False)


@click.command()
@click.argument("scored", metavar="A", type=_FILE)
@click.argument("references", metavar="B [C]...", type=_FILE, nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--crop", is_flag=True, help="Leave out the wake before and after the sleep.")
@click.option("--majority", type=_FILE, metavar="CSV", help="Save the vote, a row an epoch.")
@click.option("--plot", type=_FILE, metavar="PNG", help="Save the shaded hypnograms.")
@click.option("--recording", type=_FILE, help="Align every scoring to this recording.")
@codes_option
def command(
    scored: Path,
    references: tuple[Path, ...],
    as_json: bool,
    crop: bool,
    majority: Path | None,
    plot: Path | None,
    recording: Path | None,
    codes: Mapping[str, Stage] | None,
) -> None:
    """Compare scoring A with B, or with the majority of B, C, …

    Epochs count where both sides have a stage.
    """
    paths = [scored, *references]
    night = open_recording(recording) if recording else None
    _check_outputs(majority, plot, [*paths, *(night.files if night else ())])
    scorings = read_together(paths, codes=codes, recording=night)
    names = _names(paths)
    warn(f"{name}: {w}" for name, s in zip(names, scorings, strict=True) for w in s.warnings)
    hypnograms = [scoring.hypnogram for scoring in scorings]
    result = compare(hypnograms[0], hypnograms[1:], crop=crop)
    reference = names[1] if len(references) == 1 else f"the majority of {len(references)} scorings"
    if not result.agreement.epochs:
        cause = f"has no scored epoch in common with {reference}{' during sleep' * crop}"
        raise InputError(scored, cause, "Give scorings of the same night.")
    _save(result, (names[0], reference), majority, plot)
    each = list(zip(names, against_the_rest(hypnograms, crop=crop), strict=True))
    if as_json:
        print_json(_json(result, each))
    else:
        click.echo("\n\n".join(_paragraphs(result, reference, each)))


def _check_outputs(majority: Path | None, plot: Path | None, inputs: list[Path]) -> None:
    if plot and plot.suffix.lower() not in PICTURE_SUFFIXES:
        raise OutputError(plot, "is no picture's name", f"End it in {', '.join(PICTURE_SUFFIXES)}.")
    if plot and majority and plot.resolve() == majority.resolve():
        raise OutputError(plot, "is given for both the vote and the picture", "Name two files.")
    refuse_to_overwrite([path for path in (majority, plot) if path], inputs)


def _names(paths: Sequence[Path]) -> list[str]:
    """With their folders where the names alone would not tell them apart."""
    names = [path.name for path in paths]
    return names if len(set(names)) == len(set(paths)) else list(map(str, paths))


def _save(
    result: Comparison, names: tuple[str, str], majority: Path | None, plot: Path | None
) -> None:
    outputs = [path for path in (majority, plot) if path]
    with replacing_all(*outputs) as temporaries:
        if majority:
            temporaries[0].write_bytes(_majority_csv(result).encode())
        if plot:
            save_comparison_figure(result, names, temporaries[-1])


def _majority_csv(result: Comparison) -> str:
    vote = result.consensus
    columns = zip(vote.hypnogram, vote.ratio.round(4), vote.tied, vote.votes, strict=True)
    rows = (
        (index + 1, index * EPOCH_S, stage, ratio, int(tied), *votes)
        for index, (stage, ratio, tied, votes) in enumerate(columns)
    )
    header = ("epoch", "onset_s", "stage", "agreement_ratio", "tied")
    return csv_text([*header, *(f"votes_{stage}" for stage in vote.stages)], rows)


def _json(result: Comparison, each: Sequence[tuple[str, Comparison]]) -> dict[str, object]:
    return {
        **asdict(result.agreement),
        "first_epoch": result.period.start + 1,
        "last_epoch": result.period.stop,
        "differing_epochs": [index + 1 for index in result.differences],
        "statistics": {
            name: {**pair._asdict(), "difference": pair.difference}
            for name, pair in result.statistics.items()
        },
        "tie_rule": TIE_RULE,
        "ties": result.ties,
        "mean_agreement_ratio": result.mean_ratio,
        "by_agreement_ratio": {
            level: {"epochs": part.epochs, "accuracy": part.accuracy}
            for level, part in result.by_ratio().items()
        },
        "scorers": [{"name": name, **asdict(one.agreement)} for name, one in each],
    }


def _paragraphs(
    result: Comparison, reference: str, each: Sequence[tuple[str, Comparison]]
) -> Iterator[str]:
    period = f"epochs {result.period.start + 1} to {result.period.stop}"
    yield f"{each[0][0]} against {reference}, {period}\n{tables.headline(result.agreement)}"
    confusion = _columns(tables.confusion_table(result.agreement))
    yield f"Epochs by the reference's stage (rows) and A's (columns)\n{confusion}"
    yield _columns(tables.statistics_table(result, ("A", "Reference", "Difference")))
    if len(result.references) > 1:
        yield _columns(tables.agreements_table("Where the vote is", result.by_ratio().items()))
        scorers = ((name, one.agreement) for name, one in each)
        yield _columns(tables.agreements_table("Each against the rest", scorers))
        yield f"Tied epochs: {result.ties}. {TIE_RULE}"


def _columns(table: tables.Table) -> str:
    first, *others = (max(map(len, column)) for column in zip(*table, strict=True))
    return "\n".join(
        "  ".join([title.ljust(first), *map(str.rjust, cells, others)]) for title, *cells in table
    )
