"""What the window offers while no night is open."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from sleepreview.gui.host import Host
from sleepreview.gui.shell.logo import Logo
from sleepreview.gui.shell.recent_files import RecentFiles
from sleepreview.gui.widgets import plain_label, small_button

TAGLINE = "A second reader for sleep studies, which shows its reasons."
LIMITS = "For research and teaching. Not a medical device."
_CARDS_IN_A_ROW = 2


class StartPage(QScrollArea):
    def __init__(self, host: Host, recent: RecentFiles) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._host, self._recent = host, recent
        host.night_changed.connect(self._rebuild)
        recent.changed.connect(self._rebuild)

    def _rebuild(self) -> None:
        if self._host.night is not None:
            return
        column = QWidget()
        column.setMaximumWidth(self.fontMetrics().averageCharWidth() * 125)
        layout = QVBoxLayout(column)
        layout.setSpacing(6)
        layout.addStretch(2)
        layout.addLayout(self._heading())
        layout.addSpacing(22)
        layout.addLayout(self._cards())
        layout.addWidget(plain_label("Or drop a recording here, with its scoring.", role="muted"))
        layout.addSpacing(16)
        self._add_recent(layout)
        layout.addStretch(3)
        layout.addWidget(plain_label(LIMITS, role="muted"))
        page = QWidget()
        centred = QHBoxLayout(page)
        centred.addStretch(1)
        centred.addWidget(column, 100)
        centred.addStretch(1)
        # The old page's button may be the one whose click is being handled.
        if (old := self.takeWidget()) is not None:
            old.deleteLater()
        self.setWidget(page)
        page.findChildren(Card)[0].setFocus()

    def _heading(self) -> QHBoxLayout:
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(plain_label("sleepreview", role="display"))
        words.addWidget(plain_label(TAGLINE, role="muted"))
        heading = QHBoxLayout()
        heading.setSpacing(16)
        heading.addWidget(Logo(self.fontMetrics().height() * 4))
        heading.addLayout(words, 1)
        return heading

    def _cards(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(12)
        for number, entry in enumerate(self._host.start_entries):
            row, column = divmod(number, _CARDS_IN_A_ROW)
            grid.addWidget(Card(*entry), row, column)
            grid.setColumnStretch(column, 1)
        return grid

    def _add_recent(self, layout: QVBoxLayout) -> None:
        if not self._recent.paths:
            return
        heading = QHBoxLayout()
        heading.addWidget(plain_label("Recent", role="heading"), 1)
        heading.addWidget(small_button("Clear", self._recent.clear))
        layout.addLayout(heading)
        for path in self._recent.paths:
            opening = partial(self._host.open_night, path)
            layout.addWidget(Card(path.name, str(path.parent), opening, as_row=True))


class Card(QPushButton):
    """A button with a title and a line about it."""

    def __init__(
        self, title: str, description: str, run: Callable[[], object], *, as_row: bool = False
    ) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setProperty("role", "row" if as_row else "card")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.clicked.connect(lambda: run())
        about = plain_label(description, wrap=not as_row, role="muted")
        about.setAlignment(Qt.AlignmentFlag.AlignTop)
        directions = QBoxLayout.Direction
        layout = QBoxLayout(directions.LeftToRight if as_row else directions.TopToBottom, self)
        layout.setContentsMargins(*((10, 5, 10, 5) if as_row else (16, 14, 16, 10)))
        layout.addWidget(plain_label(title, role="strong" if as_row else "title"))
        layout.addWidget(about, 1)
        self._lines = 2.0 if as_row else 6.0

    def sizeHint(self) -> QSize:
        return QSize(0, round(self.fontMetrics().height() * self._lines))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)
