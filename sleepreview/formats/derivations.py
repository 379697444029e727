"""The derivations that a scorer would make from a file of bare electrodes."""

from collections.abc import Sequence
from dataclasses import replace

from sleepreview.domain.recording import Channel
from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role
from sleepreview.formats.channel_names import ChannelNames, words
from sleepreview.formats.channel_roles import leads

_LEFT_MASTOIDS, _RIGHT_MASTOIDS = ("m1", "a1"), ("m2", "a2")
_SCORED_FROM = (Role.EEG_FRONTAL, Role.EEG_CENTRAL, Role.EEG_OCCIPITAL, *EOG_ROLES)


def with_derivations(
    channels: Sequence[Channel], names: ChannelNames
) -> tuple[tuple[Channel, ...], tuple[Channel, ...]]:
    """The file's channels and the new derivations. One that the file has is not made again."""
    named = [(channel, leads(channel.label, names)) for channel in channels]
    bare = {lead.active: c for c, lead in reversed(named) if lead.active and not lead.reference}
    own, served = [], set()
    for channel, (active, reference) in named:
        if channel.role in _SCORED_FROM and active in bare and reference in bare:
            served.add(active)
            own.append(replace(channel, derived_from=(bare[active].label, bare[reference].label)))
        else:
            own.append(channel)
            if channel.role in _SCORED_FROM and reference in (*_LEFT_MASTOIDS, *_RIGHT_MASTOIDS):
                served.add(active)
    wanted = {site: bare[site] for site in names.electrodes if site in bare and site not in served}
    pairs = _against_mastoids(wanted, bare) + _named_pairs(channels, bare, names)
    taken = {channel.label for channel in channels}
    derived = [
        replace(active.minus(reference), label=label)
        for active, reference in pairs
        if (active.rate_hz, active.unit) == (reference.rate_hz, reference.unit)
        and (label := f"{_short(active, names)}-{_short(reference, names)}") not in taken
    ]
    return tuple(own), tuple({channel.label: channel for channel in derived}.values())


def _against_mastoids(
    wanted: dict[str, Channel], bare: dict[str, Channel]
) -> list[tuple[Channel, Channel]]:
    left, right = (
        [bare[site] for site in side if site in bare and bare[site].role is Role.REFERENCE][:1]
        for side in (_LEFT_MASTOIDS, _RIGHT_MASTOIDS)
    )
    pairs = []
    for role in _SCORED_FROM:
        sites = {site: channel for site, channel in wanted.items() if channel.role is role}
        # An EEG goes against the opposite mastoid, and both eyes against the right one.
        found = [
            (channel, mastoid)
            for site, channel in sites.items()
            for mastoid in (right if role in EOG_ROLES or site[-1] in "13579" else left)
        ]
        pairs += found or [(c, mastoid) for c in sites.values() for mastoid in (*left, *right)]
    return pairs


def _named_pairs(
    channels: Sequence[Channel], bare: dict[str, Channel], names: ChannelNames
) -> list[tuple[Channel, Channel]]:
    """At most one pair for a role, and none where the file has a finished channel for it."""
    eeg_is_bare = any(channel.role in EEG_ROLES for channel in bare.values())
    listed = names.pairs + (names.pairs_if_eeg_is_bare if eeg_is_bare else ())
    electrodes = {name for pair in listed for name in pair}
    by_name = {"".join(words(_short(c, names))): c for c in reversed(channels)}
    done = {Role.OTHER, *(c.role for name, c in by_name.items() if name not in electrodes)}
    pairs = []
    for first, second in listed:
        active, reference = by_name.get(first), by_name.get(second)
        if active and reference and active.role is reference.role and active.role not in done:
            done.add(active.role)
            pairs.append((active, reference))
    return pairs


def _short(channel: Channel, names: ChannelNames) -> str:
    """`EEG C4-Ref` is `C4`."""
    kind, _, rest = channel.label.partition(" ")
    label = rest if kind.lower() in (*names.prefixes, "emg", "ecg") and len(rest) > 1 else ""
    site, _, reference = (label or channel.label).rpartition("-")
    return site if site and reference.lower() in names.common_references else label or channel.label
