"""The night's flags, which can be dismissed with a note."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QInputDialog,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from sleepreview.checks.flags import Flag
from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import plain_label, plain_tooltip, show_dialog, small_button
from sleepreview.workspace.checks import checks_of

_SEVERITY_MARKS = ("●○○", "●●○", "●●●")


def ask_to_dismiss(host: Host) -> None:
    """The open flags of the current epoch."""
    checks = checks_of(host.workspace)
    flags = checks.flags_at(host.workspace.cursor.index)
    if not flags:
        host.say("This epoch has no open flag.")
        return
    dialog = QInputDialog(host.window)
    dialog.setWindowTitle("Dismiss")
    what = "flag" if len(flags) == 1 else f"{len(flags)} flags"
    dialog.setLabelText(f"A note on why the {what} of epoch {flags[0].epoch} can be dismissed:")
    dialog.setOkButtonText("Dismiss")
    dialog.textValueSelected.connect(lambda note: checks.dismiss(flags, note))
    show_dialog(dialog)


class FlagsPane(QWidget):
    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        self._host, self._workspace = host, night.workspace
        self._checks = checks_of(night.workspace)
        self._notes: dict[Flag, str | None] = {}
        self.summary = plain_label(wrap=True, role="muted")
        self.dismiss = small_button("Dismiss…", lambda: host.actions.trigger("flags.dismiss"))
        self.reopen = small_button("Reopen", self._reopen)
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.clicked.connect(lambda at: self._go_to(list(self._notes)[at.row()]))
        head = QHBoxLayout()
        head.setContentsMargins(10, 0, 4, 2)
        for part, stretch in ((self.summary, 1), (self.dismiss, 0), (self.reopen, 0)):
            head.addWidget(part, stretch)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(head)
        layout.addWidget(self.list)
        night.subscribe(self._checks.changed, self._refresh)
        night.subscribe(night.workspace.cursor.changed, self._follow_cursor)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _go_to(self, flag: Flag) -> None:
        self._workspace.cursor.go_to(flag.index)

    def _reopen(self) -> None:
        with self._workspace.history.group():
            for flag in self._checks.dismissed:
                if flag.index == self._workspace.cursor.index:
                    self._checks.reopen(flag)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        flags, dismissed = self._checks.flags, self._checks.dismissed
        by_epoch = sorted((*flags, *dismissed), key=lambda flag: flag.index)
        notes = {flag: dismissed.get(flag) for flag in by_epoch}
        if notes != self._notes:
            self._notes, scrolled = notes, self.list.verticalScrollBar().value()
            self.list.clear()
            for flag, note in notes.items():
                self.list.addItem(self._item(flag, note))
            self.list.doItemsLayout()
            self.list.verticalScrollBar().setValue(scrolled)
        summary = f"{len(flags)} open, {len(dismissed)} dismissed"
        if not self._checks.signals:
            summary = "Flags need an ECG, a pulse or a movement signal, or an attached watch file."
        self.summary.setText("" if self._workspace.concealed else summary)
        self._follow_cursor()

    def _item(self, flag: Flag, note: str | None) -> QListWidgetItem:
        marks = _SEVERITY_MARKS[min(2, int(flag.severity * 3))]
        state = marks if note is None else f"dismissed{': ' if note else ''}{note}"
        item = QListWidgetItem(f"Epoch {flag.epoch}  {state}\n{flag.text}")
        item.setToolTip(plain_tooltip(f"{flag.condition}, severity {flag.severity:.2f}"))
        if note is not None:
            item.setForeground(QColor(self._host.theme.muted))
        return item

    def _follow_cursor(self) -> None:
        index = self._workspace.cursor.index
        here = {row: note for row, (f, note) in enumerate(self._notes.items()) if f.index == index}
        self.list.setCurrentRow(min(here, default=-1))
        self.dismiss.setVisible(None in here.values())
        self.reopen.setVisible(any(note is not None for note in here.values()))
