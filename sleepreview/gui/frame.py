"""Where the parts of the window stand."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from sleepreview.gui.banners import Banners
from sleepreview.gui.night import Night
from sleepreview.gui.panes import Panes, Place
from sleepreview.gui.settings import Settings

_PANES_SETTING = "layout.panes"
_TOP_HEIGHT_SETTING = "layout.top_height"
_TOP_SHOWN_SETTING = "layout.top_shown"


class Frame(QMainWindow):
    """The start page, or a night: `top` across the width, over the panes and the signals."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.banners = Banners()
        self.panes = Panes()
        self.top, self.header, self.central = Place(), Place(), Place()
        self._start = QStackedWidget()
        self._laid_out = False
        self.panes.setCentralWidget(_column(self.header, self.central))
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self.top)
        self._splitter.addWidget(self.panes)
        self._splitter.setStretchFactor(1, 1)
        self._splitter.splitterMoved.connect(self._top_dragged)
        self._top_height = settings.get(_TOP_HEIGHT_SETTING, 0)
        self._pages = QStackedWidget()
        self._pages.addWidget(self._start)
        self._pages.addWidget(self._splitter)
        self.setCentralWidget(_column(self.banners, self._pages))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def set_start_page(self, page: QWidget) -> None:
        self._start.addWidget(page)

    def show_night(self, night: Night) -> None:
        for place in (self.top, self.header, self.central):
            place.fill(night)
        self._pages.setCurrentWidget(self._splitter)
        self.show_top(self.settings.get(_TOP_SHOWN_SETTING, True))
        self.lay_out()
        self.panes.set_night(night)
        self.setFocus()

    def show_start(self) -> None:
        self.remember_layout()
        self.panes.set_night(None)
        for place in (self.top, self.header, self.central):
            place.empty()
        self.banners.clear()
        self._pages.setCurrentWidget(self._start)

    def show_top(self, shown: bool) -> None:
        self.top.setVisible(shown and self.top.build is not None)
        if shown != self.settings.get(_TOP_SHOWN_SETTING, True):
            self.settings.set(_TOP_SHOWN_SETTING, shown)

    def lay_out(self) -> None:
        """Once, when a night is first in view: sizes mean nothing before that."""
        if self._laid_out or not self._splitter.isVisible():
            return
        self._laid_out = True
        self._size_top()
        self.panes.reset_layout()
        self.panes.restore_layout(self.settings.get(_PANES_SETTING, ""))

    def remember_layout(self) -> None:
        if self._laid_out:
            self.settings.set(_PANES_SETTING, self.panes.layout_text())
            self.settings.set(_TOP_HEIGHT_SETTING, self._top_height)

    def reset_layout(self) -> None:
        self._top_height = 0
        self.show_top(True)
        self._size_top()
        self.panes.reset_layout()

    def set_top_height(self, height_px: int) -> None:
        self._top_height = height_px
        self._size_top()

    def _size_top(self) -> None:
        """Until it is dragged, the top keeps the height that it asks for."""
        height = self._top_height or self.top.sizeHint().height()
        self._splitter.setSizes([height, max(1, self._splitter.height() - height)])

    def _top_dragged(self) -> None:
        self._top_height = self.top.height()


def _column(*widgets: QWidget) -> QWidget:
    """The last widget takes the spare room."""
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget, int(widget is widgets[-1]))
    return column
