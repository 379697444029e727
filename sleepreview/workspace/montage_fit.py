"""A montage for a recording: built from its roles, or matched from one that was saved."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sleepreview.domain.errors import InputError
from sleepreview.domain.montage import BREATHING_ROLES, Montage, Pane, Row, usual_row
from sleepreview.domain.recording import MICROVOLTS, Channel, Recording
from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role

AUTOMATIC = "Automatic"

_MOST_EEG_ROWS = 6
_MOST_UNKNOWN_ROWS = 8
_ENVELOPE_BELOW_HZ = 40.0
# The fewer the rows, the taller they are. These keep a wave near the shape that it has on paper.
_SCALE_UV_BY_ROW_COUNT = {1: 700.0, 2: 500.0, 3: 300.0, 4: 200.0, 5: 200.0}
_SCALE_UV_BY_ROW_COUNT |= dict.fromkeys(range(8, 11), 100.0)
_WITHOUT_EEG_ROLES = (Role.PULSE, Role.PLETH, Role.ACTIVITY, Role.ACCELEROMETER)


class Fit(NamedTuple):
    """A montage in the recording's own labels, and the rows for which it has no channel."""

    montage: Montage
    missing: tuple[str, ...]


def default_montage(recording: Recording) -> Montage:
    """Eyes, EEG from front to back, chin and ECG; breathing and legs in their own pane."""
    eyes = [*_best(recording, Role.EOG_LEFT), *_best(recording, Role.EOG_RIGHT)]
    eyes += _best(recording, Role.EOG, 2 - len(eyes))
    eeg = [channel for role in EEG_ROLES for channel in _left_first(_best(recording, role, 2))]
    if not any(channel.role is not Role.EEG for channel in eeg):
        eeg = _best(recording, Role.EEG, _MOST_EEG_ROWS)
    channels = [*eyes, *eeg[:_MOST_EEG_ROWS], *_best(recording, Role.CHIN)]
    channels += _best(recording, Role.ECG)
    if not eeg:
        channels += [c for role in _WITHOUT_EEG_ROLES for c in _best(recording, role, 3)]
    rows = [row_for(channel) for channel in channels]
    if scale := _SCALE_UV_BY_ROW_COUNT.get(len(rows)):
        waves = (*EEG_ROLES, *EOG_ROLES)
        rows = [replace(r, scale=scale) if r.role in waves and r.scale else r for r in rows]
    for role in BREATHING_ROLES:
        rows += [row_for(c) for c in _best(recording, role, 2 if role is Role.LEG else 1)]
    rows = rows or [row_for(channel) for channel in recording.channels[:_MOST_UNKNOWN_ROWS]]
    return Montage(AUTOMATIC, _with_a_main_pane(rows))


def row_for(channel: Channel) -> Row:
    row = usual_row(channel.label, channel.role)
    return row if in_microvolts(channel) else replace(row, scale=0.0)


def is_envelope(channel: Channel) -> bool:
    """Muscle activity at so low a rate is its strength, not its waves."""
    return channel.role in (Role.CHIN, Role.LEG) and channel.rate_hz < _ENVELOPE_BELOW_HZ


def in_microvolts(channel: Channel) -> bool:
    return channel.unit == MICROVOLTS and not is_envelope(channel)


def channel_of(row: Row, recording: Recording) -> Channel:
    channel = recording.channel(row.channel)
    return channel.minus(recording.channel(row.reference)) if row.reference else channel


def references_for(label: str, recording: Recording) -> list[str]:
    """The channels that can be subtracted from this one, reference electrodes first."""
    active = recording.channel(label)
    alike = [
        channel
        for channel in recording.channels
        if channel is not active
        and (channel.rate_hz, channel.unit) == (active.rate_hz, active.unit)
    ]
    return [c.label for c in sorted(alike, key=lambda c: c.role is not Role.REFERENCE)]


