"""The window as a menu, a double click or Finder starts it."""

import sys

import pytest
from PySide6.QtCore import QCoreApplication
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QMessageBox

from sleepreview.cli import windowed
from sleepreview.gui import app, crash_log
from sleepreview.gui.features.finder import FinderFiles


@pytest.fixture
def start(qapp, monkeypatch):
    """Starts it with no streams, as Windows does. Gives its status and the dialogs' texts."""

    def run(*arguments):
        shown, status = [], 0
        monkeypatch.setattr(QMessageBox, "exec", lambda box: shown.append(box.text()))
        monkeypatch.setattr(sys, "argv", ["sleepreview-window", *map(str, arguments)])
        with monkeypatch.context() as patch:
            for name in ("stdin", "stdout", "stderr"):
                patch.setattr(sys, name, None)
            try:
                windowed.main()
            except SystemExit as ended:
                status = ended.code
            finally:
                for stream in (sys.stdin, sys.stdout, sys.stderr):
                    stream.close()
        return status, shown

    return run


def test_a_library_may_print(start, monkeypatch):
    def run_window(*_, **__):
        sys.stderr.write("µV")
        return ["A warning"]

    monkeypatch.setattr(app, "run_window", run_window)
    assert start() == (0, [])


def test_a_bad_file_is_explained_in_a_dialog(start, tmp_path):
    (empty := tmp_path / "night.edf").touch()
    status, (text,) = start(empty)
    assert status == 2
    assert "night.edf" in text and "is empty" in text
    assert start(empty, "--screenshot", tmp_path / "a.png") == (2, [])


def test_a_bad_option_is_explained_in_a_dialog(start):
    status, (text,) = start("--colour")
    assert status == 2
    assert "--colour" in text


def test_a_fault_is_logged_without_its_message(start, monkeypatch):
    def fail(*_, **__):
        raise KeyError("Jane Doe")

    monkeypatch.setattr(app, "run_window", fail)
    status, (text,) = start()
    log = crash_log.log_path().read_text()
    assert status == 1
    assert str(crash_log.log_path()) in text
    assert "KeyError" in log and "Jane" not in log + text


def test_files_from_finder_open_together(empty_window, night_files, qtbot, monkeypatch):
    opened = []
    monkeypatch.setattr(empty_window.host, "open_files", opened.append)
    FinderFiles(empty_window.host)
    for path in night_files:
        QCoreApplication.sendEvent(QCoreApplication.instance(), QFileOpenEvent(str(path)))
    qtbot.waitUntil(lambda: bool(opened))
    assert opened == [list(night_files)]
