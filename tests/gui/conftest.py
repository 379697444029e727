"""Windows for tests. Each fails its test if a thread or a top-level widget outlives it."""

import shutil
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import write_scoring
from sleepreview.gui.window import Window
from sleepreview.simulate.night import simulate_night

STAGES = Hypnogram.of(["W"] * 3 + ["N1"] * 2 + ["N2"] * 6 + ["N3"] * 4 + ["N2"] + ["R"] * 4)


@pytest.fixture(scope="session")
def _simulated_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    night = simulate_night(seed=1, stages=STAGES)
    write_recording(night.recording, folder / "night.edf")
    write_scoring(night.truth, folder / "night-scoring.csv")
    return folder / "night.edf", folder / "night-scoring.csv"


@pytest.fixture
def night_files(_simulated_files, tmp_path):
    """This test's own copy of 20 simulated epochs, and of their true scoring."""
    folder = tmp_path / "night"
    folder.mkdir()
    return tuple(folder / shutil.copy(path, folder) for path in _simulated_files)


@pytest.fixture
def make_window(qtbot):
    """Makes shown windows on the start page. They analyse a night only when asked to."""
    threads, widgets = set(threading.enumerate()), set(QApplication.topLevelWidgets())
    windows = []

    def make():
        windows.append(window := Window())
        window.host.analyser.automatic = False
        window.install_features()
        window.resize(1366, 768)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    yield make
    while windows:
        window = windows.pop()
        # No one is there to answer a question about unsaved edits.
        window.host._before_close.clear()
        window.close()
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert {t for t in threading.enumerate() if t.name != "tqdm_monitor"} <= threads
    left = set(QApplication.topLevelWidgets()) - widgets
    assert not [w for w in left if w.metaObject().className() != "QTipLabel"]


@pytest.fixture
def empty_window(make_window):
    return make_window()


@pytest.fixture
def window(empty_window, night_files):
    """On the simulated night with its scoring, not analysed."""
    recording, scoring = night_files
    assert empty_window.host.open_night(recording, [scoring])
    QApplication.processEvents()
    return empty_window


@pytest.fixture
def host(window):
    return window.host


@pytest.fixture
def workspace(host):
    return host.workspace


@pytest.fixture
def wait_for_jobs(qtbot, empty_window):
    return lambda: qtbot.waitUntil(lambda: empty_window.host.jobs.idle, timeout=240_000)


@pytest.fixture
def analysed(host, wait_for_jobs):
    """The host, once the analysis and every job that follows it have ended."""
    host.analyser.start(host.workspace)
    wait_for_jobs()
    assert host.workspace.analysis is not None, host.analyser.problem
    return host


@pytest.fixture
def dialog(empty_window, qtbot):
    """Gives the dialog that is open, with the keyboard in it."""

    def find():
        QApplication.processEvents()
        [found] = [child for child in empty_window.findChildren(QDialog) if child.isVisible()]
        found.activateWindow()
        qtbot.waitUntil(found.isActiveWindow)
        return found

    return find


@pytest.fixture
def press(empty_window):
    """Press keys, such as "Shift+Right", on whichever widget has the focus."""

    def press(*keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            target = QApplication.focusWidget() or empty_window.focusWidget() or empty_window
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())

    return press
