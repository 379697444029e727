"""`sleepreview info`: what a recording holds."""

from datetime import timedelta
from pathlib import Path
from typing import Any

import click

from sleepreview.cli.console import print_json
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.domain.recording import Channel, Recording, ScaleOrigin
from sleepreview.domain.span import Span
from sleepreview.formats.edf_header import UNKNOWN_DATE

_ANNOTATIONS_SHOWN = 20


@click.command("info")
@click.argument("path", metavar="RECORDING", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every annotation.")
@recording_options
def command(path: Path, as_json: bool, options: RecordingOptions) -> None:
    """Show a recording's length, channels, roles, gaps and annotations."""
    recording = options.open(path)
    facts = _facts(recording, options.span(recording))
    if as_json:
        print_json(facts)
    else:
        click.echo("\n".join(_lines(recording, facts)))


def _facts(recording: Recording, span: Span | None) -> dict[str, Any]:
    start = recording.start
    annotations = recording.annotations.overlapping(*span) if span else recording.annotations
    return {
        "duration_s": recording.duration_s,
        "epochs": recording.epoch_count,
        "start": start.isoformat() if start and start.date() != UNKNOWN_DATE else None,
        "start_time": start.time().isoformat() if start else None,
        "simulated": recording.simulated,
        "gaps": [
            {"onset_s": gap.start_s, "duration_s": round(gap.duration_s, 9)}
            for gap in recording.gaps
        ],
        "channels": [_channel_facts(channel) for channel in recording.channels],
        "derivations": [_channel_facts(channel) for channel in recording.derivations],
        "annotations": [
            {"onset_s": event.onset_s, "duration_s": event.duration_s, "text": event.kind}
            for event in annotations
        ],
        "warnings": list(recording.warnings),
    }


def _channel_facts(channel: Channel) -> dict[str, Any]:
    return {
        "label": channel.label,
        "rate_hz": channel.rate_hz,
        "unit": channel.unit,
        "role": channel.role.value,
        "scale": channel.scale_origin.value,
        "derived_from": list(channel.derived_from),
    }


def _lines(recording: Recording, facts: dict[str, Any]) -> list[str]:
    length = timedelta(seconds=round(recording.duration_s))
    lines = [
        f"{recording.path.name}{' (simulated)' if recording.simulated else ''}",
        f"Start     {(facts['start'] or facts['start_time'] or 'unknown').replace('T', ' ')}",
        f"Length    {length} ({recording.duration_s:.10g} s, {recording.epoch_count} epochs)",
        *(f"Gap       {g.start_s:.10g} s to {g.stop_s:.10g} s" for g in recording.gaps),
        *_channel_table("Channel", recording.channels),
        *_channel_table("Derivation", recording.derivations),
    ]
    if annotations := facts["annotations"]:
        lines += ["", f"{'Onset (s)':>12}  {'Length (s)':>10}  Annotation"]
        lines += [
            f"{a['onset_s']:12.3f}  {a['duration_s']:10.3f}  {_printable(a['text'])}"
            for a in annotations[:_ANNOTATIONS_SHOWN]
        ]
    if len(annotations) > _ANNOTATIONS_SHOWN:
        lines.append(f"and {len(annotations) - _ANNOTATIONS_SHOWN} more; --json lists them all")
    return lines


def _channel_table(title: str, channels: tuple[Channel, ...]) -> list[str]:
    if not channels:
        return []
    width = max(16, *(len(channel.label) for channel in channels))
    notes = {ScaleOrigin.ESTIMATED: " (scale estimated)", ScaleOrigin.USER: " (scale given)"}
    return [
        "",
        f"{title:{width}}  {'Rate (Hz)':>9}  {'Unit':8}  Role",
        *(
            f"{c.label:{width}}  {c.rate_hz:9g}  {c.unit:8}  {c.role}"
            + notes.get(c.scale_origin, "")
            for c in channels
        ),
    ]


def _printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
