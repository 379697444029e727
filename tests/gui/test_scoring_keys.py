import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from sleepreview.domain.stage import Stage
from sleepreview.gui.host import Pane
from sleepreview.gui.key_router import _DIGIT_ROW, key_spellings
from sleepreview.gui.widgets import small_button
from sleepreview.workspace.jumps import JumpFilter


def test_a_night_is_scored_from_nothing_with_keys_alone(empty_window, night_files, press):
    empty_window.host.open_night(night_files[0])
    workspace = empty_window.host.workspace
    press("W", "L", "0", "1", *["Shift+Right"] * 4, "2", "3", "3", "R", "5")
    press("Shift+End", "W", "Left", "Shift+L", "Q", "End", "Delete")
    scoring = workspace.scorings.active
    assert " ".join(scoring.hypnogram) == "W W N1 N2 N2 N2 N2 N2 N3 N3 R R W W W W W W W ?"
    assert (scoring.lights_off_s, scoring.lights_on_s, set(scoring.unsure)) == (30, 570, {18})


def test_undo_and_redo_go_back_to_the_epoch(host, workspace, press):
    press("3", "End", "Ctrl+Z")
    assert (workspace.hypnogram[0], workspace.cursor.index) == (Stage.W, 0)
    assert host.status_bar.message.text() == "Undone: Epoch 1: W → N3"
    press("Ctrl+Shift+Z")
    assert workspace.hypnogram[0] is Stage.N3


def test_the_header_tells_the_epoch_its_stage_and_its_marks(window, workspace, press, dialog):
    press("Right", "Q", "L", "C")
    QTest.keyClicks(dialog().focusWidget(), "w 2 <b>")
    press("Return")
    header = window.header.widget.text()
    assert header.startswith("Epoch 2 of 20 · ")
    assert header.endswith("scored W · not analysed · simulated · unsure · lights off · “w 2 <b>”")
    assert workspace.cursor.index == 1


def test_go_to_stays_open_until_the_place_exists(workspace, press, dialog):
    press("G")
    asking = dialog()
    press("9", "9", "Return")
    assert "from 1 to 20" in asking.hint.text()
    press("1", "2", "Return")
    assert (workspace.cursor.index, asking.isVisible()) == (11, False)
    press("G")
    QTest.keyClicks(dialog().field, "4 - +0:05")
    press("Return")
    assert workspace.cursor.selection == range(3, 11)


def test_jumps_follow_the_chosen_filter(host, workspace, press):
    workspace.jumps.choose("transition")
    press("N", "N", "N", "P")
    assert workspace.cursor.index == 5
    press("End", "N")
    assert "no more after" in host.status_bar.message.text()


def test_jumps_look_for_unscored_epochs_until_there_is_a_scoring(empty_window, night_files):
    host, (recording, scoring) = empty_window.host, night_files
    host.open_night(recording)
    assert host.workspace.jumps.current.id == "unscored"
    scoring.write_text(scoring.read_text("utf-8").replace(",W", ",?", 1), "utf-8")
    host.open_night(recording, [scoring])
    assert host.workspace.hypnogram[0] is Stage.UNSCORED
    assert host.workspace.jumps.current.id != "unscored"


def test_a_queue_takes_over_the_jump_keys(workspace, press):
    reviewed = []
    queue = JumpFilter("q", "Queue", lambda: [9, 2, 14], True, lambda _: Stage.R, reviewed.append)
    workspace.jumps.register(queue)
    workspace.jumps.choose("q")
    press("N", "Return", "Space")
    assert (reviewed, workspace.cursor.index) == ([9, 2], 14)
    assert (workspace.hypnogram[9], workspace.hypnogram[2]) == (Stage.R, Stage.W)


def _focused_in_a_pane(host, widget):
    host.add_pane(Pane("test", "Test", lambda _: widget))
    host.show_pane("test").setFocus()
    return widget


@pytest.mark.parametrize("kind", [QLineEdit, QPlainTextEdit])
def test_typing_in_a_text_field_never_scores(host, workspace, press, kind):
    workspace.edit.score(Stage.R, advance=False)
    _focused_in_a_pane(host, kind())
    steps = len(workspace.history.entries)
    press("W", "2", "Space", "Delete", "Return", "PgDown", "Q", "Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert (len(workspace.history.entries), workspace.cursor.index) == (steps, 0)
    press("Esc", "2")
    assert workspace.hypnogram[0] is Stage.N2


def test_enter_does_not_score_when_its_field_gives_up_the_focus(host, workspace, press):
    workspace.jumps.register(JumpFilter("q", "Queue", list, suggest=lambda _: Stage.R))
    workspace.jumps.choose("q")
    field = _focused_in_a_pane(host, QLineEdit())
    field.returnPressed.connect(host.window.setFocus)
    press("Return")
    assert workspace.hypnogram[0] is Stage.W
    press("Return")
    assert workspace.hypnogram[0] is Stage.R


def test_space_presses_a_button_that_was_tabbed_to(host, workspace, press):
    pressed = []
    _focused_in_a_pane(host, small_button("Go", lambda: pressed.append(True)))
    press("Space", "3")
    assert pressed and workspace.hypnogram[0] is Stage.N3


@pytest.mark.parametrize(
    ("key", "held", "place", "text", "meant"),
    [
        (Qt.Key.Key_Eacute, Qt.KeyboardModifier.NoModifier, _DIGIT_ROW[1], "é", "2"),
        (Qt.Key.Key_2, Qt.KeyboardModifier.ShiftModifier, _DIGIT_ROW[1], "2", "2"),
        (Qt.Key.Key_3, Qt.KeyboardModifier.KeypadModifier, 0, "3", "3"),
        (Qt.Key.Key_Enter, Qt.KeyboardModifier.KeypadModifier, 0, "\r", "Return"),
        (Qt.Key.Key_Question, Qt.KeyboardModifier.ShiftModifier, 0, "?", "?"),
    ],
)
def test_other_layouts_and_the_keypad_give_the_same_keys(qapp, key, held, place, text, meant):
    event = QKeyEvent(QEvent.Type.KeyPress, key, held, place, place, 0, text)
    assert key_spellings(event)[0] == meant


def test_a_second_window_on_the_night_cannot_score(window, make_window, night_files):
    second = make_window()
    second.host.open_night(night_files[0])
    QTest.keyClick(second, "3")
    assert second.host.workspace.hypnogram[0] is Stage.W
    assert "read-only" in second.host.status_bar.message.text()
