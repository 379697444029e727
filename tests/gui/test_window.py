import gc
import json
import shutil
import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox

from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.gui import crash_log
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Pane
from sleepreview.gui.jobs import Lane
from sleepreview.gui.responsiveness import kept_responsive
from sleepreview.gui.settings import Settings
from sleepreview.gui.shell.start_page import Card
from sleepreview.gui.theme import DARK, LIGHT, contrast


def test_dropped_files_open_and_the_start_page_lists_them(empty_window, night_files, qtbot):
    host, files = empty_window.host, QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(path)) for path in reversed(night_files)])
    nothing_held = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    empty_window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, files, *nothing_held))
    qtbot.waitUntil(lambda: host.night is not None)
    assert host.workspace.hypnogram[11] is Stage.N3
    host.workspace.cursor.go_to(7)
    host.close_night()
    [recent] = [c for c in empty_window.findChildren(Card) if c.accessibleName() == "night.edf"]
    recent.click()
    assert host.workspace.cursor.index == 7


def test_a_recording_of_several_files_is_not_taken_for_its_own_scoring(empty_window, tmp_path):
    times_s = range(0, 900, 15)
    files = {"heart_rate.csv": "time_s,bpm", "activity.csv": "time_s,counts"}
    for name, header in files.items():
        rows = "".join(f"{time_s},{60 + time_s % 7}\n" for time_s in times_s)
        (tmp_path / name).write_text(f"{header}\n{rows}", "utf-8")
    empty_window.host.open_files([tmp_path / name for name in files])
    assert len(empty_window.host.workspace.recording.files) == 2
    assert not empty_window.findChildren(QMessageBox)


def test_a_bad_file_is_named_and_the_open_night_stays(host, workspace, tmp_path, dialog):
    (bad := tmp_path / "notes.edf").write_text("not a recording")
    assert not host.open_night(bad)
    assert "notes.edf" in dialog().text()
    assert host.workspace is workspace


def test_theme_and_layout_are_remembered(host, make_window, night_files):
    for action in ("view.theme.dark", "pane.why", "pane.statistics"):
        host.actions.trigger(action)
    host.window.close()
    later = make_window()
    later.host.open_night(night_files[0])
    assert later.host.theme is DARK
    assert (later.panes.is_open("why"), later.panes.is_open("statistics")) == (False, True)
    later.host.actions.trigger("view.reset_layout")
    assert (later.panes.is_open("why"), later.panes.is_open("statistics")) == (True, False)


def test_the_signals_get_most_of_a_small_screen(window):
    assert window.size().toTuple() == (1366, 768)
    assert window.central.width() > 0.55 * 1366 and window.central.height() > 0.55 * 768


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])
def test_words_and_stages_stand_out_from_their_ground(theme):
    inks = (theme.text, theme.muted, theme.accent, theme.good, theme.warning, theme.bad)
    assert min(contrast(ink, ground) for ink in inks for ground in (theme.base, theme.window)) > 4.5
    assert min(contrast(theme.stage(stage), theme.base) for stage in Stage) > 3


def test_statistics_follow_each_edit(host, press):
    pane = host.show_pane("statistics")
    assert pane.values["tst_min"].text() == "8.5 min"
    press("2", "Right", "L")
    assert pane.values["tib_min"].text() == "9.0 min"
    press("Ctrl+Z")
    assert pane.values["tst_min"].text() == "9.0 min"
    pane.copy()
    assert "Total sleep time\t9.0\tmin\n" in QApplication.clipboard().text()


def test_a_role_and_a_scale_are_corrected_and_undone(host, workspace, dialog):
    before = workspace.recording.with_role(Role.ECG)[0]
    host.actions.trigger("channels.edit")
    channels = dialog()
    box = channels.roles[before.label]
    box.setCurrentIndex(box.findText("Chin EMG"))
    channels.scales[before.label].setText("big")
    channels.apply()
    assert "big is not a scale" in channels.hint.text() and channels.isVisible()
    channels.scales[before.label].setText("-0,5")
    channels.apply()
    after = workspace.recording.channel(before.label)
    assert after.role is Role.CHIN
    assert after.read(0, 1) == pytest.approx(before.read(0, 1) * -0.5)
    workspace.history.undo()
    assert workspace.recording.channel(before.label).role is Role.ECG


