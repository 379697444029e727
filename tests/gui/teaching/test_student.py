"""A student's way through the window."""

import csv
from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

from sleepreview.domain.montage import Pane
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.gui.shell.start_page import Card
from sleepreview.gui.views.pages import pages_of
from sleepreview.workspace.teaching.choosing import waves_at


def drag_over(host, wave, role):
    view = pages_of(host).views[Pane.MAIN]
    y = view.frame.row([shown.row.role for shown in view.rows].index(role)).center().y()
    start, stop = (
        QPoint(round(view.frame.time.x(t)), round(y)) for t in (wave.onset_s, wave.end_s)
    )
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(view, stop)
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=stop)


def assert_nothing_shows(host):
    scene = pages_of(host).views[Pane.MAIN].scene
    assert (list(scene.events), scene.slow_waves_s, list(scene.tracks)) == ([], 0, [])
    assert {mark.stage for mark in scene.epochs} == {Stage.UNSCORED}
    assert host.window.header.widget.text().split(" · ")[2:] == ["simulated"]
    assert not host.window.top.isVisible()


def test_a_student_takes_a_lesson_and_practises_twenty_epochs(
    empty_window, press, dialog, until, save_as
):
    host = empty_window.host
    [card] = [c for c in empty_window.findChildren(Card) if c.accessibleName() == "Learn the rules"]
    card.setFocus()
    press("Return")
    until(lambda: empty_window.findChildren(QDialog))
    lessons = dialog()
    press("Down", "Down", "N")
    assert lessons.lesson.title == "Stage N2"
    assert lessons.place.text().startswith("Example 2 of")
    assert lessons.place.text().endswith("simulated")
    assert "k_complex" in {event.kind for event in lessons.view.scene.events}
    press("O")
    assert not lessons.view.scene.events

    press("Return")
    empty_window.activateWindow()
    until(lambda: host.night and host.pane_widget("practice").round)
    pane, workspace = host.pane_widget("practice"), host.workspace
    round_, reference = pane.round, pane.round.reference
    with workspace.unconcealed():
        scoring, steps = workspace.scorings.active, len(workspace.history.entries)
    while task := round_.task:
        assert workspace.cursor.index == task.index
        assert_nothing_shows(host)
        truth = reference.hypnogram[task.index]
        if task.kind:
            waves = waves_at(reference, task.kind, task.index)
            page = workspace.cursor.page
            wave = next(w for w in waves if page.start_s <= w.onset_s and w.end_s <= page.stop_s)
            drag_over(host, wave, Role.CHIN)
            press("Return")
            assert round_.outcome is None
            drag_over(host, wave, Role.EEG_CENTRAL)
            press("Return")
            assert round_.outcome.right
        elif round_.staged:
            press(truth[-1])
            assert pane.question.reasons.text().startswith(f"{truth} Right")
        else:
            press("W" if truth is Stage.N3 else "3")
            assert f"{truth} is the answer" in pane.question.reasons.text()
            assert "Why the rules do not give" in pane.question.reasons.text()
        press("Return")

    assert pane.progress.news.text() == "19 of 20 epochs right"
    assert_nothing_shows(host)
    path = save_as("results.csv")
    pane.progress.export()
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["right"] for row in rows] == ["0"] + ["1"] * 23
    press("Ctrl+T")
    assert workspace.scorings.active is scoring
    assert len(workspace.history.entries) == steps
    assert empty_window.top.isVisible()
    assert not pane.isVisible()

    path = workspace.recording.path
    assert host.close_night()
    assert host.open_night(path)
    assert host.show_pane("practice").progress.total.text().startswith("95% right of 20")


def test_an_answer_is_for_the_page_in_view_and_uncovers_only_that_page(staged, press, until):
    workspace = staged.workspace
    workspace.cursor.go_to(12)
    press("Ctrl+T")
    pane = staged.pane_widget("practice")
    pane.start(pane.progress.plan(in_order=True))
    press("Return", "Left", "2", "Delete", "Q", "Ctrl+Z")
    assert (pane.round.answers, workspace.cursor.index) == ([], 12)
    press("2")
    until(lambda: "What would make it N2?" in pane.question.reasons.text())
    assert "slow_wave" in workspace.events.all.kinds
    assert all(event.onset_s < 390 and event.end_s > 345 for event in workspace.events.all)
    press("Return")
    assert (workspace.cursor.index, len(workspace.events.all)) == (13, 0)


def test_under_another_method_it_says_what_it_needs_and_then_starts(staged, press, until):
    workspace = staged.workspace
    workspace.set_analysis(replace(workspace.analysis, method="combined"))
    press("Ctrl+T", "Return")
    pane = staged.pane_widget("practice")
    assert (pane.round, pane.notice.isVisible()) == (None, True)
    assert "needs the night staged by the AASM rules" in pane.notice.text.text()
    staged.actions.trigger("analysis.method.rules")
    until(lambda: pane.round)
    assert not pane.notice.isVisible()


def test_closing_the_night_in_practice_gives_the_window_back(staged, night_files, press):
    press("Ctrl+T", "Return", "Ctrl+W")
    assert staged.open_night(night_files[0])
    assert staged.window.top.isVisible()
    assert staged.window.panes.is_open("queue")
    assert pages_of(staged).viewing.breathing_shown
    press("2")
    assert staged.workspace.hypnogram[0] is Stage.N2
