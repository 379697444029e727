"""What a channel measures, judged from its label."""

from collections.abc import Sequence
from typing import NamedTuple

from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role
from sleepreview.formats.channel_names import ChannelNames, NameRule, squeezed, words

_MOST_WORDS = 12
_REFINEMENTS = {Role.AIRFLOW: (Role.NASAL_PRESSURE,), Role.CHIN: (Role.LEG, Role.CHIN)}
_NOT_A_SIGNAL_UNITS = ("ohm", "ohms", "kohm", "ω", "kω")


class Leads(NamedTuple):
    """The electrodes that a label names. A bare electrode has no `reference`."""

    active: str
    reference: str


def leads(label: str, names: ChannelNames) -> Leads:
    """`EEG C4:M1` and `c4m1` both give c4 and m1. Both are empty if it names no electrode."""
    # Nihon Kohden's `$A1` is a switch setting, not the electrode.
    parts = [] if "$" in label else words(label)
    while parts and (parts[0] in names.prefixes or parts[0].isdigit()):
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
    claims = [
        _Claim(Role.OTHER)
        if unit.casefold() in _NOT_A_SIGNAL_UNITS
        else _claim(label, sensor, present, names)
        for label, unit, sensor in zip(labels, units, sensors, strict=True)
    ]
    least = {claim.role: claim.doubt for claim in sorted(claims, key=lambda c: -c.doubt)}
    return [
        role if doubt == least[role] else Role.EEG if role in EEG_ROLES else Role.OTHER
        for role, doubt in claims
    ]


class _Claim(NamedTuple):
    """A role goes to the channels that claim it with the least doubt."""

    role: Role
    doubt: int = 0


def _claim(label: str, sensor: str, present: frozenset[str], names: ChannelNames) -> _Claim:
    found = _matching(label, present, names.first) or _by_electrodes(label, present, names)
    found = found or _matching(label, present, names.rules)
    described = _matching(sensor, frozenset(), names.rules, whole_labels=False)
    if found and described and described.role in _REFINEMENTS.get(found.role, ()):
        return described
    return found or described or _Claim(Role.OTHER)


def _matching(
    label: str, present: frozenset[str], rules: Sequence[NameRule], *, whole_labels: bool = True
) -> _Claim | None:
    """By the first rule that fits, if any does."""
    parts = words(label)[:_MOST_WORDS]
    whole = "".join(parts) if whole_labels else ""
    phrases = {"".join(parts[a:b]) for b in range(len(parts) + 1) for a in range(max(0, b - 4), b)}
    for rule in rules:
        if rule.beside <= present and (whole in rule.labels or any(map(rule.words.match, phrases))):
            return _Claim(rule.role, int(rule.last_resort))
    return None


def _by_electrodes(label: str, present: frozenset[str], names: ChannelNames) -> _Claim | None:
    active, reference = leads(label, names)
    if not active:
        return None
    role, other = names.electrodes[active], names.electrodes.get(reference)
    if reference and other is None:
        # `T3 Thorax` is no EEG, though `C3-avg(M1,M2)` is.
        named = _matching(label, present, names.rules)
        if named and named.role not in (Role.EEG, Role.EOG):
            return named
    if role is Role.REFERENCE and reference:
        return _Claim(Role.OTHER if other is None or other is Role.REFERENCE else other)
    if role in EOG_ROLES:
        across = other in EOG_ROLES and other is not role
        return _Claim(Role.EOG if across else role)
    if role is Role.REFERENCE:
        return _Claim(role)
    if words(label)[0] == "eog":
        return _Claim(Role.EOG)
    # Fp1 sees more of the eyes than of the slow waves, and two scalp electrodes cancel much of
    # what they share. Such channels stand for their region only for want of better ones.
    doubt = 2 * (active in names.outlying) + (other in EEG_ROLES) + (other is role)
    return _Claim(Role.EEG_OCCIPITAL if other is Role.EEG_OCCIPITAL else role, doubt)
