"""Go to an epoch or a time."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from sleepreview.domain.errors import InputError
from sleepreview.gui.widgets import plain_label, set_role
from sleepreview.workspace.places_in_time import ends_of
from sleepreview.workspace.workspace import Workspace


class GoToDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Go to")
        self._workspace = workspace
        self.field = QLineEdit()
        self.field.setAccessibleName("Epoch or time")
        self.hint = plain_label(
            "An epoch (412), a time of day (01:26), or a time since the start (+2:30 or 900 s). "
            "Two with a dash between them (400-450) select that range.",
            wrap=True,
            role="muted",
        )
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self._go)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self.field, self.hint, buttons):
            layout.addWidget(widget)
        self.setMinimumWidth(380)

    def _go(self) -> None:
        try:
            first, last = ends_of(self.field.text(), self._workspace.recording)
        except InputError as error:
            self.hint.setText(str(error) if error.source else error.remedy)
            set_role(self.hint, "warning")
            self.field.selectAll()
            return
        if first == last:
            self._workspace.cursor.go_to(first)
        else:
            self._workspace.cursor.select(first, last)
        self.accept()
