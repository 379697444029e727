"""The night's sleep architecture in numbers. `docs/agreement.md` defines each one."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import NamedTuple

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S, NREM_STAGES, Stage

_EPOCH_MIN = EPOCH_S / 60


@dataclass(frozen=True)
class SleepStatistics:
    """None is a value that this scoring cannot give. An unscored epoch is never wake."""

    tib_min: float | None = None
    spt_min: float | None = None
    tst_min: float | None = None
    waso_min: float | None = None
    sleep_efficiency_pct: float | None = None
    sleep_maintenance_pct: float | None = None
    sleep_latency_min: float | None = None
    n2_latency_min: float | None = None
    n3_latency_min: float | None = None
    rem_latency_min: float | None = None
    wake_min: float | None = None
    final_wake_min: float | None = None
    n1_min: float | None = None
    n2_min: float | None = None
    n3_min: float | None = None
    nrem_min: float | None = None
    rem_min: float | None = None
    n1_pct: float | None = None
    n2_pct: float | None = None
    n3_pct: float | None = None
    nrem_pct: float | None = None
    rem_pct: float | None = None
    awakenings: int | None = None
    stage_changes: int | None = None
    unscored_min: float | None = None

    def as_dict(self) -> dict[str, float | None]:
        return asdict(self)


class Statistic(NamedTuple):
    """How to show one value."""

    title: str
    unit: str

    def text(self, value: float | None) -> str:
        """Such as `412.5 min`, or a dash where the value is not known."""
        if value is None:
            return "–"
        if not self.unit:
            return f"{round(value, 1):g}"
        return f"{value:.1f}{'' if self.unit == '%' else ' '}{self.unit}"


STATISTICS = {
    "tib_min": Statistic("Time in bed", "min"),
    "spt_min": Statistic("Sleep period", "min"),
    "tst_min": Statistic("Total sleep time", "min"),
    "waso_min": Statistic("Wake after sleep onset", "min"),
    "sleep_efficiency_pct": Statistic("Sleep efficiency", "%"),
    "sleep_maintenance_pct": Statistic("Sleep maintenance", "%"),
    "sleep_latency_min": Statistic("Sleep latency", "min"),
    "n2_latency_min": Statistic("N2 latency", "min"),
    "n3_latency_min": Statistic("N3 latency", "min"),
    "rem_latency_min": Statistic("R latency", "min"),
    "wake_min": Statistic("Wake", "min"),
    "final_wake_min": Statistic("Wake after last sleep", "min"),
    "n1_min": Statistic("N1", "min"),
    "n2_min": Statistic("N2", "min"),
    "n3_min": Statistic("N3", "min"),
    "nrem_min": Statistic("NREM", "min"),
    "rem_min": Statistic("R", "min"),
    "n1_pct": Statistic("N1 share of sleep", "%"),
    "n2_pct": Statistic("N2 share of sleep", "%"),
    "n3_pct": Statistic("N3 share of sleep", "%"),
    "nrem_pct": Statistic("NREM share of sleep", "%"),
    "rem_pct": Statistic("R share of sleep", "%"),
    "awakenings": Statistic("Awakenings", ""),
    "stage_changes": Statistic("Stage changes", ""),
    "unscored_min": Statistic("Unscored", "min"),
}


def in_bed(
    hypnogram: Hypnogram, *, lights_off_s: float | None = None, lights_on_s: float | None = None
) -> range:
    """Indices of the epochs that lie mostly between lights off and lights on.

    The first or last scored epoch stands in for a mark that is missing, and for marks that
    enclose no scored epoch.
    """
    scored = [index for index, stage in enumerate(hypnogram) if stage is not Stage.UNSCORED]
    if not scored:
        return range(0)
    whole = range(scored[0], scored[-1] + 1)
    start = whole.start if lights_off_s is None else _nearest_boundary(lights_off_s)
    stop = whole.stop if lights_on_s is None else _nearest_boundary(lights_on_s)
    marked = range(max(start, 0), min(stop, len(hypnogram)))
    return marked if any(index in marked for index in scored) else whole


def sleep_statistics(
    hypnogram: Hypnogram, *, lights_off_s: float | None = None, lights_on_s: float | None = None
) -> SleepStatistics:
    """Statistics of the epochs `in_bed`."""
    bed = in_bed(hypnogram, lights_off_s=lights_off_s, lights_on_s=lights_on_s)
    if not bed:
        return SleepStatistics()
    night = hypnogram.stages[bed.start : bed.stop]
    asleep = [index for index, stage in enumerate(night) if stage.is_sleep]
    period = night[asleep[0] : asleep[-1] + 1] if asleep else ()
    counts = Counter(night)
    tst_min = len(asleep) * _EPOCH_MIN
    n1_min, n2_min, n3_min = (_minutes(counts, stage) for stage in NREM_STAGES)
    nrem_min, rem_min = _minutes(counts, Stage.NREM), _minutes(counts, Stage.R)
    return SleepStatistics(
        tib_min=len(night) * _EPOCH_MIN,
        spt_min=len(period) * _EPOCH_MIN,
        tst_min=tst_min,
        waso_min=period.count(Stage.W) * _EPOCH_MIN if asleep else None,
        sleep_efficiency_pct=_percent(len(asleep), len(night)),
        sleep_maintenance_pct=_percent(len(asleep), len(period)),
        sleep_latency_min=asleep[0] * _EPOCH_MIN if asleep else None,
        n2_latency_min=_latency_min(period, Stage.N2),
        n3_latency_min=_latency_min(period, Stage.N3),
        rem_latency_min=_latency_min(period, Stage.R),
        wake_min=counts[Stage.W] * _EPOCH_MIN,
        final_wake_min=night[asleep[-1] :].count(Stage.W) * _EPOCH_MIN if asleep else None,
        n1_min=n1_min,
        n2_min=n2_min,
        n3_min=n3_min,
        nrem_min=nrem_min,
        rem_min=rem_min,
        n1_pct=_percent(n1_min, tst_min),
        n2_pct=_percent(n2_min, tst_min),
        n3_pct=_percent(n3_min, tst_min),
        nrem_pct=_percent(nrem_min, tst_min),
        rem_pct=_percent(rem_min, tst_min),
        awakenings=_changes(period).count(Stage.W),
        stage_changes=len(_changes(period)),
        unscored_min=counts[Stage.UNSCORED] * _EPOCH_MIN,
    )


def _nearest_boundary(time_s: float) -> int:
    return math.floor(time_s / EPOCH_S + 0.5)


def _hidden(stage: Stage, used: Iterable[Stage]) -> bool:
    """Whether a coarser stage among those used might stand for this one."""
    return any(coarse is not stage and coarse.covers(stage) for coarse in used)


def _minutes(counts: Counter[Stage], stage: Stage) -> float | None:
    if _hidden(stage, counts):
        return None
    return sum(count for fine, count in counts.items() if stage.covers(fine)) * _EPOCH_MIN


def _latency_min(period: Sequence[Stage], stage: Stage) -> float | None:
    if stage not in period:
        return None
    first = period.index(stage)
    return None if _hidden(stage, set(period[:first])) else first * _EPOCH_MIN


def _changes(period: Sequence[Stage]) -> list[Stage]:
    """The stage entered at each change. Unscored epochs neither make nor split a bout."""
    scored = (stage for stage in period if stage is not Stage.UNSCORED)
    return [after for before, after in pairwise(scored) if after is not before]


def _percent(part: float | None, whole: float) -> float | None:
    return 100 * part / whole if part is not None and whole else None
