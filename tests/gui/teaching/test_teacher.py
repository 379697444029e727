"""Exercises, the sandbox and the audit, from the window."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog

from sleepreview.domain.stage import Stage
from sleepreview.rules.profile import load_profile


def test_a_saved_exercise_opens_its_night_for_a_student(staged, press, dialog, until, save_as):
    path = save_as("night/week-1.toml")
    staged.workspace.cursor.go_to(12)
    press("T", "Home", "Shift+Right", "T", "Esc", "T")
    staged.actions.trigger("learn.save_exercise")
    form = dialog()
    assert form.fields[1].text() == "13, 1"
    form.fields[1].setText("13, 99")
    press("Return")
    form = dialog()
    assert (form.fields[1].text(), path.exists()) == ("13, 99", False)
    form.fields[1].setText("13, 1")
    press("Return")

    assert staged.close_night()
    staged.open_files([path])
    assert staged.workspace.concealed
    staged.window.activateWindow()
    until(lambda: staged.pane_widget("practice").round)
    press("3", "Return", "1", "Return")
    results = save_as("class.csv")
    staged.actions.trigger("learn.results")
    assert [
        line.split(",")[4:6] + line.split(",")[-3:]
        for line in results.read_text("utf-8").splitlines()[1:]
    ] == [
        ["Exercise", "13", "N3", "N3", "1"],
        ["Exercise", "1", "W", "N1", "0"],
    ]


def test_lessons_offer_the_open_night_except_in_practice(staged, press, dialog, until):
    for keys, sources in ((["Ctrl+L"], 2), (["Ctrl+T", "Ctrl+L"], 1)):
        staged.window.activateWindow()
        until(staged.window.isActiveWindow)
        press(*keys)
        until(lambda: any(d.isVisible() for d in staged.window.findChildren(QDialog)))
        lessons = dialog()
        assert lessons.source.count() == sources
        lessons.source.setCurrentIndex(sources - 1)
        assert (lessons.view.recording is staged.workspace.recording) is (sources == 2)
        press("Up", "N", "A", "Right", "Down", "Esc")


def test_the_sandbox_restages_saves_and_resets(staged, press, until, save_as):
    analysis = staged.workspace.analysis
    press("Ctrl+T", "Ctrl+T")
    staged.actions.trigger("learn.sandbox")
    pane = staged.pane_widget("sandbox")
    for share in (40, 60, 90):
        pane.slider.setValue(share)
    until(lambda: pane.tried.profile.limits.slow_wave_share == 0.9)
    assert "→" in pane.kappa.text()
    pane.changed.click()
    assert "Epoch 12: N3 → N2" in pane.epoch.text()
    assert staged.workspace.analysis is analysis
    path = save_as("strict.toml")
    pane.save.click()
    assert load_profile(path) == pane.tried.profile
    pane.reset.click()
    until(lambda: pane.tried is analysis)
    assert (pane.value.value(), pane.changed.text()) == (20, "No epoch changed")


def test_an_audit_is_blind_resumes_and_is_exported(staged, night_files, press, until, save_as):
    workspace = staged.workspace
    own = workspace.scorings.active.as_scoring(None)
    rules = workspace.analysis.staging.hypnogram
    workspace.scorings.remove(workspace.scorings.active.id)
    wrong = rules.with_stages({7: Stage.R, 12: Stage.R})
    workspace.scorings.add_imported(replace(own, name="other", hypnogram=wrong))
    pane = staged.show_pane("audit")
    pane.begin.click()
    press("Y")
    assert (pane.question.reasons.text(), len(workspace.events.all)) == ("", 0)
    press("1")
    assert pane.question.reasons.text().startswith("N1 by you\nR by the scorer")
    assert len(workspace.events.all)
    press("2", "Space", "Y", "Ctrl+Z", "N", "Space", "Ctrl+W")

    assert staged.open_night(night_files[0])
    staged.analyser.start(staged.workspace)
    until(lambda: staged.workspace.analysis)
    pane = staged.show_pane("audit")
    pane.begin.click()
    assert pane.asked.text().startswith("3 of 3.")
    press("N", "R", "Y", "Y", "Y", "2", "Return")
    pane.leave.click()
    assert not staged.workspace.concealed
    assert staged.workspace.hypnogram == wrong
    assert pane.state.text() == "Seed 1: 2 of 2 epochs done"
    path = save_as("audit.csv")
    pane.export.click()
    _, first, second = path.read_text("utf-8").splitlines()
    assert first.endswith(",N1,no,n/a,no")
    assert second.endswith(",R,yes,yes,yes")
