"""Summaries of a value an epoch over the epochs so far. None looks ahead; all skip NaN."""

from typing import Any

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.body import Series

_SHORTEST_HOLD_S, _LONGEST_HOLD_S = 15.0, 120.0


def fading_mean(values: Floats | Bools, half_life: float) -> Floats:
    return np.asarray(_series(values).ewm(halflife=half_life).mean())


def quantile(values: Floats, epochs: int, share: float = 0.5) -> Floats:
    return np.asarray(_series(values).rolling(epochs, min_periods=1).quantile(share))


def rank(values: Floats, epochs: int) -> Floats:
    return np.asarray(_series(values).rolling(epochs, min_periods=1).rank(pct=True))


def earlier(values: Floats, steps: int) -> Floats:
    return np.asarray(np.concatenate([np.full(steps, np.nan), values])[: len(values)])


def epochs_since(happened: Bools) -> Floats:
    indices = np.arange(len(happened), dtype=float)
    return np.asarray(indices - np.maximum.accumulate(np.where(happened, indices, -1)))


def on_grid(series: Series, count: int, step_s: float) -> Floats:
    """A mean for each step. An empty one repeats the last, until the device's next is overdue."""
    means = series.means(count, step_s)
    hold_s = np.clip(series.period_s, _SHORTEST_HOLD_S, _LONGEST_HOLD_S)
    waited = epochs_since(np.isfinite(means)).astype(np.int64)
    held = means[np.maximum(np.arange(count) - waited, 0)]
    return np.where(waited <= round(hold_s / step_s), held, np.nan)


def _series(values: Floats | Bools) -> Any:
    import pandas as pd

    return pd.Series(values, dtype=float)
