"""A filtered signal cut at its zero crossings, as a scorer measures waves."""

from dataclasses import dataclass

import numpy as np

from sleepreview.detectors.leads import RATE_HZ
from sleepreview.domain.arrays import Floats
from sleepreview.signals.runs import reduce_runs


@dataclass(frozen=True, eq=False)
class HalfWaves:
    """Negative and positive by turns. `peak_uv` has the sign of its half wave."""

    onset_s: Floats
    end_s: Floats
    peak_uv: Floats

    @classmethod
    def of(cls, filtered: Floats, measured_on: Floats | None = None) -> "HalfWaves":
        """Peaks are read off `measured_on`, where the filter would have blunted them."""
        values = filtered if measured_on is None else measured_on
        edges = np.flatnonzero(np.diff(np.signbit(filtered))) + 1
        starts, stops = edges[:-1], edges[1:]
        lowest = reduce_runs(np.minimum, values, starts, stops)
        highest = reduce_runs(np.maximum, values, starts, stops)
        peak_uv = np.where(np.signbit(filtered[starts]), lowest, highest)
        return cls(starts / RATE_HZ, stops / RATE_HZ, peak_uv)

    @property
    def duration_s(self) -> Floats:
        return self.end_s - self.onset_s
