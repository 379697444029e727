import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMenu

from sleepreview.domain.stage import Stage
from sleepreview.gui.checks.choice import ConditionsChoice
from sleepreview.workspace.checks import checks_of


@pytest.fixture
def slipped(analysed, wait_for_jobs):
    """The second epoch, which is wake, is scored N3."""
    workspace = analysed.workspace
    workspace.scorings.add_proposal("slipped", workspace.hypnogram.with_stages({1: Stage.N3}))
    wait_for_jobs()
    return analysed


def test_the_queue_is_worked_with_keys_and_clicks(slipped, press, wait_for_jobs, qtbot):
    pane, workspace = slipped.show_pane("queue"), slipped.workspace
    press("N")
    assert pane.title.text() == "Epoch 2: N3, or W?"
    assert "The rules give W" in pane.reasons.text()
    press("Return")
    wait_for_jobs()
    assert workspace.hypnogram[1] is Stage.W
    assert pane.progress.text().startswith("1 of ")
    workspace.cursor.go_to(15)
    first = pane.view.visualRect(pane.view.model().index(0)).center()
    qtbot.mouseClick(pane.view.viewport(), Qt.MouseButton.LeftButton, pos=first)
    assert pane.title.text() == "Epoch 2: N3 changed to W"
    pane.more.click()
    assert pane.progress.text() == "1 of 20 reviewed"


def test_a_flag_is_dismissed_with_a_note(slipped, press, dialog):
    pane, workspace = slipped.show_pane("flags"), slipped.workspace
    workspace.cursor.go_to(1)
    assert workspace.layers.markers_at(1)
    press("D")
    asking = dialog()
    asking.setTextValue("<b>nurse</b>")
    asking.accept()
    assert not workspace.layers.markers_at(1)
    assert "dismissed: <b>nurse</b>" in pane.list.currentItem().text()
    pane.reopen.click()
    assert workspace.layers.markers_at(1)


def test_the_panes_are_blank_in_practice(slipped):
    queue, flags, conditions = map(slipped.show_pane, ("queue", "flags", "conditions"))
    assert "testable conditions are met" in conditions.toPlainText()
    slipped.workspace.conceal(lambda *_: None)
    assert not any((queue.view.model().rowCount(), flags.list.count(), conditions.toPlainText()))
    assert not any((queue.progress.text(), queue.reasons.text(), queue.title.text()))


def test_an_edited_copy_of_the_conditions_is_used(host, wait_for_jobs, monkeypatch, tmp_path):
    def choose(text):
        [menu] = [m for m in host.window.findChildren(QMenu) if m.title() == "Conditions"]
        menu.aboutToShow.emit()
        next(item for item in menu.actions() if item.text() == text).trigger()
        wait_for_jobs()

    path = tmp_path / "mine.toml"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    choose("Save a copy to edit…")
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace("trend_share = 0.5", "trend_share = 0.7"), encoding="utf-8")
    choose("Read the file again")
    assert checks_of(host.workspace).conditions.trend_share == 0.7
    path.write_text("broken", encoding="utf-8")
    assert ConditionsChoice(host).conditions.trend_share == 0.5
