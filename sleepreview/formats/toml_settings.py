"""TOML files that people edit, checked against a model. A mistake is named by its line."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from sleepreview.domain.errors import InputError
from sleepreview.formats.text import read_text


class Settings(BaseModel):
    """A table of settings. An unknown key is an error, since it is usually a misspelt one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def known_version(newest: int) -> AfterValidator:
    """For a file's `version`, as in `Annotated[int, known_version(1)]`."""

    def check(version: int) -> int:
        if version > newest:
            raise ValueError(f"is {version}, so the file needs a newer sleepreview")
        if version < 1:
            raise ValueError(f"is {version}, but versions count from 1")
        return version

    return AfterValidator(check)


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("the first number must be below the second")
    return pair


RISING = AfterValidator(_rising)
"""For a pair of numbers that is a range."""

Model = TypeVar("Model", bound=BaseModel)


def read_settings(path: Path, model: type[Model], *, defaults: Path | None = None) -> Model:
    """Read `path`. Keys that it leaves out come from `defaults`."""
    text, values = _parse(path)
    if defaults is not None:
        values = _overlaid(_parse(defaults)[1], values)
    try:
        return model.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(part for part in fault["loc"] if isinstance(part, str))
        line = _line_of(text, fault["loc"])
        where = f"line {line}, {key}" if line else key or "the file"
        problem = _PROBLEMS.get(fault["type"], fault["msg"].removeprefix("Value error, "))
        raise InputError(path, f"{where}: {problem}", "Correct it and try again.") from None


_PROBLEMS = {"extra_forbidden": "not a known setting", "missing": "is missing"}
_TABLE = re.compile(r"\s*(\[\[?)\s*([^\]]+?)\s*\]")
_KEY = re.compile(r"""\s*["']?([^"'=#]+?)["']?\s*=""")


def _parse(path: Path) -> tuple[str, dict[str, Any]]:
    text = read_text(path)
    try:
        return text, tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(path, f"is not valid TOML: {error}", "Correct that line.") from None


def _overlaid(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _overlaid(base[key], value) if both_tables else value
    return merged


def _line_of(text: str, location: Sequence[str | int]) -> int | None:
    """The line of the key at `location`, or else of the nearest table around it."""
    lines = _key_lines(text)
    for length in range(len(location), 0, -1):
        if line := lines.get(tuple(location[:length])):
            return line
    return None


def _key_lines(text: str) -> dict[tuple[str | int, ...], int]:
    # tomllib keeps no positions.
    lines: dict[tuple[str | int, ...], int] = {}
    table: tuple[str | int, ...] = ()
    entries: dict[str, int] = {}
    for number, line in enumerate(text.splitlines(), start=1):
        if header := _TABLE.match(line):
            table = tuple(part.strip("\"' ") for part in header[2].split("."))
            if header[1] == "[[":
                entries[header[2]] = entries.get(header[2], -1) + 1
                table = (*table, entries[header[2]])
            lines[table] = number
        elif key := _KEY.match(line):
            lines[(*table, *key[1].split("."))] = number
    return lines
