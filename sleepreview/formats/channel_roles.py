"""What a channel measures, judged from its label."""

from collections.abc import Sequence
from typing import NamedTuple

from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role
from sleepreview.formats.channel_names import ChannelNames, NameRule, squeezed, words

_MOST_WORDS = 12
_NOT_A_SIGNAL_UNITS = ("ohm", "ohms", "kohm", "ω", "kω")


class Leads(NamedTuple):
    """The electrodes that a label names. A bare electrode has no `reference`."""

    active: str
    reference: str


def leads(label: str, names: ChannelNames) -> Leads:
    """`EEG C4:M1` and `c4m1` both give c4 and m1. Both are empty if it names no electrode."""
    parts = words(label)
    while parts and parts[0] in names.prefixes:
        parts.pop(0)
    if len(parts) > 1 and parts[-1] in names.prefixes:
        parts.pop()
    text = "".join(parts)
    for name in (text, *(text.removeprefix(p) for p in names.prefixes if text.startswith(p))):
        for cut in range(min(len(name), 5), 0, -1):
            active, rest = name[:cut], name[cut:]
            if active not in names.electrodes:
                continue
            if not rest or rest in names.common_references:
                return Leads(active, "")
            if rest in names.electrodes or (not rest[0].isdigit() and active[-1].isdigit()):
                return Leads(active, rest)
    return Leads("", "")


def recognise_roles(
    labels: Sequence[str], units: Sequence[str], sensors: Sequence[str], names: ChannelNames
) -> list[Role]:
    """A role for each channel. The sensor's description counts where the label says nothing."""
    present = frozenset(map(squeezed, labels))
    roles = [
        Role.OTHER
        if unit.casefold() in _NOT_A_SIGNAL_UNITS
        else _role(label, sensor, present, names)
        for label, unit, sensor in zip(labels, units, sensors, strict=True)
    ]
    # Fp1 sees more of the eyes than of the slow waves: it is frontal only for want of F3 or F4.
    outlying = [leads(label, names).active in names.outlying for label in labels]
    served = {role for role, far in zip(roles, outlying, strict=True) if not far}
    return [
        Role.EEG if far and role in EEG_ROLES and role in served else role
        for role, far in zip(roles, outlying, strict=True)
    ]


def _role(label: str, sensor: str, present: frozenset[str], names: ChannelNames) -> Role:
    found = _matching(label, present, names.first) or _by_electrodes(label, present, names)
    found = found or _matching(label, present, names.rules)
    described = _matching(sensor, frozenset(), names.rules, whole_labels=False)
    if found and described and described[0] in _REFINEMENTS.get(found[0], ()):
        return described[0]
    return next(iter(found or described), Role.OTHER)


_REFINEMENTS = {Role.AIRFLOW: (Role.NASAL_PRESSURE,), Role.CHIN: (Role.LEG,)}


def _matching(
    label: str, present: frozenset[str], rules: Sequence[NameRule], *, whole_labels: bool = True
) -> list[Role]:
    """The role of the first rule that fits, if any does."""
    parts = words(label)[:_MOST_WORDS]
    whole = "".join(parts) if whole_labels else ""
    phrases = {"".join(parts[a:b]) for b in range(len(parts) + 1) for a in range(max(0, b - 4), b)}
    for rule in rules:
        if rule.beside <= present and (whole in rule.labels or any(map(rule.words.match, phrases))):
            return [rule.role]
    return []


def _by_electrodes(label: str, present: frozenset[str], names: ChannelNames) -> list[Role]:
    active, reference = leads(label, names)
    if not active:
        return []
    role, other = names.electrodes[active], names.electrodes.get(reference)
    if reference and other is None:
        # `T3 Thorax` is no EEG, though `C3-avg(M1,M2)` is.
        named = _matching(label, present, names.rules)
        if named and named[0] not in (Role.EEG, Role.EOG):
            return named
    if role is Role.REFERENCE and reference:
        return [Role.OTHER if other in (None, Role.REFERENCE) else other or Role.OTHER]
    if role in EOG_ROLES:
        return [Role.EOG if other in EOG_ROLES else role]
    if words(label)[0] == "eog" and role in EEG_ROLES:
        return [Role.EOG]
    return [Role.EEG_OCCIPITAL if other is Role.EEG_OCCIPITAL else role]
