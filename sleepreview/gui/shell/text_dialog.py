"""A dialog that is only to be read."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QVBoxLayout, QWidget

from sleepreview.gui.widgets import fit_to_parent

_SIDES, _ABOVE_AND_BELOW = 60, 70


class TextDialog(QDialog):
    """The caller escapes whatever in `markup` came from a file or a person."""

    def __init__(self, parent: QWidget, title: str, markup: str, width: int) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.text = QTextBrowser(openLinks=False)
        self.text.document().setDocumentMargin(14)
        self.text.setHtml(markup)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.buttons.button(QDialogButtonBox.StandardButton.Close).setDefault(True)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addWidget(self.buttons)
        page = self.text.document().clone(self)
        page.setTextWidth(min(width, parent.width()) - _SIDES)
        fit_to_parent(self, width, round(page.size().height()) + _ABOVE_AND_BELOW)

    def offer(self, title: str, run: Callable[[], object]) -> None:
        """A button that closes the dialog and goes on to something else."""
        button = self.buttons.addButton(title, QDialogButtonBox.ButtonRole.ActionRole)
        button.setAutoDefault(False)
        button.clicked.connect(self.accept)
        button.clicked.connect(lambda: run())
