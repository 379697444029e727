"""The montage in use on an open night, and the changes that a key makes to it."""

from collections.abc import Iterable
from dataclasses import replace

from sleepreview.domain.errors import InputError
from sleepreview.domain.montage import Montage, Pane, Row
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import ELECTRICAL_ROLES, Role
from sleepreview.workspace.montage_fit import default_montage
from sleepreview.workspace.shown_row import ShownRow, round_step
from sleepreview.workspace.signal import Signal

_SCALE_LIMITS = (1e-9, 1e9)


class Display:
    """`montage` is in the recording's own labels: see `fit_montage`."""

    def __init__(self, recording: Recording, montage: Montage | None = None) -> None:
        self.changed: Signal[[]] = Signal()
        self.recording = recording
        self.rows: tuple[ShownRow, ...] = ()
        self.selected: ShownRow | None = None
        self.montage = montage or default_montage(recording)
        self.use(self.montage)

    def in_pane(self, pane: Pane) -> tuple[ShownRow, ...]:
        return tuple(shown for shown in self.rows if shown.row.pane is pane)

    def use(self, montage: Montage, recording: Recording | None = None) -> None:
        spare = [] if recording else list(self.rows)
        self.recording = recording or self.recording
        self.rows = tuple(self._shown(row, spare) for row in montage.rows)
        self.montage = montage
        if self.selected not in self.rows:
            self.selected = None
        self.changed.emit()

    def select(self, shown: ShownRow | None) -> None:
        self.selected = shown
        self.changed.emit()

    def select_next(self, steps: int, panes: Iterable[Pane] = Pane) -> None:
        """Down the rows as they stand on the screen, then none, then round again."""
        ring = [None, *(shown for pane in panes for shown in self.in_pane(pane))]
        at = ring.index(self.selected) if self.selected in ring else 0
        self.select(ring[(at + steps) % len(ring)])

    def change_gain(self, direction: int, only: ShownRow | None = None) -> None:
        """Of one row, else of the selected one, else of the main pane's waves."""
        one = only or self.selected
        main = self.in_pane(Pane.MAIN)
        chosen = [one] if one else [shown for shown in main if not shown.is_level] or main
        rows = (_gained(shown, direction) if shown in chosen else shown.row for shown in self.rows)
        self.use(replace(self.montage, rows=tuple(rows)))

    def change_row(self, shown: ShownRow, row: Row) -> None:
        """Raises `InputError`, and changes nothing, if the row cannot be shown."""
        if fault := row.filters.fault:
            raise InputError(row.label, fault)
        at, was_selected = self.rows.index(shown), shown is self.selected
        self.use(self.montage.with_row(at, row))
        if was_selected and self.selected is None:
            self.select(self.rows[at])

    def move_row(self, shown: ShownRow, steps: int) -> None:
        """Down its pane, or up for negative `steps`."""
        mates = self.in_pane(shown.row.pane)
        target = mates[min(max(mates.index(shown) + steps, 0), len(mates) - 1)]
        rows = list(self.montage.rows)
        rows.insert(self.rows.index(target), rows.pop(self.rows.index(shown)))
        self.use(replace(self.montage, rows=tuple(rows)))

    def add_row(self, row: Row) -> None:
        """After the last row that scorers would stack above it."""
        order, rows = list(Role), self.montage.rows
        above = [at for at, r in enumerate(rows) if order.index(r.role) <= order.index(row.role)]
        at = above[-1] + 1 if above else 0
        self.use(replace(self.montage, rows=(*rows[:at], row, *rows[at:])))

    def hide_row(self, shown: ShownRow) -> None:
        """The last row stays."""
        if rows := tuple(other.row for other in self.rows if other is not shown):
            self.use(replace(self.montage, rows=rows))

    @property
    def notch_hz(self) -> float:
        return max((row.filters.notch_hz for row in self.montage.rows), default=0.0)

    def set_notch(self, notch_hz: float) -> None:
        """On every electrical channel."""
        rows = (
            replace(row, filters=replace(row.filters, notch_hz=notch_hz))
            if row.role in ELECTRICAL_ROLES or not notch_hz
            else row
            for row in self.montage.rows
        )
        self.use(replace(self.montage, rows=tuple(rows)))

    def _shown(self, row: Row, spare: list[ShownRow]) -> ShownRow:
        """A row that only looks different keeps its filtered samples, and its selection."""
        for shown in spare:
            if _samples_key(shown.row) == _samples_key(row):
                spare.remove(shown)
                shown.row = row
                return shown
        return ShownRow(row, self.recording)


def _samples_key(row: Row) -> object:
    return row.channel, row.reference, row.role, row.filters


def _gained(shown: ShownRow, direction: int) -> Row:
    lowest, highest = _SCALE_LIMITS
    scale = round_step(shown.row.scale or shown.drawn_scale or shown.scale, -direction)
    return replace(shown.row, scale=min(max(scale, lowest), highest))
