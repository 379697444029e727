"""The ruler, and what the mouse and the keys do to it or to the selected event."""

from typing import NamedTuple

from sleepreview.domain.events import Event
from sleepreview.domain.montage import Pane
from sleepreview.domain.span import Span
from sleepreview.review.event_edits import EventOrigin
from sleepreview.workspace.event_display import (
    BREATHING_KINDS,
    Placement,
    describe_measurement,
    measured_properties,
    slow_wave_row,
)
from sleepreview.workspace.overview import window_within
from sleepreview.workspace.shown_row import ShownRow
from sleepreview.workspace.signal import Signal
from sleepreview.workspace.viewing import Viewing

SHORTEST_S = 0.05
_NUDGES_A_PAGE = 300
_RULERS_A_PAGE = 30


class Ruler(NamedTuple):
    shown: ShownRow
    span: Span

    @property
    def text(self) -> str:
        return describe_measurement(self.shown.measure(self.span), self.shown)


class Marking:
    """There is a ruler or a selected event, never both, so a key has one thing to act on."""

    def __init__(self, viewing: Viewing) -> None:
        self.changed: Signal[[]] = Signal()
        self.ruler: Ruler | None = None
        self.last_kind: tuple[str, str] | None = None
        """With its subtype."""
        self._viewing = viewing
        self._display = viewing.display
        self._events = viewing.workspace.events
        cursor = viewing.workspace.cursor
        for signal in (cursor.changed, viewing.changed, self._display.changed):
            signal.connect(self._drop_stale_ruler)
        self._events.selection_changed.connect(self._drop_stale_ruler)

    @property
    def has_target(self) -> bool:
        return bool(self.ruler or self._events.selected)

    @property
    def row(self) -> ShownRow | None:
        """The row of the ruler, or of the selected event."""
        if self.ruler:
            return self.ruler.shown
        if event := self._events.selected:
            position = Placement(self._display.rows, self._display.recording).position(event)
            return None if position is None else self._display.rows[position]
        return None

    def measure(self, shown: ShownRow, span: Span) -> None:
        self._events.select(None)
        self._set_ruler(Ruler(shown, span))

    def clear(self) -> None:
        self._set_ruler(None)

    def start_ruler(self) -> None:
        """In the middle of the page, on the selected row or else where slow waves are measured."""
        main = self._display.in_pane(Pane.MAIN)
        if not main:
            return
        shown = self._display.selected or main[slow_wave_row(main, self._display.recording) or 0]
        page = self._viewing.page(shown.row.pane)
        middle_s = (page.start_s + min(page.stop_s, self._display.recording.duration_s)) / 2
        self.measure(shown, Span(middle_s, middle_s + page.duration_s / _RULERS_A_PAGE))

    def change_row(self, steps: int) -> None:
        """Select another channel, and take the ruler there."""
        ruler = self.ruler
        if ruler:
            self._display.select(ruler.shown)
        self._display.select_next(steps, self._viewing.panes)
        if ruler and self._display.selected:
            self.measure(self._display.selected, ruler.span)
            self._drop_stale_ruler()

    def nudge(self, *, move: int = 0, lengthen: int = 0) -> None:
        """By steps that look the same at any page length."""
        event, shown = self._events.selected, self.row
        span = Span(event.onset_s, event.end_s) if event else self.ruler and self.ruler.span
        if not span:
            return
        page = self._viewing.page(shown.row.pane if shown else Pane.MAIN)
        step_s = page.duration_s / _NUDGES_A_PAGE
        length_s = span.duration_s + lengthen * step_s
        length_s = length_s if length_s >= SHORTEST_S else span.duration_s
        start_s = span.start_s + move * step_s
        span = window_within(start_s, length_s, self._display.recording.duration_s)
        if span.stop_s <= page.start_s or span.start_s >= page.stop_s:
            return
        if event:
            self.move_selected(span)
        elif shown:
            self.measure(shown, span)

    def move_selected(self, span: Span) -> None:
        """What the ruler measured, it measures again. A detector's values are dropped.

        The ruler cannot stand in for them: on a spindle it might give the slow wave beneath.
        """
        event, shown = self._events.selected, self.row
        if event is None:
            return
        edit, measured = self._viewing.workspace.scorings.active.event_edits.get(event.id), None
        if shown and edit and edit.origin is EventOrigin.PERSON:
            measured = measured_properties(shown.measure(span), shown)
        self._events.move(event.id, round(span.start_s, 3), round(span.duration_s, 3), measured)

    def mark(self, kind: str, subtype: str = "") -> None:
        """Make the ruler an event of this kind, or give this kind to the selected event."""
        if event := self._events.selected:
            self._events.change(event.id, kind=kind, subtype=subtype)
        elif ruler := self.ruler:
            shown, span = ruler
            measured = measured_properties(shown.measure(span), shown)
            times_s = round(span.start_s, 3), round(span.duration_s, 3)
            added = self._events.add(kind, *times_s, shown.row.label, subtype, measured)
            if added or self._viewing.workspace.concealed:
                self.clear()
                self._events.select(added)
        else:
            return
        self.last_kind = kind, subtype
        if kind in self._viewing.hidden_kinds:
            self._viewing.hide_kinds(self._viewing.hidden_kinds - {kind})

    def select_next(self, steps: int) -> bool:
        """Round the events on the screen, in order of onset. False if there is none."""
        shown = self._viewing.events(Pane.MAIN)
        if Pane.BREATHING in self._viewing.panes:
            shown += [e for e in self._viewing.events(Pane.BREATHING) if _only_below(e, shown)]
        if not shown:
            return False
        selected = self._events.selected
        at = shown.index(selected) + steps if selected in shown else min(steps, 0)
        self._events.select(shown[at % len(shown)].id)
        return True

    def _set_ruler(self, ruler: Ruler | None) -> None:
        if ruler != self.ruler:
            self.ruler = ruler
            self.changed.emit()

    def _drop_stale_ruler(self) -> None:
        if self.ruler is None:
            return
        shown, span = self.ruler
        page = self._viewing.page(shown.row.pane)
        on_screen = shown in self._display.rows and shown.row.pane in self._viewing.panes
        on_page = span.start_s < page.stop_s and span.stop_s > page.start_s
        if self._events.selected or not (on_screen and on_page):
            self.clear()


def _only_below(event: Event, above: list[Event]) -> bool:
    return event.kind in BREATHING_KINDS and event not in above
