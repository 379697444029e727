"""A night's signals. Samples stay in the file until they are read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from pathlib import Path

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Events
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import epoch_count

MICROVOLTS = "uV"

SampleSource = Callable[[int, int], Floats]
"""Gives samples `first` to `last` (excluded) as float32, NaN in gaps. Safe on any thread."""


class ScaleOrigin(StrEnum):
    """Where a channel's conversion to its unit came from."""

    HEADER = "header"
    USER = "user"
    ESTIMATED = "estimated"


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal at its own rate, on the recording's clock. Electrical ones are in microvolts.

    `range` is the lowest and highest value that the file can store, where it is known.
    `derived_from` names the channels that a derivation subtracts, the active one first.
    """

    label: str
    rate_hz: float
    unit: str
    role: Role
    sample_count: int
    source: SampleSource = field(repr=False)
    scale_origin: ScaleOrigin = ScaleOrigin.HEADER
    range: tuple[float, float] | None = None
    derived_from: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, label: str, samples: Floats, *, rate_hz: float, role: Role, unit: str = MICROVOLTS
    ) -> "Channel":
        """A channel over samples that are already in memory."""
        values = np.asarray(samples, dtype=np.float32)
        return cls(label, rate_hz, unit, role, len(values), lambda a, b: values[a:b].copy())

    def read(self, start_s: float = 0.0, stop_s: float | None = None) -> Floats:
        """A new float32 array from sample `round(start_s * rate_hz)`; NaN where there are none."""
        first = round(start_s * self.rate_hz)
        last = max(first, self.sample_count if stop_s is None else round(stop_s * self.rate_hz))
        if first >= 0 and last <= self.sample_count:
            return self.source(first, last)
        samples = np.full(last - first, np.nan, dtype=np.float32)
        low, high = max(first, 0), min(last, self.sample_count)
        if low < high:
            samples[low - first : high - first] = self.source(low, high)
        return samples

    def minus(self, reference: "Channel") -> "Channel":
        """The derivation of this channel against another."""
        label = f"{self.label}-{reference.label}"
        if (self.rate_hz, self.unit) != (reference.rate_hz, reference.unit):
            raise InputError(label, "the two channels differ in rate or unit", "Choose another.")
        origins = {self.scale_origin, reference.scale_origin}
        return Channel(
            label,
            self.rate_hz,
            self.unit,
            self.role,
            min(self.sample_count, reference.sample_count),
            lambda first, last: self.source(first, last) - reference.source(first, last),
            ScaleOrigin.ESTIMATED if ScaleOrigin.ESTIMATED in origins else self.scale_origin,
            derived_from=(self.label, reference.label),
        )


@dataclass(frozen=True, eq=False)
class Recording:
    """`channels` are the file's own, with unique labels. `derivations` are computed from them.

    `annotations` keep their text as their kind. `fingerprint` tells this recording from any
    other, whatever its name or place, and is quick to take. `files` hold its samples.
    """

    path: Path
    duration_s: float
    channels: tuple[Channel, ...]
    derivations: tuple[Channel, ...] = ()
    start: datetime | None = None
    gaps: tuple[Span, ...] = ()
    annotations: Events = field(default_factory=Events)
    warnings: tuple[str, ...] = ()
    fingerprint: str = ""
    files: tuple[Path, ...] = ()
    simulated: bool = False

    @property
    def epoch_count(self) -> int:
        return epoch_count(self.duration_s)

    def channel(self, label: str) -> Channel:
        for channel in (*self.channels, *self.derivations):
            if channel.label == label:
                return channel
        labels = ", ".join(channel.label for channel in self.channels)
        raise InputError(self.path, f"has no channel {label!r}", f"Its channels are {labels}.")

    def with_role(self, *roles: Role) -> list[Channel]:
        """Channels to score from, in the order of `roles`. A derivation replaces its parts."""
        parts = {label for c in (*self.channels, *self.derivations) for label in c.derived_from}
        usable = [*self.derivations, *(c for c in self.channels if c.label not in parts)]
        return [channel for role in roles for channel in usable if channel.role is role]
