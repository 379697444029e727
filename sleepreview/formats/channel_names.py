"""The names that labs give their channels, from `resources/channel-names.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fnmatch import translate
from functools import cache
from pathlib import Path
from typing import Any

from sleepreview.domain.errors import InputError
from sleepreview.domain.role import Role
from sleepreview.formats.text import read_text
from sleepreview.paths import config_dir, resource

FILE_NAME = "channel-names.toml"
_VERSION = 1
_REMEDY = "Correct it, or delete it to use the names that ship with the program."


def words(label: str) -> list[str]:
    """`Jambe_Droite2` is `jambe`, `droite`, `2`: no case, accents or punctuation."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def squeezed(label: str) -> str:
    return "".join(words(label))


@dataclass(frozen=True)
class NameRule:
    """Gives `role` to a label that holds one of `words` or is one of `labels`.

    A `last_resort` gives way if another rule finds the role in the same recording.
    """

    role: Role
    words: re.Pattern[str]
    labels: frozenset[str]
    beside: frozenset[str]
    last_resort: bool


@dataclass(frozen=True)
class ChannelNames:
    """`first` rules come before electrodes are looked for, and `rules` after."""

    first: tuple[NameRule, ...]
    rules: tuple[NameRule, ...]
    electrodes: Mapping[str, Role]
    outlying: frozenset[str]
    common_references: frozenset[str]
    prefixes: frozenset[str]
    pairs: tuple[tuple[str, str], ...]
    pairs_if_eeg_is_bare: tuple[tuple[str, str], ...]


def channel_names() -> ChannelNames:
    """The shipped names, after the lab's own rules if it has a file of them."""
    own = config_dir() / FILE_NAME
    shipped = _shipped()
    if not own.is_file():
        return shipped
    table = _load(own)
    if unknown := sorted(table.keys() - {"version", "rule"}):
        raise InputError(own, f"has {unknown[0]!r}, where only `[[rule]]` is known", _REMEDY)
    return replace(shipped, first=(*_rules(own, table.get("rule", [])), *shipped.first))


@cache
def _shipped() -> ChannelNames:
    path = resource(FILE_NAME)
    table = _load(path)
    sites, derive = table["electrodes"], table["derive"]
    return ChannelNames(
        first=_rules(path, table["first"]),
        rules=_rules(path, table["rule"]),
        electrodes={squeezed(s): Role(role) for role, all_ in sites["roles"].items() for s in all_},
        outlying=frozenset(map(squeezed, sites["outlying"])),
        common_references=frozenset(map(squeezed, sites["common_references"])),
        prefixes=frozenset(map(squeezed, sites["prefixes"])),
        pairs=tuple((squeezed(a), squeezed(b)) for a, b in derive["pairs"]),
        pairs_if_eeg_is_bare=tuple(
            (squeezed(a), squeezed(b)) for a, b in derive["pairs_if_eeg_is_bare"]
        ),
    )


def _load(path: Path) -> dict[str, Any]:
    # Not through pydantic, whose import would delay the first page of every recording.
    try:
        table = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(path, f"cannot be read as TOML ({error})", _REMEDY) from error
    if isinstance(version := table.get("version"), int) and version > _VERSION:
        raise InputError(path, "is from a newer version of the program", "Update the program.")
    if version != _VERSION:
        raise InputError(path, f"must start with the line `version = {_VERSION}`", _REMEDY)
    return table


def _rules(path: Path, entries: object) -> tuple[NameRule, ...]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(path, "must put each rule under a line `[[rule]]`", _REMEDY)
    return tuple(_rule(path, number, entry) for number, entry in enumerate(entries, 1))


def _rule(path: Path, number: int, entry: dict[str, Any]) -> NameRule:
    lists = {key: value for key, value in entry.items() if key not in ("role", "last_resort")}
    for key, value in lists.items():
        if key not in ("words", "labels", "beside"):
            raise InputError(path, f"rule {number} has the unknown key {key!r}", _REMEDY)
        if not isinstance(value, list) or not all(isinstance(name, str) for name in value):
            raise InputError(path, f"{key} in rule {number} is not a list of names", _REMEDY)
    try:
        role = Role.parse(str(entry.get("role", "")))
    except InputError as error:
        cause = f"rule {number} has the unknown role {error.source!r}"
        raise InputError(path, cause, error.remedy) from None
    patterns = ("*".join(map(squeezed, word.split("*"))) for word in lists.get("words", []))
    return NameRule(
        role,
        re.compile("|".join(map(translate, patterns)) or "(?!)"),
        frozenset(map(squeezed, lists.get("labels", []))),
        frozenset(map(squeezed, lists.get("beside", []))),
        entry.get("last_resort") is True,
    )
