"""A night's whole way through the window: first with a technician, then with a clinician."""

import gc
import weakref
from dataclasses import replace

import pytest
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QMenu, QToolButton

from sleepreview.domain.events import Events, Kind
from sleepreview.domain.stage import Stage
from sleepreview.formats.scoring import read_scoring, write_scoring
from sleepreview.gui.jobs import Lane
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.workspace import Workspace
from tests.reports.conftest import no_figures as no_figures
from tests.reports.pdfs import text_of

AWAKE, LIGHT, DEEP = 1, 7, 13


@pytest.fixture
def vendor_files(night_files):
    """The scoring is an XML export, which calls one epoch of wake N3 and one of N3 wake."""
    recording, truth = night_files
    scoring = read_scoring(truth)
    slipped = scoring.hypnogram.with_stages({AWAKE: Stage.N3, DEEP: Stage.W})
    write_scoring(
        replace(scoring, hypnogram=slipped, events=Events()),
        exported := truth.with_name("lab.xml"),
    )
    return recording, exported


@pytest.fixture
def host(empty_window):
    """As on a first start, but for the arousal detector, which takes seconds to load."""
    empty_window.host.analyser.automatic = True
    empty_window.host.actions.trigger("arousals.automatic")
    return empty_window.host


@pytest.fixture
def choose_file(monkeypatch):
    def choose(path):
        for asking in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, asking, lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))

    return choose


@pytest.fixture
def back_to_window(empty_window, qtbot):
    def turn():
        empty_window.activateWindow()
        qtbot.waitUntil(empty_window.isActiveWindow)

    return turn


def type_in(text):
    QTest.keyClicks(QApplication.focusWidget(), text)


def words_in(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel))


def test_a_technician_reviews_a_vendors_scoring_signs_off_and_exports(
    host, vendor_files, night_files, choose_file, press, dialog, back_to_window, wait_for_jobs
):
    recording, vendor_scoring = vendor_files
    original = vendor_scoring.read_bytes()
    choose_file(recording)
    press("Ctrl+O")
    choose_file(vendor_scoring)
    press("Ctrl+I")
    wait_for_jobs()
    dialog()
    press("Return")
    back_to_window()
    wait_for_jobs()

    workspace, listing = host.workspace, checks_of(host.workspace).list
    assert {AWAKE, DEEP} <= listing.entries.keys()
    press("N")
    for _ in range(workspace.cursor.count):
        if waiting := listing.entries.keys() - listing.reviewed:
            assert workspace.cursor.index in waiting
            press("Return" if workspace.cursor.index in (AWAKE, DEEP) else "Space")
    assert listing.entries.keys() <= listing.reviewed

    press("Home", *["Right"] * LIGHT)
    spindle = workspace.events.all.overlapping(*workspace.cursor.page).of_kind(Kind.SPINDLE)[0]
    for _ in workspace.events.all.overlapping(*workspace.cursor.page):
        if workspace.events.selected != spindle:
            press("]")
    press("Ctrl+Shift+Right")
    longer = workspace.analysis.events.get(spindle.id)
    assert longer.duration_s == pytest.approx(spindle.duration_s + 0.1, abs=0.002)
    assert spindle.properties and not longer.properties
    press("X")
    assert workspace.analysis.events.get(spindle.id) is None

    host.actions.trigger("scoring.sign")
    assert "not reviewed" not in words_in(dialog())
    type_in("Tech")
    press("Return")
    back_to_window()
    assert "Signed off by Tech" in words_in(host.status_bar)
    choose_file(exported := recording.with_name("final.csv"))
    press("Ctrl+E")
    assert read_scoring(exported).hypnogram == read_scoring(night_files[1]).hypnogram
    assert vendor_scoring.read_bytes() == original


def test_a_clinician_inspects_the_flags_asks_why_and_prints_the_report(
    host, vendor_files, choose_file, press, qtbot, wait_for_jobs, no_figures
):
    recording, vendor_scoring = vendor_files
    earlier = Workspace.open(recording, user="Tech")
    earlier.scorings.add_imported(read_scoring(vendor_scoring))
    earlier.edit.set_stages({DEEP: Stage.N3})
    earlier.scorings.sign_off()
    earlier.close()

    choose_file(recording)
    press("Ctrl+O")
    wait_for_jobs()
    workspace = host.workspace
    assert "Signed off by Tech" in words_in(host.status_bar)
    press("N")
    assert workspace.cursor.index == AWAKE and workspace.layers.markers_at(AWAKE)
    qtbot.waitUntil(lambda: "Why not N3" in [x.text for x in host.pane_widget("why").view.lines])
    press("Y")
    assert workspace.events.highlighted

    press("/")
    type_in("why is it flagged?")
    press("Return")
    wait_for_jobs()
    assert "suggests W" in host.pane_widget("chat").transcript.toPlainText()
    press("Esc")

    choose_file(report := recording.with_name("report.pdf"))
    press("Ctrl+P")
    wait_for_jobs()
    assert "W → N3" in text_of(report) and "Signed off" in text_of(report)
    assert workspace.scorings.active.signature.intact

    for menu in host.window.findChildren(QMenu):
        menu.aboutToShow.emit()
    closed = weakref.ref(workspace)
    del workspace
    press("Ctrl+W")
    wait_for_jobs()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert closed() is None


def test_a_report_need_not_wait_for_a_long_job(
    window, choose_file, press, qtbot, wait_for_jobs, tmp_path, no_figures
):
    slow = window.host.jobs.start("Slow", lambda p: p.stop.wait(), print, lane=Lane.STAGING)
    choose_file(report := tmp_path / "report.pdf")
    press("Ctrl+P")
    assert "when the analysis has ended" in window.banners.texts["report"]
    buttons = window.banners.findChildren(QToolButton)
    next(button for button in buttons if button.text().startswith("Save it now")).click()
    qtbot.waitUntil(lambda: "is saved" in window.banners.texts.get("report", ""), timeout=120_000)
    slow.cancel()
    wait_for_jobs()
    assert "Total sleep time" in text_of(report)


def test_every_action_is_in_a_menu(window):
    menus = window.findChildren(QMenu)
    listed = {item for menu in menus for item in menu.actions()}
    actions = window.host.actions
    assert [a.id for a in actions if actions.item(a.id) not in listed] == []
