"""Asking for the name of a file to write."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from sleepreview.gui.host import Host
from sleepreview.review.places import is_there


def ask_where_to_save(host: Host, title: str, suggested: Path, kind: str) -> Path | None:
    """A name with the suggested ending, or None if the user thinks better of it."""
    suffix = suggested.suffix
    name, _ = QFileDialog.getSaveFileName(host.window, title, str(suggested), f"{kind} (*{suffix})")
    if not name:
        return None
    if name.lower().endswith(suffix):
        return Path(name)
    # The dialog has asked only about replacing the name as it was typed.
    path = Path(name + suffix)
    if is_there(path) and not host.confirm(f"{path.name} exists. Replace it?", "Replace"):
        return None
    return path
