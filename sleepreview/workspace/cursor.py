"""Where in the night the user is."""

from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, epoch_count, index_at
from sleepreview.workspace.signal import Signal

SHORTEST_PAGE_S = 1.0
LONGEST_PAGE_S = 3600.0


class Cursor:
    """The current epoch, the page that shows it, and a selected range of epochs."""

    def __init__(self, duration_s: float) -> None:
        self.count = max(epoch_count(duration_s), 1)
        self.changed: Signal[[]] = Signal()
        self._duration_s = duration_s
        self._index = 0
        self._page_start_s = 0.0
        self._page_s = EPOCH_S
        self._anchor: int | None = None

    @property
    def index(self) -> int:
        return self._index

    @property
    def page_start_s(self) -> float:
        return self._page_start_s

    @property
    def page_s(self) -> float:
        return self._page_s

    @property
    def page(self) -> Span:
        return Span(self._page_start_s, self._page_start_s + self._page_s)

    @property
    def selection(self) -> range | None:
        if self._anchor is None:
            return None
        return range(min(self._anchor, self._index), max(self._anchor, self._index) + 1)

    @property
    def targets(self) -> range:
        """The epochs that a scoring key acts on."""
        return self.selection or range(self._index, self._index + 1)

    def go_to(self, index: int) -> None:
        self._show(index)

    def go_to_time(self, time_s: float) -> None:
        time_s = min(max(time_s, 0.0), max(self._duration_s - 1e-3, 0.0))
        index = index_at(time_s)
        into_epoch_s = (time_s - index * EPOCH_S) // self._page_s * self._page_s
        self._move(index, self._page_for(index) + into_epoch_s)

    def step(self, count: int) -> None:
        """By epochs, or by pages where they are shorter, so that no signal is skipped."""
        if self._page_s >= EPOCH_S:
            self._show(self._index + count)
            return
        start_s = max(self._page_start_s + count * self._page_s, 0.0)
        if start_s < self._duration_s:
            self._move(index_at(start_s), start_s)

    def turn_page(self, count: int) -> None:
        self.step(count * self._page_epochs)

    def set_page_length(self, page_s: float) -> None:
        page_s = min(max(float(page_s), SHORTEST_PAGE_S), LONGEST_PAGE_S)
        if page_s != self._page_s:
            self._page_s = page_s
            self._page_start_s = self._page_for(self._index)
            self.changed.emit()

    def select(self, first: int, last: int) -> None:
        """Both are included, and `last` becomes the current epoch."""
        self._show(last, anchor=self._clamped(first))

    def extend(self, count: int) -> None:
        self.select(self._index if self._anchor is None else self._anchor, self._index + count)

    def clear_selection(self) -> None:
        self._move(self._index, self._page_start_s)

    @property
    def _page_epochs(self) -> int:
        return max(int(self._page_s // EPOCH_S), 1)

    def _page_for(self, index: int) -> float:
        return (index - index % self._page_epochs) * EPOCH_S

    def _clamped(self, index: int) -> int:
        return min(max(int(index), 0), self.count - 1)

    def _show(self, index: int, anchor: int | None = None) -> None:
        index = self._clamped(index)
        self._move(index, self._page_for(index), anchor)

    def _move(self, index: int, page_start_s: float, anchor: int | None = None) -> None:
        if (index, page_start_s, anchor) != (self._index, self._page_start_s, self._anchor):
            self._index, self._page_start_s, self._anchor = index, page_start_s, anchor
            self.changed.emit()
