"""Montages as TOML files."""

from pathlib import Path
from typing import Annotated, Any, Self

import tomli_w
from pydantic import BaseModel, Field, field_validator, model_validator

from sleepreview.domain.errors import InputError
from sleepreview.domain.montage import Filters, Montage, Pane, Row, usual_row
from sleepreview.domain.role import Role
from sleepreview.formats.atomic import write_text
from sleepreview.formats.text import read_bytes
from sleepreview.formats.toml_settings import Settings, known_version, read_settings

VERSION = 1

_Amount = Annotated[float, Field(ge=0, le=1e12)]
_Corner = Annotated[float, Field(ge=0, le=10_000)]


class _Versioned(BaseModel):
    version: Annotated[int, known_version(VERSION)]


class _Row(Settings):
    """What a file leaves out is the usual for the role."""

    channel: Annotated[str, Field(min_length=1)]
    role: Role = Role.OTHER
    reference: str = ""
    pane: Pane | None = None
    scale: _Amount | None = None
    low_hz: _Corner | None = None
    high_hz: _Corner | None = None
    notch_hz: _Corner = 0.0
    negative_up: bool | None = None
    colour: Annotated[str, Field(pattern=r"^(#[0-9a-fA-F]{6})?$")] = ""

    @field_validator("role", "pane", mode="before")
    @classmethod
    def _in_any_case(cls, value: object) -> object:
        return value.strip().lower() if isinstance(value, str) else value

    @model_validator(mode="after")
    def _passes_something(self) -> Self:
        if fault := self.row().filters.fault:
            raise ValueError(fault)
        return self

    def row(self) -> Row:
        usual = usual_row(self.channel, self.role)
        filters = Filters(
            usual.filters.low_hz if self.low_hz is None else self.low_hz,
            usual.filters.high_hz if self.high_hz is None else self.high_hz,
            self.notch_hz,
        )
        return Row(
            self.channel,
            self.role,
            self.reference,
            self.pane or usual.pane,
            usual.scale if self.scale is None else self.scale,
            filters,
            usual.negative_up if self.negative_up is None else self.negative_up,
            self.colour,
        )


class _File(Settings):
    version: int
    name: Annotated[str, Field(min_length=1)]
    row: Annotated[list[_Row], Field(min_length=1)]


def read_montage(path: Path) -> Montage:
    _refuse_code_pages(path)
    # The version goes first, so that a newer file is not blamed for its new keys.
    read_settings(path, _Versioned)
    file = read_settings(path, _File)
    return Montage(" ".join(file.name.split()), tuple(row.row() for row in file.row))


def _refuse_code_pages(path: Path) -> None:
    """A label or two is too little text to tell one legacy code page from another."""
    data = read_bytes(path)
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if b"\0" not in data:  # UTF-16 and UTF-32 are known by their zero bytes.
            raise InputError(path, "is not UTF-8 text", "Save it again as UTF-8.") from None


def write_montage(montage: Montage, path: Path) -> None:
    head = tomli_w.dumps({"version": VERSION, "name": montage.name})
    rows = (f"\n[[row]]\n{tomli_w.dumps(_table(row))}" for row in montage.rows)
    write_text(path, head + "".join(rows))


def _table(row: Row) -> dict[str, Any]:
    return {
        "channel": row.channel,
        "reference": row.reference,
        "role": row.role.value,
        "pane": row.pane.value,
        "scale": row.scale,
        "low_hz": row.filters.low_hz,
        "high_hz": row.filters.high_hz,
        "notch_hz": row.filters.notch_hz,
        "negative_up": row.negative_up,
        "colour": row.colour,
    }
