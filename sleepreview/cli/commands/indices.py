"""`sleepreview indices`: sleep statistics, the AHI and its kin, and the coupling biomarkers."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import click

from sleepreview.analysis.indices import DETECTED, NightIndices, indices_of
from sleepreview.cli.breathing_options import breathing_options
from sleepreview.cli.console import print_json, progress_bar, warn
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.scoring_options import codes_option, load_scoring
from sleepreview.detectors.breathing.settings import BreathingSettings
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.measures.index_names import BIOMARKERS, CLINICAL, INDICES, Index
from sleepreview.measures.indices import BY_STAGE, Indices
from sleepreview.measures.sleep_statistics import STATISTICS

_FILE = click.Path(path_type=Path, readable=False)


@click.command()
@click.argument("scoring", type=_FILE)
@click.option("--recording", type=_FILE, help="Detect the events that the scoring does not have.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--with-wake", is_flag=True, help="In the biomarkers, awakenings are arousals too.")
@codes_option
@breathing_options
@recording_options
def command(
    scoring: Path,
    recording: Path | None,
    as_json: bool,
    with_wake: bool,
    codes: Mapping[str, Stage] | None,
    breathing: BreathingSettings,
    options: RecordingOptions,
) -> None:
    """Sleep statistics, AHI, ODI, arousal and PLM indices, and what causes the arousals.

    An index whose events were never scored is null, not zero.
    """
    if recording is None and (options.roles or options.scales):
        raise click.UsageError("--role and --scale are for --recording.")
    night = options.open(recording) if recording else None
    scored = load_scoring(scoring, codes, night)
    with progress_bar() as progress:
        result = indices_of(
            scored,
            night,
            settings=breathing,
            with_wake=with_wake,
            span=options.span(night) if night else _span(options),
            use_cache=options.use_cache,
            progress=progress,
        )
    warn(result.indices.notes)
    if detected := [group for group, source in result.sources.items() if source == DETECTED]:
        warn([f"Detected, and not reviewed by anyone: {', '.join(detected)}."])
    if as_json:
        print_json(_json(result, breathing))
    else:
        click.echo("\n".join(_lines(result)))


def _span(options: RecordingOptions) -> Span | None:
    if options.from_s is None and options.to_s is None:
        return None
    return Span(options.from_s or 0.0, options.to_s or math.inf)


def _json(result: NightIndices, breathing: BreathingSettings) -> dict[str, object]:
    indices, detected = result.indices, result.sources["breathing events"] == DETECTED
    return {
        **indices.statistics.as_dict(),
        **indices.values,
        "by_stage": indices.by_stage,
        "counts": indices.counts,
        "unknown": indices.unknown,
        "sources": result.sources,
        "hypopnea_rule": breathing.hypopnea.rule if detected else None,
        "notes": indices.notes,
    }


def _lines(result: NightIndices) -> Iterator[str]:
    indices = result.indices
    for name, value in indices.statistics.as_dict().items():
        yield f"{STATISTICS[name].title:<54}{STATISTICS[name].text(value):>10}"
    yield from _table("Indices", CLINICAL, indices)
    yield from _table("Biomarkers", BIOMARKERS, indices)
    yield ""
    for group, source in result.sources.items():
        yield f"{group.capitalize()}: {source or 'not scored'}"
    names_by_cause: dict[str, list[str]] = {}
    for name, cause in indices.unknown.items():
        names_by_cause.setdefault(cause, []).append(INDICES[name].short)
    for cause, names in names_by_cause.items():
        yield f"– {', '.join(names)}: {cause}"


def _table(title: str, names: Mapping[str, Index], indices: Indices) -> Iterator[str]:
    yield f"\n{title:<54}{'Night':>10}" + "".join(f"{stage:>7}" for stage in BY_STAGE)
    for name, index in names.items():
        stages = [values[name] for values in indices.by_stage.values() if name in values]
        cells = "".join(f"{'–' if value is None else f'{value:.1f}':>7}" for value in stages)
        yield f"{index.short:<16}{index.title:<38}{index.text(indices.values[name]):>10}{cells}"
