"""The menus of one channel, and of the channels that can be added."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu

from sleepreview.domain.montage import Pane, Row
from sleepreview.gui.theme import Theme
from sleepreview.gui.views.menus import add_switch, swatch
from sleepreview.gui.widgets import add_choices, menu_text
from sleepreview.workspace.display import Display
from sleepreview.workspace.montage_fit import references_for, row_for
from sleepreview.workspace.shown_row import ShownRow

_LOW_CORNERS_HZ = (0.03, 0.1, 0.3, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)
_HIGH_CORNERS_HZ = (2.0, 5.0, 15.0, 25.0, 30.0, 35.0, 70.0, 100.0)

_Change = Callable[[Row], None]


def fill_row_menu(menu: QMenu, display: Display, shown: ShownRow, theme: Theme) -> None:
    row, change = shown.row, partial(display.change_row, shown)
    menu.addAction(menu_text(row.label)).setEnabled(False)
    menu.addAction("Larger", partial(display.change_gain, 1, shown))
    menu.addAction("Smaller", partial(display.change_gain, -1, shown))
    add_switch(menu, "Fit to the night", not row.scale, partial(change, replace(row, scale=0.0)))
    flipped = replace(row, negative_up=not row.negative_up)
    add_switch(menu, "Negative up", row.negative_up, partial(change, flipped))
    _add_filters(menu, shown, change)
    references = {"": "As recorded"} | {
        r: r for r in references_for(row.channel, display.recording)
    }
    add_choices(
        menu.addMenu("Reference"),
        references,
        row.reference,
        lambda label: change(replace(row, reference=label)),
    )
    colours = menu.addMenu("Colour")
    colours.addAction("Usual", partial(change, replace(row, colour="")))
    for name, colour in theme.hues.items():
        colours.addAction(
            swatch(colour), name.title(), partial(change, replace(row, colour=colour))
        )
    menu.addSeparator()
    menu.addAction("Move up", partial(display.move_row, shown, -1))
    menu.addAction("Move down", partial(display.move_row, shown, 1))
    below = row.pane is Pane.BREATHING
    moved = replace(row, pane=Pane.MAIN if below else Pane.BREATHING)
    leaving = [
        menu.addAction(
            f"Move to the {'main' if below else 'breathing'} pane", partial(change, moved)
        ),
        menu.addAction("Hide", partial(display.hide_row, shown)),
    ]
    for item in leaving:
        item.setEnabled(below or len(display.in_pane(Pane.MAIN)) > 1)


def list_hidden_channels(menu: QMenu, display: Display, *, again: bool = False) -> None:
    """With `again`, those on show too, as for a second derivation of one electrode."""
    recording = display.recording
    shown = () if again else {row.label for row in display.montage.rows}
    for channel in (*recording.derivations, *recording.channels):
        if channel.label not in shown:
            menu.addAction(menu_text(channel.label), partial(display.add_row, row_for(channel)))
    menu.setStyleSheet("QMenu { menu-scrollable: 1; }")
    menu.setEnabled(not menu.isEmpty())


def _add_filters(menu: QMenu, shown: ShownRow, change: _Change) -> None:
    """Only the corners that the channel's rate has room for, and that leave a band to pass."""
    row, nyquist_hz = shown.row, shown.channel.rate_hz / 2
    filters = shown.filters

    def offer(title: str, name: str, corners_hz: Sequence[float]) -> None:
        now_hz = getattr(filters, name)
        titles = {
            str(hz): f"{hz:g} Hz" if hz else "Off" for hz in sorted({0.0, now_hz, *corners_hz})
        }

        def choose(key: str) -> None:
            change(replace(row, filters=replace(filters, **{name: float(key)})))

        add_choices(menu.addMenu(title), titles, str(now_hz), choose)

    below_hz = min(filters.high_hz or nyquist_hz, nyquist_hz / 2)
    offer("Low-frequency filter", "low_hz", [hz for hz in _LOW_CORNERS_HZ if hz < below_hz])
    highs_hz = [hz for hz in _HIGH_CORNERS_HZ if filters.low_hz < hz < nyquist_hz]
    offer("High-frequency filter", "high_hz", highs_hz)
    offer("Notch", "notch_hz", [hz for hz in (50.0, 60.0) if hz <= nyquist_hz])
