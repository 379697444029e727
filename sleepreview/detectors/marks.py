"""Turning a detector's arrays into events, and the time grid that the detectors share."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sleepreview.detectors.leads import Lead
from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.events import Event, default_id
from sleepreview.domain.span import Span
from sleepreview.signals.runs import runs_mask

SOURCE = "rules"
STEPS_PER_S = 2
"""Spectra, muscle tone and masks have a value for each half second."""
STEPS_PER_EPOCH = 30 * STEPS_PER_S


@dataclass(frozen=True, eq=False)
class Marks:
    """Events of one kind as columns, timed from the start of the lead."""

    kind: str
    lead: Lead
    onset_s: Floats
    end_s: Floats
    properties: dict[str, Floats]
    subtypes: list[str] | str = ""

    @classmethod
    def of_steps(
        cls, kind: str, lead: Lead, runs: tuple[Ints, Ints], subtype: str = "", **properties: Floats
    ) -> "Marks":
        return cls(kind, lead, runs[0] / STEPS_PER_S, runs[1] / STEPS_PER_S, properties, subtype)

    def __len__(self) -> int:
        return len(self.onset_s)

    def where(self, kept: Bools) -> "Marks":
        properties = {name: values[kept] for name, values in self.properties.items()}
        subtypes = self.subtypes
        if not isinstance(subtypes, str):
            subtypes = list(compress(subtypes, kept))
        onset_s, end_s = self.onset_s[kept], self.end_s[kept]
        return Marks(self.kind, self.lead, onset_s, end_s, properties, subtypes)

    def joined(self, other: "Marks") -> "Marks":
        """With the other's marks, which must have the same properties, as this kind."""
        return Marks(
            self.kind,
            self.lead,
            np.r_[self.onset_s, other.onset_s],
            np.r_[self.end_s, other.end_s],
            {name: np.r_[v, other.properties[name]] for name, v in self.properties.items()},
            self._each_subtype() + other._each_subtype(),
        )

    def mask(self) -> Bools:
        """True at each step that one of the marks touches."""
        return runs_mask(*self._steps(), len(self.lead.faults) * STEPS_PER_S)

    def share_in(self, mask: Bools) -> Floats:
        """How much of each mark lies in a mask of steps."""
        starts, stops = (np.clip(steps, 0, len(mask)) for steps in self._steps())
        total = np.r_[0, np.cumsum(mask)]
        return np.asarray((total[stops] - total[starts]) / np.maximum(stops - starts, 1))

    def events(self, span: Span) -> list[Event]:
        """On the recording's clock. The lead starts with the span, and its padding lies beyond."""
        onsets = np.round(self.onset_s + span.start_s, 2).tolist()
        durations = np.round(np.minimum(self.end_s, span.duration_s) - self.onset_s, 2).tolist()
        labels = self.lead.labels_at(self.onset_s)
        columns = [np.round(np.asarray(v, float), 2).tolist() for v in self.properties.values()]
        return [
            Event(
                str(self.kind),
                onset_s,
                duration_s,
                label,
                SOURCE,
                str(subtype),
                dict(zip(self.properties, values, strict=True)),
                default_id(self.kind, onset_s),
            )
            for onset_s, duration_s, label, subtype, *values in zip(
                onsets, durations, labels, self._each_subtype(), *columns, strict=True
            )
            if duration_s > 0
        ]

    def _each_subtype(self) -> list[str]:
        return [self.subtypes] * len(self) if isinstance(self.subtypes, str) else self.subtypes

    def _steps(self) -> tuple[Ints, Ints]:
        starts, stops = np.floor(self.onset_s * STEPS_PER_S), np.ceil(self.end_s * STEPS_PER_S)
        return starts.astype(int), stops.astype(int)


def good_steps(lead: Lead) -> Bools:
    return lead.good.repeat(STEPS_PER_S)


def by_epoch(steps: Floats | Bools) -> NDArray[Any]:
    return np.asarray(steps.reshape(-1, STEPS_PER_EPOCH))
