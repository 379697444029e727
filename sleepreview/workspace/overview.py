"""A long stretch of the night, reduced to one value for each column of pixels."""

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.events import Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S
from sleepreview.signals.runs import runs_mask

_AROUND_SLEEP_S = 1800.0


def peaks_by_column(values: Floats, rate_hz: float, span: Span, columns: int) -> Floats:
    """The highest value in each column, so that a brief peak survives. NaN where there is none."""
    edges = np.linspace(*span, max(columns, 1) + 1) * rate_hz
    starts = np.floor(edges[:-1] + 1e-9).astype(np.intp)
    inside = (starts >= 0) & (starts < len(values))
    peaks = np.full(len(starts), np.nan)
    if inside.any():
        peaks[inside] = np.fmax.reduceat(values[: int(np.ceil(edges[-1]))], starts[inside])
    return peaks


def covered_columns(events: Events, span: Span, columns: int) -> Bools:
    """True in each column that an event touches, however short it is."""
    per_s = columns / span.duration_s
    starts = np.floor((events.onset_s - span.start_s) * per_s).astype(np.intp)
    stops = np.ceil((events.end_s - span.start_s) * per_s).astype(np.intp)
    return runs_mask(starts, np.maximum(stops, starts + 1), columns)


def sleep_period(hypnogram: Hypnogram, duration_s: float) -> Span | None:
    """From the first sleep to the last, with half an hour on each side."""
    asleep = hypnogram.sleep_period()
    if not asleep:
        return None
    start_s, stop_s = asleep.start * EPOCH_S, asleep.stop * EPOCH_S
    return Span(max(start_s - _AROUND_SLEEP_S, 0.0), min(stop_s + _AROUND_SLEEP_S, duration_s))


def window_within(start_s: float, length_s: float, duration_s: float) -> Span:
    """A stretch of this length, slid until it lies in the recording or starts with it."""
    start_s = max(min(start_s, duration_s - length_s), 0.0)
    return Span(start_s, start_s + length_s)
