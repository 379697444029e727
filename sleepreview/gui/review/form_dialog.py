"""A few sentences, a few lines to fill in, and one button that acts."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from sleepreview.gui.widgets import plain_label

_LONGEST_NAME = 80


class FormDialog(QDialog):
    """`act` gets the text of each field, in order. The first may not be empty."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        text: str,
        fields: Mapping[str, str],
        act: Callable[..., object],
        *,
        button: str = "OK",
        caution: str = "",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        form = QFormLayout(self)
        form.setVerticalSpacing(10)
        form.addRow(plain_label(text, wrap=True))
        if caution:
            form.addRow(plain_label(caution, wrap=True, role="warning"))
        self.fields = [QLineEdit(value, maxLength=_LONGEST_NAME) for value in fields.values()]
        for label, field in zip(fields, self.fields, strict=True):
            form.addRow(label, field)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.button = buttons.addButton(button, QDialogButtonBox.ButtonRole.AcceptRole)
        self.button.setDefault(True)
        form.addRow(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: act(*(field.text().strip() for field in self.fields)))
        self.fields[0].textChanged.connect(lambda now: self.button.setEnabled(bool(now.strip())))
        self.fields[0].selectAll()
        self.resize(440, self.heightForWidth(440))
