"""The whole montage as a table. The signals behind it follow each change."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QAbstractItemView,
    QColorDialog,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QHeaderView,
    QMenu,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from sleepreview.domain.errors import InputError
from sleepreview.domain.montage import Pane, Row
from sleepreview.gui.views.menus import swatch
from sleepreview.gui.views.row_menu import list_hidden_channels
from sleepreview.gui.widgets import plain_label, set_role, show_dialog
from sleepreview.workspace.display import Display
from sleepreview.workspace.montage_fit import references_for
from sleepreview.workspace.shown_row import ShownRow

_COLUMNS = (
    "Channel",
    "Reference",
    "Pane",
    "Row height",
    "Low filter",
    "High filter",
    "Notch",
    "Upwards is",
    "Colour",
)
_HINT = "Row height is how much of the channel's unit fills its row."
_UP = {"−": "Negative", "+": "Positive"}
_PANES = {Pane.MAIN.value: "Main", Pane.BREATHING.value: "Breathing"}


class MontageDialog(QDialog):
    """Cancel brings back the montage as it was."""

    def __init__(self, parent: QWidget, display: Display) -> None:
        super().__init__(parent)
        self.setWindowTitle("Edit the montage")
        self._display = display
        self.rejected.connect(partial(display.use, display.montage))
        self.table = QTableWidget(0, len(_COLUMNS), self)
        self.table.setHorizontalHeaderLabels(_COLUMNS)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().hide()
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.hint = plain_label(_HINT, wrap=True, role="muted")
        layout = QVBoxLayout(self)
        layout.addWidget(self.table)
        layout.addWidget(self.hint)
        layout.addLayout(self._buttons())
        self._fill(0)
        self.resize(min(1060, parent.width() - 40), min(520, parent.height() - 40))

    def _buttons(self) -> QHBoxLayout:
        display, line = self._display, QHBoxLayout()
        add = QPushButton("&Add a channel", autoDefault=False)
        add.setMenu(menu := QMenu(add))
        menu.aboutToShow.connect(partial(self._list_channels, menu))
        menu.triggered.connect(lambda: self._fill(self.table.currentRow()))
        line.addWidget(add)
        for text, act in (
            ("&Remove", display.hide_row),
            ("Move &up", lambda shown: display.move_row(shown, -1)),
            ("Move &down", lambda shown: display.move_row(shown, 1)),
        ):
            line.addWidget(button := QPushButton(text, autoDefault=False))
            button.clicked.connect(partial(self._rearrange, act))
        standard = QDialogButtonBox.StandardButton
        line.addWidget(box := QDialogButtonBox(standard.Ok | standard.Cancel))
        box.accepted.connect(self.accept)
        box.rejected.connect(self.reject)
        return line

    def _list_channels(self, menu: QMenu) -> None:
        menu.clear()
        list_hidden_channels(menu, self._display, again=True)

    def _rearrange(self, act: Callable[[ShownRow], object], *_: object) -> None:
        at = max(self.table.currentRow(), 0)
        act(shown := self._display.rows[at])
        rows = self._display.rows
        self._fill(rows.index(shown) if shown in rows else min(at, len(rows) - 1))

    def _fill(self, current: int) -> None:
        table = self.table
        table.setRowCount(0)
        table.setRowCount(len(self._display.rows))
        for at, shown in enumerate(self._display.rows):
            table.setItem(at, 0, item := QTableWidgetItem(shown.row.channel))
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
            for column, editor in enumerate(self._editors(at, shown), start=1):
                editor.setAccessibleName(f"{_COLUMNS[column]} of {shown.row.channel}")
                table.setCellWidget(at, column, editor)
        table.setCurrentCell(current, 0)

    def _editors(self, at: int, shown: ShownRow) -> list[QWidget]:
        row, set_field = shown.row, partial(self._set, at)
        others = references_for(row.channel, self._display.recording)
        references = {"": "As recorded"} | {label: label for label in others}
        colour = QPushButton(autoDefault=False, flat=True)
        _show_colour(colour, row.colour)
        colour.clicked.connect(lambda: self._choose_colour(at, colour))
        return [
            _choice(references, row.reference, partial(set_field, "reference")),
            _choice(_PANES, row.pane, lambda pane: set_field("pane", Pane(pane))),
            _amount(row.scale, shown.unit, "Fitted", 1e6, partial(set_field, "scale")),
            *(
                _amount(getattr(shown.filters, name), "Hz", "Off", 5000, partial(set_field, name))
                for name in ("low_hz", "high_hz", "notch_hz")
            ),
            _choice(
                _UP, "−" if row.negative_up else "+", lambda up: set_field("negative_up", up == "−")
            ),
            colour,
        ]

    def _set(self, at: int, name: str, value: object) -> None:
        shown = self._display.rows[at]
        try:
            self._display.change_row(shown, _with(shown, name, value))
        except InputError as error:
            self.hint.setText(str(error))
            set_role(self.hint, "warning")
            self._fill(at)
        else:
            self.hint.setText(_HINT)
            set_role(self.hint, "muted")

    def _choose_colour(self, at: int, button: QPushButton) -> None:
        def chosen(colour: QColor) -> None:
            self._set(at, "colour", colour.name())
            _show_colour(button, colour.name())

        dialog = QColorDialog(QColor(self._display.rows[at].row.colour or "#808080"), self)
        dialog.colorSelected.connect(chosen)
        show_dialog(dialog)


def _with(shown: ShownRow, name: str, value: Any) -> Row:
    if not name.endswith("_hz"):
        return replace(shown.row, **{name: value})
    filters, rate_hz = replace(shown.filters, **{name: value}), shown.channel.rate_hz
    if not filters.fault and filters.at_rate(rate_hz) != filters:
        raise InputError(
            shown.row.label,
            f"at {rate_hz:g} samples a second it has no room for a filter at {value:g} Hz",
        )
    return replace(shown.row, filters=filters)


def _show_colour(button: QPushButton, colour: str) -> None:
    button.setText(colour or "Usual")
    if colour:
        button.setIcon(swatch(colour))


def _choice(titles: dict[str, str], chosen: str, choose: Callable[[str], object]) -> QComboBox:
    box, keys = QComboBox(), list(titles)
    box.addItems(list(titles.values()))
    box.setCurrentIndex(keys.index(chosen) if chosen in keys else 0)
    box.currentIndexChanged.connect(lambda at: choose(keys[at]))
    return box


class _Amount(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return f"{value:g}".replace(".", self.locale().decimalPoint())


def _amount(
    value: float, unit: str, zero: str, most: float, change: Callable[[float], object]
) -> QDoubleSpinBox:
    box = _Amount(decimals=2, maximum=max(most, value))
    box.setKeyboardTracking(False)
    box.setFrame(False)
    box.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
    box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
    box.setAlignment(Qt.AlignmentFlag.AlignCenter)
    box.setSuffix(f" {unit}")
    box.setSpecialValueText(zero)
    box.setValue(value)
    box.valueChanged.connect(change)
    return box