def test_warnings_are_listed_as_text(host, dialog):
    host.night.warn(["<b>odd</b> label"])
    host.actions.trigger("file.warnings")
    assert "<b>odd</b> label" in dialog().text.toPlainText()


def test_a_crash_is_logged_without_the_patient_and_scoring_goes_on(host, workspace, dialog):
    def fail():
        raise KeyError("Jane Doe")

    item = host.add_action(Action("test.fail", Menu.TOOLS, "Fail", fail))
    with host.window.crashes.installed():
        item.trigger()
        item.trigger()
        box = dialog()
    log = crash_log.log_path().read_text("utf-8")
    assert log.count("KeyError") == 1 and "fail" in log
    assert "Jane" not in log + box.text() + box.detailedText() and "night" not in log
    assert workspace.edit.score(Stage.N2)


def test_a_pane_that_fails_says_so(host, qtbot):
    host.add_pane(Pane("broken", "Broken", lambda _: 1 / 0))
    with qtbot.captureExceptions() as raised:
        widget = host.show_pane("broken")
    assert isinstance(widget, QLabel) and "could not be shown" in widget.text()
    assert [kind for kind, *_ in raised] == [ZeroDivisionError]


@pytest.mark.parametrize("leave", ["switch", "close", "quit"])
def test_a_result_for_a_night_that_was_left_is_dropped(host, night_files, wait_for_jobs, leave):
    results, started = [], threading.Event()

    def work(progress):
        started.set()
        progress.stop.wait(60)
        return "late"

    host.jobs.start("Slow", work, results.append)
    while not started.wait(0.01):
        QApplication.processEvents()
    if leave == "switch":
        other = night_files[0].with_name("other.edf")
        assert host.open_night(other.parent / shutil.copy(night_files[0], other))
    else:
        host.actions.trigger(f"file.{leave}")
    wait_for_jobs()
    assert results == []


def test_queued_jobs_wait_for_the_staging(host, wait_for_jobs):
    jobs, began_early = host.jobs, []

    def stage(_):
        jobs.start("Staging", lambda _: None, lambda _: None, lane=Lane.STAGING)
        began_early.append(queued.started)

    jobs.start("", lambda _: None, stage, lane=Lane.STAGING)
    queued = jobs.start("Later", lambda _: None, lambda _: None)
    wait_for_jobs()
    assert began_early == [False] and queued.started


def test_full_garbage_collections_wait_for_a_long_job(host, wait_for_jobs):
    usual = gc.get_threshold()
    with kept_responsive(host):
        host.jobs.start("Slow", lambda _: None, lambda _: None)
        assert gc.get_threshold()[2] > 1000
        wait_for_jobs()
        assert gc.get_threshold() == usual
    assert gc.get_freeze_count() == 0


@pytest.mark.parametrize("stored", ['{"version": 99, "values": {"theme": "dark"}}', "{half"])
def test_settings_that_cannot_be_used_are_kept(tmp_path, stored):
    (path := tmp_path / "settings.json").write_text(stored, "utf-8")
    settings = Settings(path)
    assert settings.problem and settings.get("theme", "system") == "system"
    settings.set("theme", "light")
    assert stored in [file.read_text("utf-8") for file in tmp_path.iterdir()]


def test_two_windows_keep_each_others_settings(tmp_path):
    first, second = Settings(tmp_path / "s.json"), Settings(tmp_path / "s.json")
    first.set("a", 1)
    second.set("b", 2)
    assert json.loads(first.path.read_text("utf-8"))["values"] == {"a": 1, "b": 2}


def test_a_screenshot_has_the_size_asked_for(qapp, run, night_files, tmp_path):
    picture = tmp_path / "window.png"
    recording, scoring = night_files
    options = ("--epoch", 12, "--size", "1366x768", "--screenshot", picture)
    result = run(recording, "--scoring", scoring, *options)
    assert result.exit_code == 0, result.output
    assert QImage(str(picture)).size().toTuple() == (1366, 768)
    assert not list(recording.parent.glob("*.sleepreview"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--epoch", "21"], "has no epoch 21"),
        (["--scoring", "absent.csv"], "absent.csv"),
        (["--profile", "absent.toml"], "absent.toml"),
        (["--size", "big"], "is not a size"),
        (["--role", "X9=chin"], "has no channel 'X9'"),
    ],
)
def test_bad_options_are_refused_before_the_window_opens(run, night_files, options, cause):
    result = run(night_files[0], *options)
    assert result.exit_code == 2 and cause in result.stderr
