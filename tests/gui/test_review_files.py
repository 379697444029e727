"""Import, export and storage trouble, through the window."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QToolButton

from sleepreview.domain.events import Event, Events
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import WRITABLE, read_scoring
from sleepreview.gui.features import storage
from sleepreview.gui.review.import_dialog import ImportDialog
from sleepreview.review import database
from sleepreview.workspace.workspace import Workspace
from tests.platforms import needs_posix


def click(window, text):
    QApplication.processEvents()
    buttons = window.banners.findChildren(QToolButton)
    next(b for b in buttons if b.text() == text and b.isVisible()).click()


def banners(window):
    return " ".join(window.banners.texts.values())


def error(window):
    [box] = [box for box in window.findChildren(QMessageBox) if box.isVisible()]
    box.accept()
    return box.text()


@pytest.fixture
def save_as(monkeypatch):
    """Answer the file dialog with a path, or with what it suggests. Gives its suggestions."""

    def save_as(path=None):
        suggested = []

        def answer(_parent, _title, name, _kinds):
            suggested.append(name)
            return str(path or name), ""

        monkeypatch.setattr(QFileDialog, "getSaveFileName", answer)
        return suggested

    return save_as


@pytest.fixture
def preview(host, tmp_path, wait_for_jobs):
    def preview(text, name="other.txt"):
        (tmp_path / name).write_text(text, "utf-8")
        host.open_files([tmp_path / name])
        wait_for_jobs()
        return next((d for d in host.window.findChildren(ImportDialog) if d.isVisible()), None)

    return preview


def test_codes_and_start_are_corrected_before_anything_is_imported(
    workspace, preview, wait_for_jobs
):
    dialog = preview("0\n0\n1\n2\n2\n3\n4\n4\n")
    assert dialog.picture.hypnograms["This file"].stages[:8:2] == ("W", "N1", "N2", "R")
    assert "does not say what its numbers mean" in dialog.notes.text()
    assert "--" not in dialog.notes.text()
    box = dialog.table.boxes["4"]
    box.setCurrentText("N3")
    box.activated.emit(box.currentIndex())
    dialog.offset.setValue(60)
    assert not dialog.button.isEnabled()
    wait_for_jobs()
    assert "from epoch 3" in dialog.summary.text()
    assert len(workspace.scorings.all) == 1
    dialog.name.setText("Second reader")
    dialog.button.click()
    assert workspace.scorings.active.name == "Second reader"
    assert " ".join(workspace.hypnogram.stages[:11]) == "? ? W W N1 N2 N2 N3 N3 N3 ?"


def test_an_unknown_label_must_be_given_a_stage(workspace, preview, wait_for_jobs):
    dialog = preview("W\nW\nN1\nN2\nN2\nN2\ndeep-ish\nR\n")
    assert not dialog.button.isEnabled()
    assert "deep-ish" in dialog.problem.text()
    box = dialog.table.boxes["deep-ish"]
    box.setCurrentText("N3")
    box.activated.emit(box.currentIndex())
    wait_for_jobs()
    assert dialog.button.isEnabled()
    dialog.reject()
    assert len(workspace.scorings.all) == 1


def test_an_implausible_numbering_is_held_back_until_it_is_chosen(
    real_data, workspace, preview, wait_for_jobs
):
    dialog = preview((real_data / "formats/scorings/dublin-digits.txt").read_text("utf-8"))
    assert not dialog.button.isEnabled()
    dialog.insist.click()
    wait_for_jobs()
    assert dialog.button.isEnabled()
    dialog.numbering.textActivated.emit("0 W, 1 R, 2–5 (Dublin)")
    wait_for_jobs()
    assert " ".join(dialog.table.codes.values()) == "W R N1 N2 N3 N3"
    dialog.reject()


def test_a_recordings_own_stages_are_offered(empty_window, tmp_path, wait_for_jobs):
    window, path = empty_window, tmp_path / "staged.edf"
    channel = Channel.of("C4-M1", np.sin(np.arange(6000)) * 30, rate_hz=100, role=Role.EEG_CENTRAL)
    stages = Events([Event("Sleep stage W", 0, 30), Event("Sleep stage N1", 30, 30)])
    write_recording(Recording(path, 60.0, (channel,), annotations=stages), path)
    window.host.open_night(path)
    click(window, "Import them…")
    wait_for_jobs()
    window.findChild(ImportDialog).button.click()
    assert (window.host.workspace.hypnogram.stages, banners(window)) == (("W", "N1"), "")


def test_a_file_of_events_joins_the_scoring_in_hand(workspace, preview):
    stages = workspace.hypnogram
    preview("onset_s,duration_s,kind\n100,5,arousal\n", "events.csv").button.click()
    assert workspace.hypnogram == stages
    assert ("arousal", 100) in [(e.kind, e.onset_s) for e in workspace.scorings.active.events]


def test_a_file_that_is_no_scoring_is_refused_with_its_cause(window, preview):
    assert preview("") is None
    assert "other.txt" in error(window)


def test_every_format_is_exported_beside_the_night_and_reads_back(
    window, host, workspace, press, save_as, night_files
):
    before = [path.read_bytes() for path in night_files]
    suggested = save_as()
    press("Ctrl+E")
    assert suggested[0].endswith("night-scoring-2.csv")
    press("R")
    workspace.edit.comment("=1+1", 0)
    workspace.events.add("arousal", 100.0, 5.0)
    for to in WRITABLE:
        host.actions.trigger(f"export.{to}")
        scoring = read_scoring(suggested[-1], recording=workspace.recording)
        assert scoring.hypnogram == workspace.hypnogram
        has_event = 100.0 in scoring.events.of_kind("arousal").onset_s
        assert has_event != ("holds only the stages" in banners(window))
    click(window, "Export the events too…")
    assert 100.0 in read_scoring(suggested[-1]).events.onset_s
    for name, text in (("history", "Epoch 1: W → R"), ("remarks", "1,0,R,,'=1+1")):
        host.actions.trigger(f"export.{name}")
        assert text in Path(suggested[-1]).read_text("utf-8-sig")
    assert [path.read_bytes() for path in night_files] == before


def test_with_nothing_scored_the_methods_stages_are_offered(analysed, save_as, monkeypatch):
    workspace, suggested = analysed.workspace, save_as()
    workspace.scorings.new("Empty")
    monkeypatch.setattr(analysed, "confirm", lambda question, _: "AASM rules" in question)
    analysed.actions.trigger("export.csv")
    assert read_scoring(suggested[0]).hypnogram == workspace.analysis.staging.hypnogram


def test_an_export_never_replaces_a_recording(window, press, save_as, night_files, tmp_path):
    for path in (night_files[0], shutil.copyfile(night_files[0], tmp_path / "another.edf")):
        size = path.stat().st_size
        save_as(path)
        window.host.actions.trigger("export.edf")
        assert "is a recording" in error(window)
        assert path.stat().st_size == size


def test_an_export_is_whole_or_not_at_all(window, host, save_as, tmp_path):
    resource = pytest.importorskip("resource")
    target = tmp_path / "out" / "night.xml"
    target.parent.mkdir()
    target.write_text("yesterday's")
    save_as(target)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        host.actions.trigger("export.nsrr")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "could not be written" in error(window)
    assert [path.read_text("utf-8") for path in target.parent.iterdir()] == ["yesterday's"]


@needs_posix
def test_a_lost_drive_is_told_at_once_and_saving_resumes_by_itself(
    empty_window, night_files, press, qtbot, tmp_path, monkeypatch
):
    monkeypatch.setattr(storage, "RETRY_MS", 10)
    window, folder = empty_window, night_files[0].parent
    window.host.open_night(night_files[0])
    away = folder.rename(tmp_path / "away")
    press("R")
    assert "no longer there. Your edits are safe on this computer" in banners(window)
    away.rename(folder)
    qtbot.waitUntil(lambda: not banners(window), timeout=60_000)
    assert len(database.read(folder / "night.edf.sleepreview").entries) == 1


@needs_posix
def test_closing_with_unsaved_edits_asks_and_offers_another_place(
    window, host, press, save_as, night_files, home, tmp_path, monkeypatch, qtbot
):
    night_files[0].parent.rename(tmp_path / "away")
    shutil.rmtree(home / "data")
    (home / "data").write_text("in the way")
    press("R")
    assert "exist only in this window" in banners(window)

    def closes_on_answer(text):
        def choose(box):
            next(b for b in box.buttons() if text in b.text()).click()

        monkeypatch.setattr(QMessageBox, "exec", choose)
        with qtbot.waitCallback(timeout=60_000) as closed:
            QTimer.singleShot(0, lambda: closed(host.close_night()))
        return closed.args[0]

    assert not closes_on_answer("Cancel")
    assert host.workspace.hypnogram[0] is Stage.R
    save_as(tmp_path / "rescued")
    assert closes_on_answer("Save elsewhere")
    assert database.read(tmp_path / "rescued.sleepreview").entries[-1].text == "Epoch 1: W → R"


@needs_posix
def test_a_window_with_no_one_at_it_closes_without_asking(host, press, night_files, tmp_path):
    night_files[0].parent.rename(tmp_path / "away")
    press("R")
    assert host.workspace.storage.in_trouble
    assert host.close_night()


def test_a_night_that_is_open_elsewhere_can_be_taken_over(empty_window, night_files, press):
    window, other = empty_window, Workspace.open(night_files[0])
    window.host.open_night(night_files[0])
    other.edit.score(Stage.W)
    press("R")
    assert "Read-only" in banners(window)
    assert "open in another window" in banners(window)
    other.close()
    click(window, "Try again")
    press("Right", "R")
    assert (banners(window), window.host.workspace.hypnogram.stages[:2]) == ("", ("W", "R"))


def test_the_review_of_a_night_whose_header_was_changed_can_be_brought_in(
    window, host, press, night_files, monkeypatch
):
    press("R")
    host.close_night()
    with night_files[0].open("r+b") as file:
        file.seek(8)
        file.write(b"P7 X X X")
    host.open_night(night_files[0])
    assert "is not the recording that was reviewed" in banners(window)
    assert not host.workspace.hypnogram.scored().any()
    monkeypatch.setattr(host, "confirm", lambda *_: True)
    click(window, "Bring in its scorings")
    assert (host.workspace.hypnogram.stages[:2], banners(window)) == (("R", "W"), "")
