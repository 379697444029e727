"""Undo, redo and the list of every edit."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sleepreview.review.entry import Entry
from sleepreview.review.log import Log
from sleepreview.workspace.access import Access
from sleepreview.workspace.cursor import Cursor
from sleepreview.workspace.signal import Signal


class History:
    def __init__(self, log: Log, cursor: Cursor, access: Access) -> None:
        self.changed: Signal[[]] = Signal()
        self._log = log
        self._cursor = cursor
        self._access = access

    @property
    def entries(self) -> Sequence[Entry]:
        return () if self._access.hidden else self._log.entries

    @property
    def can_undo(self) -> bool:
        return bool(self._log.next_undo) and not self._access.obstacle

    @property
    def can_redo(self) -> bool:
        return bool(self._log.next_redo) and not self._access.obstacle

    @property
    def undo_text(self) -> str:
        return self._text(self._log.next_undo)

    @property
    def redo_text(self) -> str:
        return self._text(self._log.next_redo)

    def undo(self) -> bool:
        edit = self._log.next_undo
        if edit is None or not self._access.allows_edit():
            return False
        self._log.undo()
        self._show(edit)
        return True

    def redo(self) -> bool:
        edit = self._log.next_redo
        if edit is None or not self._access.allows_edit():
            return False
        self._log.redo()
        self._show(edit)
        return True

    def return_to(self, number: int) -> bool:
        """Make all as it was just after that entry, or 0 for the start. Undo takes this back."""
        if not self._access.allows_edit():
            return False
        self._log.return_to(number)
        return True

    @contextmanager
    def group(self, text: str = "") -> Iterator[None]:
        """The edits inside are stored, shown and undone together. With no text, the first's."""
        if self._access.obstacle:
            # Each edit inside is refused in its turn.
            yield
        else:
            with self._log.step(text):
                yield

    def _text(self, edit: Entry | None) -> str:
        return edit.text if edit and not self._access.hidden else ""

    def _show(self, edit: Entry) -> None:
        if edit.index is not None:
            self._cursor.go_to(edit.index)
