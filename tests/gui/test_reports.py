from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from benchmarks.cohort import write_table
from sleepreview.domain.stage import Stage
from sleepreview.gui.cohort.dialog import CohortDialog
from tests.reports.conftest import no_figures as no_figures
from tests.reports.pdfs import text_of


def test_the_report_shows_the_edit_just_made(
    host, wait_for_jobs, monkeypatch, tmp_path, no_figures
):
    path = tmp_path / "report.pdf"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    host.workspace.edit.set_stages({0: Stage.N2})
    host.actions.trigger("report.save")
    wait_for_jobs()
    text = text_of(path)
    assert "W → N2" in text and "Total sleep time 9.0 min" in text and "night.edf" not in text
    assert "[HR] Awake > NREM" in text and "no signal for heart rate" not in text
    host.actions.trigger("report.identified")
    wait_for_jobs()
    assert "night.edf" in text_of(path)


def run_on(window, source, wait_for_jobs):
    window.host.actions.trigger("cohort.open")
    dialog = window.findChild(CohortDialog)
    dialog.form.source.setText(str(source))
    dialog.form.detect.setChecked(False)
    dialog.start.click()
    wait_for_jobs()
    return dialog


def choose_first_row(view):
    view.setCurrentIndex(view.model().index(0, 0))
    view.activated.emit(view.currentIndex())


def test_a_row_opens_its_recording(empty_window, night_files, wait_for_jobs, no_figures):
    dialog = run_on(empty_window, night_files[0].parent, wait_for_jobs)
    assert dialog.status.text().startswith("Nights: 1.")
    choose_first_row(dialog.tabs.widget(0))
    workspace = empty_window.host.workspace
    assert workspace.recording.path == night_files[0]
    assert workspace.hypnogram.scored().all() and not dialog.isVisible()


def test_a_sorted_row_of_a_table_opens_its_night(empty_window, tmp_path, wait_for_jobs, no_figures):
    write_table(table := tmp_path / "epochs.csv", 11, epochs=60)
    dialog = run_on(empty_window, table, wait_for_jobs)
    nights = dialog.tabs.widget(0)
    nights.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    choose_first_row(nights)
    stages = [line.split(",")[1] for line in table.read_text("utf-8").splitlines()[-60:]]
    workspace = empty_window.host.workspace
    assert list(workspace.hypnogram) == stages
    assert workspace.recording.path.is_relative_to(tmp_path / "epochs-results" / "nights" / "11")
    assert workspace.recording.channel("Heart rate").role == "pulse"


def test_bad_input_is_told_in_the_dialog(empty_window, tmp_path, wait_for_jobs):
    dialog = run_on(empty_window, tmp_path / "gone.csv", wait_for_jobs)
    assert "does not exist" in dialog.status.text()
    assert dialog.start.text() == "Run" and dialog.form.isEnabled()
