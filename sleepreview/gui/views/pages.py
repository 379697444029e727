"""The middle of the window: the staging channels, over breathing and legs."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.montage import Pane
from sleepreview.gui.host import Host, Night
from sleepreview.gui.views.scoring_view import ScoringView
from sleepreview.workspace.marking import Marking
from sleepreview.workspace.montage_fit import AUTOMATIC, default_montage, fit_montage
from sleepreview.workspace.viewing import Viewing

MONTAGE_SETTING = "views.montage"
"""The name of the montage last chosen, which is tried on the next recording."""

_SHARE_SETTING = "views.breathing_share"
_BREATHING_ROW_WEIGHT = 0.42
_MOST_BREATHING_SHARE = 0.33


class Pages(QSplitter):
    """Other features reach the montage, the overlays and the ruler through `pages_of`."""

    def __init__(self, host: Host, night: Night, viewing: Viewing) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.viewing, self.display, self.marking = viewing, viewing.display, Marking(viewing)
        self.views = {pane: ScoringView(viewing, self.marking, pane, host.theme) for pane in Pane}
        self._host = host
        self._share = host.settings.get(_SHARE_SETTING, 0.0)
        workspace = night.workspace
        for view in self.views.values():
            self.addWidget(view)
            for signal in (
                workspace.cursor.changed,
                workspace.scorings.changed,
                workspace.events.changed,
                workspace.events.selection_changed,
                workspace.layers.tracks.changed,
                workspace.layers.markers.changed,
                workspace.layers.links.changed,
                viewing.changed,
            ):
                night.subscribe(signal, view.follow_night)
            night.subscribe(self.display.changed, view.follow_montage)
            night.subscribe(self.marking.changed, view.update)
            view.follow_montage()
        night.subscribe(workspace.recording_changed, self._follow_recording)
        night.subscribe(host.theme_changed, self._follow_theme)
        night.subscribe(self.display.changed, self._share_height)
        night.subscribe(viewing.changed, self._share_height)
        night.on_close(lambda: host.settings.set(_SHARE_SETTING, self._share))
        self.splitterMoved.connect(self._dragged)
        self._share_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_height()

    def _follow_theme(self) -> None:
        for view in self.views.values():
            view.set_theme(self._host.theme)

    def _follow_recording(self) -> None:
        """Corrected roles regroup the automatic montage. Any other is matched again."""
        recording, display = self.viewing.workspace.recording, self.display
        fitted = fit_montage(display.montage, recording).montage
        automatic = display.montage.name == AUTOMATIC or not fitted.rows
        display.use(default_montage(recording) if automatic else fitted, recording)

    def _share_height(self) -> None:
        """By their rows, until the divider is dragged."""
        below = self.views[Pane.BREATHING]
        below.setVisible(Pane.BREATHING in self.viewing.panes)
        weight = max(len(below.rows), 2) * _BREATHING_ROW_WEIGHT
        rows = max(len(self.views[Pane.MAIN].rows), 8) + weight
        share = min(
            weight / rows + 4 * below.ink.line_px / max(self.height(), 1), _MOST_BREATHING_SHARE
        )
        height = round(self.height() * (self._share if 0 < self._share < 1 else share))
        self.setSizes([self.height() - height, height])

    def _dragged(self) -> None:
        self._share = round(self.sizes()[1] / max(self.height(), 1), 3)


def pages_of(host: Host) -> Pages:
    pages = host.window.central.widget
    if not isinstance(pages, Pages):
        raise Unavailable("No signals are shown.")
    return pages


def asking(host: Host, question: Callable[[Pages], object]) -> Callable[[], bool]:
    """For an action's `checked` or `enabled`, which are asked before the pages are built too."""
    return lambda: isinstance(host.window.central.widget, Pages) and bool(question(pages_of(host)))


def on_pages(host: Host, join: Callable[[Pages], object]) -> None:
    """Run `join` on each night's pages as they are built. For a feature that installs later."""
    build = host.window.central.build

    def built(night: Night) -> QWidget:
        pages = build(night) if build else QWidget()
        if isinstance(pages, Pages):
            join(pages)
        return pages

    host.set_central(built)
