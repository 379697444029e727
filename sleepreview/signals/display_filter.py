"""Filtering for the screen, a page at a time.

The filters have a Butterworth gain and no phase shift, so an event stays over its wave. They
use numpy's FFT because importing scipy.signal would hold the first page back by over a second.
"""

from functools import lru_cache

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.montage import Filters
from sleepreview.domain.recording import Channel
from sleepreview.signals.runs import find_runs

_HIGH_PASS_ORDER = 2
_LOW_PASS_ORDER = 4
_NOTCH_SD_HZ = 1.0
# After two periods of its corner frequency, a filter's response to an edge is under 0.1%.
_SETTLING_PERIODS = 2.0


class FilteredChannel:
    """Reads filtered samples. A page that overlaps the last filters only what is new."""

    def __init__(self, channel: Channel, filters: Filters) -> None:
        self.channel = channel
        self.filters = filters.at_rate(channel.rate_hz)
        self._first = 0
        self._samples: Floats = np.empty(0, np.float32)

    def samples(self, first: int, last: int) -> Floats:
        """Samples `first` to `last` (excluded), NaN in gaps and outside the recording."""
        low, high = max(first, self._first), min(last, self._first + len(self._samples))
        if high - low <= (last - first) // 4:
            samples = filtered(self.channel, self.filters, first, last)
        else:
            samples = np.concatenate(
                [
                    filtered(self.channel, self.filters, first, low),
                    self._samples[low - self._first : high - self._first],
                    filtered(self.channel, self.filters, high, last),
                ]
            )
        self._first, self._samples = first, samples
        return samples


def filtered(channel: Channel, filters: Filters, first: int, last: int) -> Floats:
    """A stretch of a channel as if the whole had been filtered, each side of a gap apart."""
    rate_hz = channel.rate_hz
    filters = filters.at_rate(rate_hz)
    if last <= first:
        return np.empty(0, np.float32)
    if filters == Filters():
        return channel.read(first / rate_hz, last / rate_hz)
    margin = round(_margin_s(filters) * rate_hz) + 1
    samples = channel.read((first - margin) / rate_hz, (last + margin) / rate_hz)
    for start, stop in finite_runs(samples):
        before, after = min(margin, start), min(margin, len(samples) - stop)
        samples[start:stop] = _filter_run(samples[start:stop], before, after, filters, rate_hz)
    return samples[margin:-margin]


def finite_runs(samples: Floats) -> list[tuple[int, int]]:
    """The start and stop of each stretch between gaps."""
    finite = np.isfinite(samples)
    if finite.all():
        return [(0, len(samples))] if len(samples) else []
    starts, stops = find_runs(finite)
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def _margin_s(filters: Filters) -> float:
    corners_hz = (filters.low_hz, filters.high_hz / 2, 2 * _NOTCH_SD_HZ * bool(filters.notch_hz))
    return _SETTLING_PERIODS / min(hz for hz in corners_hz if hz)


def _filter_run(run: Floats, before: int, after: int, filters: Filters, rate_hz: float) -> Floats:
    """Where a gap took the margin away, a mirror image of the run stands in for it."""
    padded = np.pad(run, (before, after), mode="symmetric") if before or after else run
    # By way of one sample, so that a flat channel stays exactly flat.
    level = padded[0] + (padded - padded[0]).mean()
    size = _fast_size(len(padded))
    spectrum = np.fft.rfft(padded - level, size)
    spectrum *= _gain(filters, rate_hz, size)
    result = np.fft.irfft(spectrum, size)[before : before + len(run)]
    return result if filters.low_hz else result + level


def _fast_size(count: int) -> int:
    """The next size with small factors only."""
    return min(odd << max(0, (count - 1) // odd).bit_length() for odd in (1, 3, 5, 9, 15, 25, 27))


@lru_cache(maxsize=32)
def _gain(filters: Filters, rate_hz: float, size: int) -> Floats:
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    gain = np.ones_like(hz)
    if filters.low_hz:
        ratio = (hz / filters.low_hz) ** _HIGH_PASS_ORDER
        gain *= ratio / np.hypot(1, ratio)
    if filters.high_hz:
        gain /= np.hypot(1, (hz / filters.high_hz) ** _LOW_PASS_ORDER)
    if filters.notch_hz:
        for harmonic_hz in np.arange(1, 4) * filters.notch_hz:
            gain *= 1 - np.exp(-0.5 * ((hz - harmonic_hz) / _NOTCH_SD_HZ) ** 2)
    return gain.astype(np.float32)
