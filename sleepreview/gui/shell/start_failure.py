"""Says why the window did not open, to someone who has no console."""

from PySide6.QtWidgets import QMessageBox

from sleepreview.gui.application import qt_application
from sleepreview.gui.shell.logo import logo_icon
from sleepreview.gui.widgets import message_box


def show_start_failure(message: str) -> None:
    qt_application(on_screen=True)
    box = message_box(None, QMessageBox.Icon.Warning, message)
    box.setWindowIcon(logo_icon())
    box.exec()
