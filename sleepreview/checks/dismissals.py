"""How a dismissed flag is kept in a review."""

from collections.abc import Iterable, Mapping
from typing import Any

from sleepreview.checks.flags import Flag

NAMESPACE = "dismissed-flags"
"""Its keys are `Flag.key`: a dismissal holds for every scoring that gives the epoch that stage."""

_FORMAT_VERSION = 1


def dismissal(note: str) -> dict[str, Any]:
    return {"version": _FORMAT_VERSION, "note": note}


def dismissed(flags: Iterable[Flag], stored: Mapping[str, Any]) -> dict[Flag, str]:
    """Each dismissed flag with its note. What a newer version stored is passed over."""
    notes = {}
    for flag in flags:
        match stored.get(flag.key):
            case {"version": version, "note": str(note)} if version == _FORMAT_VERSION:
                notes[flag] = note
    return notes