def fit_montage(montage: Montage, recording: Recording) -> Fit:
    """Find each row by its label, else from its two electrodes, else by its role."""
    found = [_by_name(row, recording) for row in montage.rows]
    for position, row in enumerate(montage.rows):
        if found[position] is None:
            found[position] = _by_role(row, recording, [other for other in found if other])
    missing = (row.label for row, match in zip(montage.rows, found, strict=True) if not match)
    return Fit(Montage(montage.name, _with_a_main_pane(filter(None, found))), tuple(missing))


def label_key(label: str) -> str:
    """The same for `EEG C4-A1`, `C4:M1` and `c4m1`."""
    text = re.sub(r"^(eeg|eog|emg|resp)[\s_:-]+(?=\w)", "", label.strip().casefold())
    text = re.sub(r"a([12])$", r"m\1", re.sub(r"[\W_]+", "", text))
    return re.sub(r"^roc", "e2", re.sub(r"^loc", "e1", text))


def _best(recording: Recording, role: Role, most: int = 1) -> list[Channel]:
    """A bare electrode gives way to a derivation made from it, and a dead sensor to a live one."""
    channels = recording.with_role(role)
    active = {label_key(c.label.rpartition("-")[0]) for c in channels if "-" in c.label}
    channels = [c for c in channels if label_key(c.label) not in active]
    if len(channels) > most and role in BREATHING_ROLES:
        channels.sort(key=_is_flat)
    return channels[:most]


def _is_flat(channel: Channel) -> bool:
    duration_s = channel.sample_count / channel.rate_hz
    glances = [channel.read(at * duration_s, at * duration_s + 10) for at in (0.2, 0.5, 0.8)]
    samples = np.concatenate(glances)
    return len(np.unique(samples[np.isfinite(samples)])) < 2


def _left_first(channels: list[Channel]) -> list[Channel]:
    return sorted(channels, key=lambda channel: label_key(channel.label))


def _with_a_main_pane(rows: Iterable[Row]) -> tuple[Row, ...]:
    listed = tuple(rows)
    if any(row.pane is Pane.MAIN for row in listed):
        return listed
    return tuple(replace(row, pane=Pane.MAIN) for row in listed)


def _named(label: str, recording: Recording) -> Channel | None:
    channels, key = (*recording.derivations, *recording.channels), label_key(label)
    exact = next((channel for channel in channels if channel.label == label), None)
    return exact or next((c for c in channels if key and label_key(c.label) == key), None)


def _by_name(row: Row, recording: Recording) -> Row | None:
    active, _, reference = row.label.rpartition("-")
    if row.reference and (match := _from_electrodes(row, row.channel, row.reference, recording)):
        return match
    if channel := _named(row.label, recording):
        return _on(row, channel)
    return _from_electrodes(row, active, reference, recording)


def _from_electrodes(row: Row, active: str, reference: str, recording: Recording) -> Row | None:
    first, second = _named(active, recording), _named(reference, recording)
    if first is None or second is None:
        return None
    try:
        first.minus(second)
    except InputError:
        return None
    return replace(_on(row, first), reference=second.label)


def _by_role(row: Row, recording: Recording, taken: list[Row]) -> Row | None:
    if row.role is Role.OTHER:
        return None
    roles = (row.role, Role.EOG) if row.role in EOG_ROLES else (row.role,)
    used = {label_key(other.label) for other in taken}
    for channel in (c for role in roles for c in _best(recording, role, len(recording.channels))):
        if label_key(channel.label) not in used:
            return _on(row, channel)
    return None


def _on(row: Row, channel: Channel) -> Row:
    """A scale in another sensor's unit means nothing here, nor one for waves on an envelope."""
    same_sensor = channel.label == row.channel and not (is_envelope(channel) and row.scale >= 20)
    scale = row.scale if in_microvolts(channel) or same_sensor else 0.0
    role = row.role if channel.role is Role.OTHER else channel.role
    return replace(row, channel=channel.label, reference="", role=role, scale=scale)
