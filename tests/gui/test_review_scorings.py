"""Scorings, history and sign-off, through the window."""

from PySide6.QtWidgets import QApplication, QLabel, QMessageBox, QToolButton

from sleepreview.domain.stage import Stage
from sleepreview.gui.review.form_dialog import FormDialog


def button(parent, text):
    QApplication.processEvents()
    buttons = parent.findChildren(QToolButton)
    return next(found for found in buttons if found.text().startswith(text) and found.isVisible())


def scoring_menu(window):
    menu = button(window, "Scoring:").menu()
    menu.aboutToShow.emit()
    return {item.text(): item for item in menu.actions()}


def fill_in(window, entry, *texts):
    scoring_menu(window)[entry].trigger()
    [dialog] = [d for d in window.findChildren(FormDialog) if d.isVisible()]
    said = " ".join(label.text() for label in dialog.findChildren(QLabel))
    for field, text in zip(dialog.fields, texts, strict=False):
        field.setText(text)
    dialog.button.click()
    return said


def status(window):
    return [label.text() for label in window.statusBar().findChildren(QLabel) if label.isVisible()]


def test_scorings_are_started_named_and_switched_and_the_original_stays(
    window, host, workspace, press, night_files
):
    original = workspace.hypnogram
    fill_in(window, "Who is scoring…", "A & B")
    press("R")
    assert "night-scoring stays as it was" in host.status_bar.message.text()
    fill_in(window, "Rename this scoring…", "Draft", "Tech")
    fill_in(window, "Copy this scoring…", "Final")
    fill_in(window, "New scoring from nothing…")
    assert button(window, "Scoring:").text() == "Scoring: Scored by A && B"
    assert not workspace.hypnogram.scored().any()
    assert list(scoring_menu(window))[:4] == [
        "night-scoring  –  imported original",
        "Draft  –  by Tech",
        "Final  –  by A && B",
        "Scored by A && B",
    ]
    scoring_menu(window)["night-scoring  –  imported original"].trigger()
    scoring_menu(window)["Remove this scoring…"].trigger()
    assert "so it stays" in window.findChild(QMessageBox).text()
    assert workspace.hypnogram == original
    host.close_night()
    host.open_night(night_files[0])
    assert (host.workspace.user, host.workspace.hypnogram) == ("A & B", original)


def test_a_scoring_starts_from_the_methods_stages_once_there_are_any(window, workspace, request):
    entry = "New scoring from the method's stages"
    assert not scoring_menu(window)[entry].isEnabled()
    request.getfixturevalue("analysed")
    scoring_menu(window)[entry].trigger()
    assert workspace.scorings.active.kind == "proposed"
    assert workspace.hypnogram == workspace.analysis.staging.hypnogram
    assert "still as the method proposed" in fill_in(window, "Sign off…")


def test_the_history_returns_to_any_step_after_a_restart(host, press, night_files):
    press("R", "3", "2")
    host.close_night()
    host.open_night(night_files[0])
    pane, workspace = host.show_pane("history"), host.workspace
    assert [pane.steps.index(row).data() for row in range(pane.steps.rowCount())] == [
        "Epoch 3: W → N2",
        "Epoch 2: W → N3",
        "Epoch 1: W → R",
        "Imported night-scoring",
        "The start",
    ]
    assert not pane.back.isEnabled()
    pane.list.setCurrentIndex(pane.steps.index(2))
    assert workspace.cursor.index == 0
    pane.back.click()
    assert workspace.hypnogram.stages[:3] == ("R", "W", "W")
    assert pane.steps.index(0).data() == "Returned to step 2"
    press("Ctrl+Z", "Ctrl+Z")
    assert workspace.hypnogram.stages[:3] == ("R", "N3", "W")


def test_an_edit_after_sign_off_is_told_and_can_be_taken_back(window, workspace, press):
    press("Q")
    assert "1 epoch marked unsure" in fill_in(window, "Sign off…", "Dr <b>X</b>")
    assert any(text.startswith("✓ Signed off by Dr <b>X</b>") for text in status(window))
    workspace.edit.score(Stage.R)
    workspace.edit.score(Stage.R)
    assert "Edited since sign-off" in status(window)
    button(window.banners, "Back to what was signed").click()
    assert workspace.scorings.active.signature.intact
    assert not window.banners.texts


def test_practice_gives_nothing_away(window, host, workspace):
    pane = host.show_pane("history")
    workspace.conceal(lambda *_: None)
    host.actions.refresh()
    for action_id in ("scoring.copy", "scoring.sign", "export.csv", "import.scoring"):
        assert not host.actions.item(action_id).isEnabled()
    assert (pane.steps.rowCount(), next(iter(scoring_menu(window)))) == (0, "Practice")
