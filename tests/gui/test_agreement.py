import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def pane(host, workspace):
    """Three more scorers, most of whom call epochs 7 and 9 N3."""
    for name, indices in (("<b>Ann", (6, 8)), ("=Bo", (6, 8)), ("Cy", (6, 19))):
        hypnogram = workspace.hypnogram.with_stages(dict.fromkeys(indices, Stage.N3))
        workspace.scorings.add_imported(Scoring(name, hypnogram), activate=False)
    return host.show_pane("agreement")


def choose(box, text):
    box.activated.emit(box.findText(text))


def click_cell(table, row, column):
    middle = table.visualItemRect(table.item(row, column)).center()
    QTest.mouseClick(table.viewport(), LEFT, pos=middle)


def test_one_scoring_is_told_what_is_missing(host):
    pane = host.show_pane("agreement")
    assert "Import another scoring" in pane.notice.text()
    assert not pane.content.isVisible()


def test_it_starts_against_the_majority_and_follows_edits(pane, workspace, qtbot):
    assert pane.reference.currentText() == "Majority of the other 3"
    assert pane.headline.text().startswith("90.0% agree")
    assert pane.figures.confusion.rows[4] == ("N3", "0", "0", "2", "4", "0", "66.7%")
    workspace.cursor.go_to(8)
    assert pane.epoch.text() == "Epoch 9: N2, against N3 ×2, N2 ×1"
    workspace.edit.score(Stage.N3)
    qtbot.waitUntil(lambda: pane.headline.text().startswith("95.0% agree"))


def test_either_side_and_the_cropping_can_be_chosen(pane):
    choose(pane.scored, "<b>Ann")
    choose(pane.reference, "=Bo")
    pane.crop.setChecked(True)
    assert pane.headline.text() == "100.0% agree, κ 1.00, 17 epochs"
    click_cell(pane.figures.scorers, 4, 0)
    assert pane.scored.currentText() == "Cy"
    assert pane.reference.currentText().startswith("Majority")


def test_a_count_leads_round_its_epochs(pane, workspace):
    visited = []
    for _ in range(3):
        click_cell(pane.figures.confusion, 4, 3)
        visited.append(workspace.cursor.index)
    assert visited == [6, 8, 6]


def test_a_click_on_the_hypnograms_goes_there(pane, workspace):
    x = pane.hypnograms.time.x(14.5 * EPOCH_S)
    QTest.mouseClick(pane.hypnograms, LEFT, pos=QPoint(round(x), 30))
    assert workspace.cursor.index == 14


def test_enter_takes_the_majority_s_stage_and_goes_on(pane, workspace, press):
    pane.next.click()
    press("Return")
    assert (workspace.hypnogram[6], workspace.cursor.index) == ("N3", 8)


def test_the_copied_tables_hold_no_formula(pane):
    pane.figures.copy()
    assert "\n'=Bo\t20\t" in QGuiApplication.clipboard().text()


def test_practice_hides_it_at_once(pane, workspace):
    workspace.conceal(lambda *_: None)
    assert not pane.content.isVisible()
    assert pane.notice.text() == "Hidden during practice."
    workspace.reveal()
    assert pane.content.isVisible()


def test_a_lone_scoring_is_compared_with_the_method(analysed, workspace):
    pane = analysed.show_pane("agreement")
    assert pane.reference.currentText() == "AASM rules"
    share = 1 - len(workspace.disagreements) / 20
    assert pane.headline.text().startswith(f"{share:.1%} agree")
