"""The analysis, staged again from the events as a person has corrected them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sleepreview.review.event_edits import Corrected, EventEdit, EventOrigin

if TYPE_CHECKING:
    from sleepreview.analysis.pipeline import Analysis


class Restaging:
    """`changed_epochs` are those whose stage the latest change of events altered."""

    def __init__(self, analysis: "Analysis", edits: Mapping[str, EventEdit]) -> None:
        self.original = self._current = analysis
        self.changed_epochs: tuple[int, ...] = ()
        self._corrected = Corrected(analysis.events)
        self._events = analysis.events
        self._edits: Mapping[str, EventEdit] | None = None
        self.under(edits)
        self.changed_epochs = ()

    def under(self, edits: Mapping[str, EventEdit]) -> "Analysis":
        if edits is self._edits:
            return self._current
        # The rules are a second reader, so they do not lean on the first one's imported events.
        ours = {key: e for key, e in edits.items() if e.origin is not EventOrigin.IMPORTED}
        events = self._corrected.under(ours)
        if events is not self._events:
            before = self._current.staging.hypnogram
            untouched = events is self.original.events
            self._current = self.original if untouched else self.original.with_events(events)
            pairs = zip(before, self._current.staging.hypnogram, strict=True)
            self.changed_epochs = tuple(i for i, (old, new) in enumerate(pairs) if old != new)
        self._edits, self._events = edits, events
        return self._current
