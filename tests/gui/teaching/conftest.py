import pytest
from PySide6.QtWidgets import QFileDialog

from sleepreview.gui.jobs import Jobs


@pytest.fixture(autouse=True)
def _without_later_jobs(monkeypatch):
    """Teaching needs only the staging. The detectors that queue behind it never start."""
    monkeypatch.setattr(Jobs, "_cores_taken", lambda _: True)


@pytest.fixture
def until(qtbot):
    return lambda test: qtbot.waitUntil(lambda: bool(test()), timeout=120_000)


@pytest.fixture
def staged(host, until):
    host.analyser.start(host.workspace)
    until(lambda: host.workspace.analysis)
    return host


@pytest.fixture
def save_as(monkeypatch, tmp_path):
    def answer(name):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / name), ""))
        return tmp_path / name

    return answer
