"""How an open night is being looked at: its montage, its overlays and the breathing page."""

from collections.abc import Iterable

from sleepreview.domain.events import Event, Kind
from sleepreview.domain.montage import Montage, Pane
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S
from sleepreview.workspace.display import Display
from sleepreview.workspace.event_display import BREATHING_KINDS
from sleepreview.workspace.overview import window_within
from sleepreview.workspace.signal import Signal
from sleepreview.workspace.workspace import Workspace

PAGE_LENGTHS_S = (10, 15, 30, 60, 120, 300, 600)
BREATHING_PAGE_LENGTHS_S = (30, 60, 120, 300, 600)
USUAL_BREATHING_PAGE_S = 300


class Viewing:
    """`changed` is for what is set here. The montage's changes come from `display`."""

    def __init__(self, workspace: Workspace, montage: Montage | None = None) -> None:
        self.changed: Signal[[]] = Signal()
        self.workspace = workspace
        self.display = Display(workspace.recording, montage)
        self.hidden_kinds: frozenset[str] = frozenset()
        self.overlays_shown = True
        self.breathing_shown = True
        self.breathing_page_s = USUAL_BREATHING_PAGE_S

    def hide_kinds(self, kinds: Iterable[str]) -> None:
        self.hidden_kinds = frozenset(kinds)
        self.changed.emit()

    def show_overlays(self, shown: bool) -> None:
        self.overlays_shown = shown
        self.changed.emit()

    def show_breathing(self, shown: bool) -> None:
        self.breathing_shown = shown
        self.changed.emit()

    def set_breathing_page(self, page_s: int) -> None:
        self.breathing_page_s = page_s
        self.changed.emit()

    @property
    def panes(self) -> tuple[Pane, ...]:
        """Those that are on the screen."""
        both = self.breathing_shown and self.display.in_pane(Pane.BREATHING)
        return (Pane.MAIN, Pane.BREATHING) if both else (Pane.MAIN,)

    def page(self, pane: Pane) -> Span:
        """The breathing pane keeps the current epoch near its middle, on the epochs' grid."""
        cursor = self.workspace.cursor
        if pane is Pane.MAIN:
            return cursor.page
        before = (self.breathing_page_s // EPOCH_S - 1) // 2
        start_s = (cursor.index - before) * EPOCH_S
        return window_within(start_s, self.breathing_page_s, cursor.count * EPOCH_S)

    def events(self, pane: Pane) -> list[Event]:
        """Those on the pane's page. One that is selected or lit shows though its kind is hidden."""
        events = self.workspace.events
        selected = events.selected
        pointed_at = events.highlighted | {selected.id if selected else ""}
        on_page = events.all.overlapping(*self.page(pane))
        shown = [event for event in on_page if event.id in pointed_at or self.shows(event.kind)]
        if pane is Pane.MAIN:
            return shown
        labels = {shown.row.label for shown in self.display.in_pane(pane)}
        kinds = {*BREATHING_KINDS, Kind.AROUSAL}
        return [event for event in shown if event.kind in kinds or event.channel in labels]

    def shows(self, kind: str) -> bool:
        return self.overlays_shown and kind not in self.hidden_kinds
