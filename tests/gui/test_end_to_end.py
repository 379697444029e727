"""The real program on a real X server, with real key presses."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from sleepreview.workspace.workspace import Workspace

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)

_PATIENCE_S = 60


@contextmanager
def _killed_at_the_end(argv, **options):
    with subprocess.Popen(argv, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def on_display():
    """The environment for a display of this test's own."""
    argv = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1366x768x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(argv, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        number = int(server.stdout.readline())
        yield os.environ | {"DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb"}
        server.terminate()


class Person:
    def __init__(self, program, environment):
        self._program, self._environment = program, environment

    def turn_to(self, title):
        """With no window manager, a window gets the keyboard only when it is given it."""
        deadline = time.monotonic() + _PATIENCE_S
        while not (found := self._xdotool("search", "--onlyvisible", "--name", title)):
            assert self._program.poll() is None and time.monotonic() < deadline, f"no {title}"
            time.sleep(0.1)
        self._xdotool("windowfocus", "--sync", found[0])

    def press(self, keys):
        self._xdotool("key", *keys.split())

    def _xdotool(self, *words):
        done = subprocess.run(["xdotool", *words], env=self._environment, capture_output=True)
        return done.stdout.split()


def test_every_edit_survives_a_kill(on_display, night_files, home):
    recording, scoring = night_files
    argv = [sys.executable, "-m", "sleepreview", recording, "--scoring", scoring]
    with _killed_at_the_end(argv, env=on_display) as program:
        person = Person(program, on_display)
        person.turn_to("night.edf")
        person.press("2 l r shift+Right shift+Right 3 q End 0 1 ctrl+z c")
        person.turn_to("^Comment$")
        person.press("w 2 Return")
        person.turn_to("night.edf")
        # Keys are handled in order, so this dialog shows that the window has shown every edit.
        person.press("question")
        person.turn_to("^Key sheet$")

    workspace = Workspace.open(recording)
    kept = workspace.scorings.active
    workspace.close()
    assert " ".join(kept.hypnogram) == "N2 R N3 N3 N3 N2 N2 N2 N2 N2 N2 N3 N3 N3 N3 N2 R R R W"
    assert (kept.lights_off_s, set(kept.unsure), dict(kept.comments)) == (30, {5}, {19: "w2"})

    with _killed_at_the_end(argv, env=on_display) as program:
        person = Person(program, on_display)
        person.turn_to("night.edf")
        person.press("ctrl+z 3 ctrl+q")
        assert program.wait(_PATIENCE_S) == 0

    workspace = Workspace.open(recording)
    resumed = workspace.scorings.active
    workspace.close()
    assert resumed.hypnogram.stages == (*kept.hypnogram.stages[:-1], "N3")
    assert not resumed.comments
    assert not list(home.rglob("errors.log"))
