"""Lists what was doubtful in the night's files and analysis."""

from collections.abc import Mapping, Sequence
from html import escape

from PySide6.QtWidgets import QWidget

from sleepreview.gui.option_words import for_the_window
from sleepreview.gui.shell.text_dialog import TextDialog


class WarningsDialog(TextDialog):
    def __init__(self, parent: QWidget, warnings: Mapping[str, Sequence[str]]) -> None:
        markup = "".join(
            f"<h3>{subject}</h3>"
            + "".join(f"<p>{escape(for_the_window(text))}</p>" for text in texts)
            for subject, texts in warnings.items()
        )
        super().__init__(parent, "Warnings", markup or "This night has no warnings.", 640)
