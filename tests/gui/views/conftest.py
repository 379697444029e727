import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QToolButton

from sleepreview.domain.montage import Pane
from sleepreview.gui.views.pages import pages_of

PLAIN = Qt.KeyboardModifier.NoModifier


class Mouse:
    """Points at a time on a channel, as a person would."""

    def __init__(self, view):
        self.view = view

    def at(self, time_s, label):
        frame = self.view.frame
        row = frame.row([shown.row.label for shown in self.view.rows].index(label))
        return QPoint(round(frame.time.x(time_s)), round(row.center().y()))

    def click(self, time_s, label):
        QTest.mouseClick(self.view, Qt.MouseButton.LeftButton, pos=self.at(time_s, label))

    def drag(self, from_s, to_s, label, held=PLAIN):
        self.drag_between(self.at(from_s, label), self.at(to_s, label), held)

    def drag_between(self, start, stop, held=PLAIN):
        QTest.mousePress(self.view, Qt.MouseButton.LeftButton, held, start)
        QTest.mouseMove(self.view, stop)
        self.view.repaint()
        QTest.mouseRelease(self.view, Qt.MouseButton.LeftButton, held, stop)
        self.view.repaint()


@pytest.fixture
def pages(host):
    return pages_of(host)


@pytest.fixture
def view(pages):
    return pages.views[Pane.MAIN]


@pytest.fixture
def mouse(view):
    return Mouse(view)


@pytest.fixture
def mouse_below(pages):
    return Mouse(pages.views[Pane.BREATHING])


@pytest.fixture
def pick(window):
    """Choose an entry by its path, from the menu that is open or from a toolbar button's."""

    def pick(*path, button=""):
        menu = QApplication.activePopupWidget()
        if button:
            [menu] = [
                b.menu()
                for b in window.findChildren(QToolButton)
                if b.menu() and b.text().startswith(button)
            ]
            menu.aboutToShow.emit()
        top = menu
        for text in path:
            item = next(a for a in menu.actions() if a.text().partition("\t")[0] == text)
            menu = next((m for m in menu.findChildren(QMenu) if m.menuAction() is item), None)
        top.hide()
        item.trigger()
        window.activateWindow()
        QApplication.processEvents()

    return pick
