"""Correcting what each channel measures, and its scale."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.gui.widgets import fit_to_parent, plain_label, set_role
from sleepreview.workspace.channel_words import (
    parse_scale,
    peak_to_peak_text,
    role_title,
    scale_source,
)
from sleepreview.workspace.workspace import Workspace

_COLUMNS = ("Channel", "Rate", "Range on this page", "Role", "Scale, µV per unit")
_HINT = (
    "The rules choose their channels by role. Give a scale, as a number or as V, mV or µV, where "
    "the file’s unit is missing or wrong; a negative one turns the channel over. The recording "
    "itself is never changed, and Undo takes this back."
)


class _RoleBox(QComboBox):
    """Its first entry leaves the role to be recognised from the label."""

    def __init__(self, channel: Channel, chosen: Role | None) -> None:
        super().__init__()
        self.setAccessibleName(f"Role of {channel.label}")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.addItem("Automatic" if chosen else f"{role_title(channel.role)} (automatic)")
        for role in Role:
            self.addItem(role_title(role), role.value)
        self.setCurrentIndex(self.findData(chosen.value) if chosen else 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling down the list must not change the roles that pass under the pointer."""
        event.ignore()


class ChannelsDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Channel roles and scales")
        self._workspace = workspace
        self.roles: dict[str, QComboBox] = {}
        self.scales: dict[str, QLineEdit] = {}
        self.hint = plain_label(_HINT, wrap=True, role="muted")
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel | standard.RestoreDefaults)
        buttons.accepted.connect(self.apply)
        buttons.rejected.connect(self.reject)
        buttons.button(standard.RestoreDefaults).clicked.connect(self.make_automatic)
        buttons.button(standard.Ok).setEnabled(workspace.editable)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidget(table := self._table())
        layout = QVBoxLayout(self)
        for widget in (scroller, self.hint, buttons):
            layout.addWidget(widget)
        fit_to_parent(
            self, max(720, table.sizeHint().width() + 50), table.sizeHint().height() + 130
        )

    def make_automatic(self) -> None:
        for box in self.roles.values():
            box.setCurrentIndex(0)
        for field in self.scales.values():
            field.clear()

    def apply(self) -> None:
        channels = self._workspace.channels
        roles = {k: Role(box.currentData()) for k, box in self.roles.items() if box.currentData()}
        typed = {label: field.text().strip() for label, field in self.scales.items()}
        try:
            scales = {label: parse_scale(label, text) for label, text in typed.items() if text}
            unchanged = (roles, scales) == (channels.roles, channels.scales)
            if unchanged or channels.set(roles=roles, scales=scales):
                self.accept()
        except InputError as error:
            self.hint.setText(str(error))
            set_role(self.hint, "warning")
            if field := self.scales.get(error.source):
                field.setFocus()
                field.selectAll()

    def _table(self) -> QWidget:
        table = QWidget()
        grid = QGridLayout(table)
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(0, 1)
        for column, title in enumerate(_COLUMNS):
            grid.addWidget(plain_label(title, role="heading"), 0, column)
        recording, channels = self._workspace.recording, self._workspace.channels
        # A role given on the command line may spell its label in another case.
        roles = {label.casefold(): role for label, role in channels.roles.items()}
        scales = {label.casefold(): scale for label, scale in channels.scales.items()}
        corrected = [c for c in recording.derivations if c.label.casefold() in roles]
        for row, channel in enumerate((*recording.channels, *corrected), 1):
            key = channel.label.casefold()
            for column, widget in enumerate(self._cells(channel, roles.get(key), scales.get(key))):
                grid.addWidget(widget, row, column)
        grid.setRowStretch(grid.rowCount(), 1)
        return table

    def _cells(self, channel: Channel, role: Role | None, scale: float | None) -> list[QWidget]:
        box = self.roles[channel.label] = _RoleBox(channel, role)
        field = self.scales[channel.label] = QLineEdit("" if scale is None else f"{scale:.15g}")
        field.setAccessibleName(f"Scale of {channel.label}")
        field.setPlaceholderText(scale_source(channel))
        field.setEnabled(not channel.derived_from)
        return [
            plain_label(channel.label, role="strong"),
            plain_label(f"{channel.rate_hz:g} Hz", role="muted"),
            plain_label(peak_to_peak_text(channel, self._workspace.cursor.page), role="muted"),
            box,
            field,
        ]
