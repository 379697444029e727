"""What the heart and the wrist did through a night, from its channels or from watch files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.stage import EPOCH_S, epoch_count


class Sensor(StrEnum):
    HEART_RATE = "heart_rate"
    BEATS = "beats"
    ACTIVITY = "activity"
    ACCELERATION = "acceleration"

    @property
    def words(self) -> str:
        return "heartbeats" if self is Sensor.BEATS else self.replace("_", " ")


@dataclass(frozen=True)
class WatchFile:
    """An export of a watch or actigraph. `offset_s` is added to its times."""

    path: Path
    sensor: Sensor
    offset_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Series:
    """Finite values at rising, uneven times. A gap is a stretch without any.

    `values` has a row for each time, and for acceleration a column for each axis.
    """

    times_s: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.times_s)

    @property
    def period_s(self) -> float:
        """The usual time from one value to the next."""
        return float(np.median(np.diff(self.times_s))) if len(self) > 1 else EPOCH_S

    def where(self, kept: Bools) -> "Series":
        return Series(self.times_s[kept], self.values[kept])

    def between(self, start_s: float, stop_s: float) -> "Series":
        first, last = np.searchsorted(self.times_s, (start_s, stop_s))
        return Series(self.times_s[first:last], self.values[first:last])

    def means(self, count: int, step_s: float = EPOCH_S) -> Floats:
        """The mean in each of `count` steps from 0 s, NaN where a step has no value."""
        if self.values.ndim > 1:
            columns = [Series(self.times_s, axis).means(count, step_s) for axis in self.values.T]
            return np.column_stack(columns)
        inside = self.between(0, count * step_s)
        steps = np.minimum((inside.times_s // step_s).astype(np.int64), count - 1)
        sizes = np.bincount(steps, minlength=count)
        return np.bincount(steps, inside.values, count) / np.where(sizes, sizes, np.nan)


@dataclass(frozen=True, eq=False)
class Beats:
    """Every beat found. `normal` is true where the interval that ends at a beat can be trusted."""

    times_s: Floats
    normal: Bools

    @property
    def intervals(self) -> Series:
        """The normal-to-normal intervals in seconds, each at the beat that ends it."""
        return Series(self.times_s, np.diff(self.times_s, prepend=np.nan)).where(self.normal)

    @property
    def successive_differences(self) -> Series:
        """The change in seconds between two normal intervals that share a beat."""
        intervals_s = np.where(self.normal, np.diff(self.times_s, prepend=np.nan), np.nan)
        changes_s = np.diff(intervals_s, prepend=np.nan)
        return Series(self.times_s, changes_s).where(np.isfinite(changes_s))

    @property
    def heart_rate(self) -> Series:
        intervals = self.intervals
        return Series(intervals.times_s, 60 / intervals.values)


@dataclass(frozen=True, eq=False)
class BodySignals:
    """Cleaned, on the night's clock, and None where the night has no source.

    `heart_rate` is in beats a minute, `acceleration` in g, and `activity` in its device's counts.
    `sources` names the file or channel that measured a signal; one that was worked out from
    another, as heart rate is from beats, has no entry. `failures` says why a source gave nothing.
    """

    duration_s: float
    heart_rate: Series | None = None
    beats: Beats | None = None
    activity: Series | None = None
    acceleration: Series | None = None
    sources: Mapping[Sensor, str] = field(default_factory=dict)
    failures: Mapping[Sensor, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def epoch_count(self) -> int:
        return epoch_count(self.duration_s)
