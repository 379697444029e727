"""Small pieces that panes and dialogs share. Text given to them is never read as HTML."""

import html
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QDialog, QLabel, QMenu, QMessageBox, QToolButton, QWidget


def plain_label(text: str = "", *, wrap: bool = False, role: str = "") -> QLabel:
    """`role` is one of muted, strong, heading, title, display, good, warning and bad."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setProperty("role", role)
    return label


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def small_button(text: str, run: Callable[[], object], *, role: str = "link") -> QToolButton:
    """A "link" or a "chip". A click leaves the keyboard where it was."""
    button = QToolButton()
    button.setText(menu_text(text))
    button.setProperty("role", role)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.clicked.connect(lambda: run())
    return button


def menu_text(text: str) -> str:
    """For a menu or a button, where `&` would underline the next letter."""
    return text.replace("&", "&&")


def add_choices(
    menu: QMenu, titles: Mapping[str, str], chosen: str, choose: Callable[[str], object]
) -> None:
    """Entries of which one is ticked. `choose` gets the key of the one that is picked."""
    group = QActionGroup(menu)
    for key, title in titles.items():
        item = menu.addAction(menu_text(title), partial(choose, key))
        item.setCheckable(True)
        item.setChecked(key == chosen)
        group.addAction(item)


def plain_tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so it is always given as such."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def show_dialog(dialog: QDialog) -> None:
    """Show it over its parent without blocking the caller, and delete it once it is closed."""
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def fit_to_parent(dialog: QDialog, width: int, height: int) -> None:
    """This size, or less in a small window."""
    parent = dialog.parentWidget() or dialog
    dialog.resize(min(width, parent.width() - 40), min(height, parent.height() - 40))


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("sleepreview")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    return box
