"""Shows a prompt word for word, and asks before the first one leaves the machine."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from sleepreview.gui.widgets import fit_to_parent, plain_label

if TYPE_CHECKING:
    from sleepreview.explain.answering import Enquiry

_Button = QDialogButtonBox.StandardButton


class PromptDialog(QDialog):
    """With `asking`, it is accepted only by its Send button."""

    def __init__(self, parent: QWidget, enquiry: "Enquiry", *, asking: bool) -> None:
        super().__init__(parent)
        server, prompt = enquiry.server, enquiry.prompt
        self.setWindowTitle("Send this?" if asking else "What is sent")
        layout = QVBoxLayout(self)
        if asking:
            heading = f"This will leave your computer, for {server.model} at {server.url}."
            more = (
                "It is the whole message. Later questions send the like for their own epochs, "
                "without asking again. Your question goes as you typed it, so put no name in it."
            )
        else:
            heading = "This is what an LLM gets with a question about this epoch."
            more = f"It takes at most about {prompt.tokens} of {server.context_tokens} tokens."
        layout.addWidget(plain_label(heading, wrap=True, role="strong"))
        layout.addWidget(plain_label(more, wrap=True))
        if asking and not (server.is_encrypted or server.is_loopback):
            caution = "The connection is not encrypted: others on the network can read it."
            layout.addWidget(plain_label(caution, wrap=True, role="warning"))
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setAccessibleName("The message")
        self.text.setPlainText(prompt.text)
        layout.addWidget(self.text)
        buttons = QDialogButtonBox()
        self.send = buttons.addButton("Send", QDialogButtonBox.ButtonRole.AcceptRole)
        self.send.setAutoDefault(False)
        self.send.setVisible(asking)
        close = buttons.addButton(_Button.Cancel if asking else _Button.Close)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addWidget(buttons)
        # The Enter that asked the question must not also send it.
        close.setDefault(True)
        close.setFocus()
        fit_to_parent(self, 780, 600)
