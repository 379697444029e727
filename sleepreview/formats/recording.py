"""Opening a recording of any format, with its roles, units and derivations worked out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeVar

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.formats.channel_names import channel_names
from sleepreview.formats.channel_roles import recognise_roles
from sleepreview.formats.channel_scales import in_microvolts
from sleepreview.formats.derivations import with_derivations
from sleepreview.formats.recording_formats import read_stored

_Value = TypeVar("_Value")
_SCALE_RANGE = (1e-12, 1e12)


def open_recording(
    path: str | PathLike[str],
    *,
    roles: Mapping[str, Role | str] | None = None,
    scales: Mapping[str, float] | None = None,
) -> Recording:
    """Open a recording without loading its samples.

    `roles` corrects what was recognised from a label. `scales` gives the microvolts in one unit
    of a channel's values in the file; a negative one turns the channel over.
    """
    stored = read_stored(Path(path))
    recording, names = stored.recording, channel_names()
    recognised = recognise_roles(
        [channel.label for channel in recording.channels],
        [channel.unit for channel in recording.channels],
        [stored.sensors.get(position, "") for position in range(len(recording.channels))],
        names,
    )
    labels, label_warnings = _unique_labels(recording.channels)
    chosen = {label: Role.parse(role) for label, role in (roles or {}).items()}
    own_roles, other_roles = _by_label(chosen, labels)
    channels = [
        replace(channel, label=label, role=own_roles.get(label, _stated_or(channel, role)))
        for channel, label, role in zip(recording.channels, labels, recognised, strict=True)
    ]
    channels, scale_warnings = in_microvolts(channels, _scales(recording, scales or {}, labels))
    own, derived = with_derivations(channels, names)
    derived_roles, unknown = _by_label(other_roles, [channel.label for channel in derived])
    _refuse_unknown(recording, unknown, labels)
    return replace(
        recording,
        channels=own,
        derivations=tuple(replace(c, role=derived_roles.get(c.label, c.role)) for c in derived),
        warnings=(*recording.warnings, *label_warnings, *scale_warnings),
    )


def _stated_or(channel: Channel, recognised: Role) -> Role:
    return recognised if channel.role is Role.OTHER else channel.role


def _unique_labels(channels: Sequence[Channel]) -> tuple[list[str], list[str]]:
    in_file = {channel.label for channel in channels}
    labels: list[str] = []
    warnings = []
    for number, channel in enumerate(channels, 1):
        label = base = channel.label or f"Channel {number}"
        copy = 1
        while label in labels or (label != channel.label and label in in_file):
            copy += 1
            label = f"{base} #{copy}"
        if channel.label and label != channel.label:
            warnings.append(f"More than one channel is labelled {base}. A later one is {label}.")
        labels.append(label)
    return labels, warnings


def _by_label(
    given: Mapping[str, _Value], labels: Sequence[str]
) -> tuple[dict[str, _Value], dict[str, _Value]]:
    """What fits a label, in any case if that leaves no doubt, and what fits none."""
    known, unknown = {}, {}
    for typed, value in given.items():
        alike = [label for label in labels if label.casefold() == typed.strip().casefold()]
        if typed in labels or len(alike) == 1:
            known[typed if typed in labels else alike[0]] = value
        else:
            unknown[typed] = value
    return known, unknown


def _scales(
    recording: Recording, scales: Mapping[str, float], labels: Sequence[str]
) -> dict[str, float]:
    known, unknown = _by_label(scales, labels)
    _refuse_unknown(recording, unknown, labels)
    for label, scale in known.items():
        if not _SCALE_RANGE[0] <= abs(scale) <= _SCALE_RANGE[1]:
            remedy = "Give the microvolts in one unit of the file, such as 1000 for millivolts."
            raise InputError(recording.path, f"{scale:g} is not a usable scale for {label}", remedy)
    return known


def _refuse_unknown(
    recording: Recording, unknown: Mapping[str, object], labels: Sequence[str]
) -> None:
    if unknown:
        cause = f"has no channel {', '.join(map(repr, unknown))}"
        raise InputError(recording.path, cause, f"Its channels are {', '.join(labels)}.")


def span_in(recording: Recording, span: Span | None) -> Span | None:
    """The stretch that was asked for, cut at the recording's end. None means all of it."""
    if span is None:
        return None
    if span.start_s >= recording.duration_s:
        cause = f"ends at {recording.duration_s:g} s, before --from {span.start_s:g}"
        raise InputError(recording.path, cause, "Give seconds from the recording's start.")
    return Span(span.start_s, min(span.stop_s, recording.duration_s))
