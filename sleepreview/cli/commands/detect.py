"""`sleepreview detect`."""

from pathlib import Path

import click

from sleepreview.analysis.annotation import annotated
from sleepreview.cli.console import progress_bar, warn
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.staging_options import profile_option
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.domain.events import Kind, kind_name
from sleepreview.formats.atomic import refuse_to_overwrite, write_texts
from sleepreview.formats.results import events_csv
from sleepreview.rules.profile import load_profile


@click.command()
@click.argument("recording", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="DIR")
@click.option("--kinds", metavar="K,…", help=f"Only these, of: {', '.join(Kind)}.")
@profile_option
@recording_options
def command(
    recording: Path, out: Path, kinds: str | None, profile: Path | None, options: RecordingOptions
) -> None:
    """Find waves and events: events.csv."""
    wanted = _kinds(kinds)
    refuse_to_overwrite([out / "events.csv"], [recording])
    night, settings = options.open(recording), load_profile(profile).detectors
    with progress_bar() as progress:
        attributes, events = annotated(
            night,
            settings,
            span=options.span(night),
            use_cache=options.use_cache,
            progress=progress,
        )
    _report_failures(recording, wanted, dict(attributes.failures))
    write_texts({out / "events.csv": events_csv(events.of_kind(*wanted))})


def _kinds(text: str | None) -> list[Kind]:
    if text is None:
        return list(Kind)
    names = [name.strip().lower().replace("-", "_") for name in text.split(",")]
    for name in names:
        if name not in list(Kind):
            cause = f"{name!r} is not a kind of event"
            raise InputError(f"--kinds {text}", cause, f"Use {', '.join(Kind)}.")
    return [Kind(name) for name in names]


def _report_failures(recording: Path, wanted: list[Kind], failures: dict[str, str]) -> None:
    """An empty file must mean that nothing was found, and never that nothing was looked for."""
    kinds_by_cause: dict[str, list[str]] = {}
    for kind in wanted:
        if kind in failures:
            kinds_by_cause.setdefault(failures[kind], []).append(kind_name(kind))
    texts = [f"Could not look for {', '.join(k)}. {cause}" for cause, k in kinds_by_cause.items()]
    if all(kind in failures for kind in wanted):
        remedy = "If a channel was not recognised, give its role with --role LABEL=ROLE."
        raise Unavailable(f"{recording}: {' '.join(texts)} {remedy}")
    warn(texts)
