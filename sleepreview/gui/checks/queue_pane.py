"""The review queue: what to look at next, why, and how far the review has come."""

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QListView,
    QProgressBar,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.checks.queue_rows import QueueDelegate, QueueModel
from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.queue_view import Row, row_of
from sleepreview.workspace.review_list import FILTER_ID

_WIDTH_PX = 215
_DETAIL_LINES = 8


class QueuePane(QWidget):
    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        self._host, self._workspace = host, night.workspace
        self._list = checks_of(night.workspace).list
        self._groups: list[range] = []
        self._reviewed: frozenset[int] = frozenset()
        self._drawn: tuple[object, object] = None, None
        self.progress, self._bar = plain_label(role="strong"), QProgressBar(textVisible=False)
        self.more = small_button("More", self._list.show_more)
        self.more.setToolTip("Add the next most doubtful epochs to the list.")
        self.sort = small_button("Sort by the newer ranking", self._list.sort_again)
        self.sort.setToolTip("The list keeps its order while you work, until you ask for this.")
        self.view = QListView()
        self._model = QueueModel(self.view, self._row)
        self._delegate = QueueDelegate(host, self.view, self._model)
        self.title = plain_label(wrap=True, role="strong")
        self.reasons = plain_label(wrap=True)
        self.take, self.keep = self._button("jump.take"), self._button("jump.keep")
        self._group_title = plain_label(role="muted")
        self.take_group = self._button("queue.take_group", "Take", role="link")
        self.keep_group = self._button("queue.keep_group", "Keep", role="link")
        self._lay_out()
        self.view.clicked.connect(self._clicked)
        for signal in (self._list.changed, host.analyser.changed, host.theme_changed):
            night.subscribe(signal, self._refresh)
        night.subscribe(night.workspace.cursor.changed, self._follow_cursor)
        night.subscribe(night.workspace.jumps.changed, self._describe)
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH_PX, 400)

    def _button(self, action_id: str, text: str = "", role: str = "chip") -> QToolButton:
        def run() -> None:
            self._workspace.jumps.choose(FILTER_ID)
            self._host.actions.trigger(action_id)

        button = small_button(text, run, role=role)
        button.setToolTip(self._host.actions.key_text(action_id))
        return button

    def _lay_out(self) -> None:
        view = self.view
        view.setModel(self._model)
        view.setItemDelegate(self._delegate)
        view.setAccessibleName("Review queue")
        view.setSelectionMode(QListView.SelectionMode.NoSelection)
        view.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.reasons.setAlignment(Qt.AlignmentFlag.AlignTop)
        # Of one height, so that neither the list nor the buttons move from one epoch to the next.
        words, sheet = (
            QScrollArea(widgetResizable=True),
            _column(self.title, self.reasons, role="sheet"),
        )
        words.setWidget(sheet)
        words.setFixedHeight(_DETAIL_LINES * self.fontMetrics().height())
        for area in (view, words):
            area.setFrameShape(QFrame.Shape.NoFrame)
            area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._buttons = _line(self.take, self.keep, None)
        self._group = _line(self._group_title, None, self.take_group, self.keep_group)
        for part in (self._buttons, self._group):
            policy = part.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            part.setSizePolicy(policy)
        head = _column(
            _line(self.progress, None, self.more), self._bar, self.sort, margins=(10, 0, 6, 6)
        )
        foot = _column(words, self._buttons, self._group, role="footer", margins=(8, 6, 4, 2))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for part, stretch in ((head, 0), (view, 1), (foot, 0)):
            layout.addWidget(part, stretch)

    def _row(self, index: int) -> Row | None:
        stage = self._workspace.hypnogram[index]
        return row_of(self._list, index, stage, reviewed=index in self._reviewed)

    def _clicked(self, place: QModelIndex) -> None:
        self._list.visit(self._model.places[place.row()].epoch_index)

    def _refresh(self) -> None:
        listing = self._list
        self._reviewed = listing.reviewed
        if self._groups != (groups := listing.groups()):
            self._groups, scrolled = groups, self.view.verticalScrollBar().value()
            follows = not scrolled or self._current_in_view()
            self._model.set_groups(groups)
            self.view.doItemsLayout()
            self.view.verticalScrollBar().setValue(scrolled)
            if follows:
                self._follow_cursor()
        self.progress.setText(listing.progress_text)
        self._bar.setRange(0, max(1, len(listing.entries)))
        self._bar.setValue(len(self._reviewed & listing.entries.keys()))
        self.more.setVisible(listing.has_more)
        self.sort.setVisible(listing.can_be_better and listing.queue is not None)
        self._describe()

    def _current_in_view(self) -> bool:
        here, seen = self._workspace.cursor.index, self.view.viewport().rect()
        rows = (row for row, place in enumerate(self._model.places) if place.epoch_index == here)
        return any(seen.intersects(self.view.visualRect(self._model.index(row))) for row in rows)

    def _follow_cursor(self) -> None:
        here, order = self._workspace.cursor.index, list(self._list.entries)
        if here in order:
            # The row after it comes into view too.
            for row in (min(order.index(here) + 1, len(order) - 1), order.index(here)):
                self.view.scrollTo(self._model.index(row))
        self._describe()

    def _describe(self) -> None:
        here = self._delegate.current = self._workspace.cursor.index
        row, key = self._row(here), self._host.actions.key_text
        waiting = row is not None and not row.reviewed and row.after is not row.before
        self.title.setText(row.title if row else "")
        self.title.setVisible(row is not None)
        self.reasons.setText("\n".join(row.reasons) if row and waiting else self._advice())
        self._buttons.setVisible(waiting)
        if row:
            self.take.setText(f"{row.after} · {key('jump.take')}")
            self.keep.setText(f"Keep · {key('jump.keep')}")
        left = sum(index not in self._reviewed for index in self._list.group_of(here))
        self._group_title.setText(f"Group of {left}:")
        self._group.setVisible(waiting and left > 1)
        self._repaint_if_changed()

    def _repaint_if_changed(self) -> None:
        """Most keys are pressed outside the list, and need not wait for its rows to be drawn."""
        listing, stages, here = self._list, self._workspace.hypnogram, self._delegate.current
        listed = [(index, stages[index], index == here) for index in listing.entries]
        look = listed, self._reviewed, self._host.theme
        if listing.queue is not self._drawn[0] or look != self._drawn[1]:
            self._drawn = listing.queue, look
            self.view.viewport().update()

    def _advice(self) -> str:
        workspace, listing, key = self._workspace, self._list, self._host.actions.key_text
        if workspace.concealed:
            return ""
        if not workspace.hypnogram.scored().any():
            return "Score the night or import a scoring, and its doubtful epochs are listed here."
        if listing.queue is None:
            running = self._host.analyser.state is AnalysisState.RUNNING
            return "Waiting for the rules…" if running else "Ranking the epochs…"
        if listing.entries.keys() <= self._reviewed:
            return "All are reviewed." if listing.entries else "No epoch is in doubt."
        if workspace.jumps.current.id != FILTER_ID:
            return "Click an entry to work through the queue."
        return (
            f"{key('jump.next')} goes to the next doubtful epoch. There, {key('jump.take')} takes "
            f"the suggestion and {key('jump.keep')} keeps the stage."
        )


def _line(*parts: QWidget | None) -> QWidget:
    """None is room that stretches."""
    line = QWidget()
    layout = QHBoxLayout(line)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for part in parts:
        layout.addStretch() if part is None else layout.addWidget(part)
    return line


def _column(
    *parts: QWidget, role: str = "", margins: tuple[int, int, int, int] = (0, 0, 0, 0)
) -> QFrame:
    column = QFrame()
    column.setProperty("role", role)
    layout = QVBoxLayout(column)
    layout.setContentsMargins(*margins)
    layout.setSpacing(3)
    for part in parts:
        layout.addWidget(part, int(part is parts[-1]))
    return column
