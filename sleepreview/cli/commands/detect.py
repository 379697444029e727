"""`sleepreview detect`."""

from dataclasses import replace
from pathlib import Path

import click

from sleepreview.analysis.annotation import annotated
from sleepreview.analysis.breathing import KINDS as BREATHING_KINDS
from sleepreview.analysis.breathing import Breathing, detect_breathing
from sleepreview.analysis.deep_arousals import DeepArousals, detect_deep_arousals
from sleepreview.cli.breathing_options import breathing_options
from sleepreview.cli.console import progress_bar, warn, warn_of_leftovers
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.staging_options import profile_option
from sleepreview.detectors.breathing.settings import BreathingSettings
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.domain.events import Events, Kind, kind_name
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.explain.event_reasons import event_reasons
from sleepreview.formats.atomic import refuse_to_overwrite, write_texts
from sleepreview.formats.results import csv_text, events_csv
from sleepreview.rules.profile import load_profile

_NO_DETECTOR: dict[str, str] = {Kind.RERA: "It has no detector, and comes only from a scorer."}
_DETECTED = [kind for kind in Kind if kind not in _NO_DETECTOR]


@click.command()
@click.argument("recording", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), required=True, metavar="DIR")
@click.option("--kinds", metavar="K,…", help=f"Only these, of: {', '.join(_DETECTED)}.")
@click.option(
    "--arousals",
    type=click.Choice(["rules", "deep"]),
    help="Which detector finds arousals.  [default: deep]",
)
@click.option("--weights", type=Path, metavar="MODEL", help="Your own, from `train arousals`.")
@profile_option
@breathing_options
@recording_options
def command(
    recording: Path,
    out: Path,
    kinds: str | None,
    arousals: str | None,
    weights: Path | None,
    profile: Path | None,
    breathing: BreathingSettings,
    options: RecordingOptions,
) -> None:
    """Find waves and events: events.csv.

    The deep arousal detector adds probabilities.csv, and breathing and legs add reasons.csv.
    """
    wanted = _kinds(kinds)
    if weights and arousals == "rules":
        raise click.UsageError("--weights is for --arousals deep.")
    insist = bool(arousals == "deep" or weights)
    files = [out / f"{name}.csv" for name in ("events", "probabilities", "reasons")]
    events_file, probabilities_file, reasons_file = files
    refuse_to_overwrite(files, [recording, weights or recording])
    night, settings = options.open(recording), load_profile(profile).detectors
    span, use_cache = options.span(night), options.use_cache
    events, failures, texts, deep, found = Events(), {}, {}, None, None
    needed = set(wanted) - {*BREATHING_KINDS, *_NO_DETECTOR}
    with progress_bar() as progress:
        if set(wanted) & set(BREATHING_KINDS):
            found = detect_breathing(
                night,
                settings=breathing,
                kinds=wanted,
                span=span,
                use_cache=use_cache,
                progress=progress.part(0, 0.1),
            )
            needed |= {Kind.AROUSAL} if _depends_on_arousals(found, wanted) else set()
        if insist or (arousals is None and Kind.AROUSAL in needed):
            deep = _deep_arousals(night, weights, insist, options, progress.part(0.1, 0.6))
        if needed - ({Kind.AROUSAL} if deep else set()):
            attributes, events = annotated(
                night, settings, span=span, use_cache=use_cache, progress=progress.part(0.6, 1)
            )
            failures = dict(attributes.failures)
    if deep:
        events = events.edited(add=deep.events, remove=(e.id for e in events.of_kind(Kind.AROUSAL)))
        failures.pop(Kind.AROUSAL, None)
        texts[probabilities_file] = deep.probabilities_csv()
    if found:
        if Kind.AROUSAL in needed and Kind.AROUSAL not in failures:
            found = replace(found, arousals=events.of_kind(Kind.AROUSAL))
        events, failures = events + found.events, {**failures, **found.failures}
        texts[reasons_file] = _reasons_csv(found.events.of_kind(*wanted), breathing)
        if Kind.APNEA in wanted or Kind.HYPOPNEA in wanted:
            warn(found.warnings if Kind.HYPOPNEA in wanted else found.sensor_warnings)
    _report_failures(recording, wanted, {**failures, **_NO_DETECTOR})
    write_texts({events_file: events_csv(events.of_kind(*wanted)), **texts})
    warn_of_leftovers([probabilities_file, reasons_file], texts)


def _depends_on_arousals(found: Breathing, wanted: list[Kind]) -> bool:
    """An arousal can make a hypopnea, and a hypopnea can take a movement out of a series."""
    legs = Kind.LEG_MOVEMENT in wanted and Kind.LEG_MOVEMENT in found.events.kinds
    has_flow = Kind.APNEA in found.searched
    return found.settings.hypopnea.takes_arousals and has_flow and (legs or Kind.HYPOPNEA in wanted)


def _reasons_csv(events: Events, settings: BreathingSettings) -> str:
    rows = (
        (
            event.id,
            event.onset_s,
            event.kind,
            "; ".join(c.text for c in event_reasons(event, settings)),
        )
        for event in events
    )
    return csv_text(("id", "onset_s", "kind", "reason"), rows)


def _deep_arousals(
    night: Recording,
    weights: Path | None,
    insist: bool,
    options: RecordingOptions,
    progress: Progress,
) -> DeepArousals | None:
    """None leaves arousals to the rules, unless the deep detector was asked for by name."""
    span = options.span(night)
    try:
        return detect_deep_arousals(
            night, weights=weights, span=span, use_cache=options.use_cache, progress=progress
        )
    except Unavailable as error:
        if insist:
            raise Unavailable(f"{night.path}: {error}") from error
        warn([f"Arousals are left to the rules. {error}"])
        return None


def _kinds(text: str | None) -> list[Kind]:
    if text is None:
        return list(_DETECTED)
    names = [name.strip().lower().replace("-", "_") for name in text.split(",")]
    for name in names:
        if name not in list(Kind):
            cause = f"{name!r} is not a kind of event"
            raise InputError(f"--kinds {text}", cause, f"Use {', '.join(_DETECTED)}.")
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
        if set(wanted).isdisjoint(_DETECTED):
            remedy = "Ask for another kind."
        raise Unavailable(f"{recording}: {' '.join(texts)} {remedy}")
    warn(texts)
