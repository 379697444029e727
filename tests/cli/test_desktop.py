import os
import shutil
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

from sleepreview.cli.main import cli

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the command is for Linux")


def needs(*tools):
    return pytest.mark.skipif(not all(map(shutil.which, tools)), reason=f"needs {tools}")


@pytest.fixture
def share(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    return tmp_path / "share"


@pytest.fixture
def desktop(tmp_path, monkeypatch, share):
    """Runs the command as if installed in `folder`, beside a window that notes its argument."""

    def run(*arguments, folder="bin"):
        window = tmp_path / folder / "sleepreview-window"
        window.parent.mkdir(exist_ok=True)
        window.write_text('#!/bin/sh\nprintf %s "$1" > "$1.tmp" && mv "$1.tmp" "$1.opened"\n')
        window.chmod(0o755)
        monkeypatch.setattr(sys, "argv", [str(window.with_name("sleepreview"))])
        return CliRunner().invoke(cli, ["desktop", *arguments])

    return run


def test_it_adds_and_removes_only_its_own_files(desktop, share):
    other = share / "applications" / "other.desktop"
    other.parent.mkdir(parents=True)
    other.write_text("[Desktop Entry]\nType=Application\nName=Other\nExec=other\n")
    assert desktop().exit_code == 0
    assert {path.suffix for path in share.rglob("sleepreview.*")} == {".desktop", ".xml", ".svg"}
    assert desktop("--remove").exit_code == 0
    assert list(share.rglob("sleepreview.*")) == []
    assert other.exists()


@needs("desktop-file-validate", "gio")
@pytest.mark.parametrize("folder", ["bin", "Schlaf labör", "a\"b$c`d\\e'f"])
def test_the_entry_is_valid_and_starts_the_window(desktop, share, tmp_path, folder):
    desktop(folder=folder)
    entry, night = share / "applications" / "sleepreview.desktop", tmp_path / "my night.edf"
    checked = subprocess.run(["desktop-file-validate", entry], capture_output=True, text=True)
    assert (checked.returncode, checked.stdout) == (0, "")
    subprocess.run(["gio", "launch", entry, night], check=True)
    opened = tmp_path / "my night.edf.opened"
    while not opened.exists():
        time.sleep(0.02)
    assert opened.read_text() == str(night)


@needs("update-mime-database", "gio")
def test_recordings_are_known_by_name_and_by_content(desktop, simulated_files, tmp_path):
    desktop()
    head = simulated_files[0].read_bytes()[:1024]
    for name, content, kind in (
        ("NIGHT.EDF", head, "application/x-edf"),
        ("night", head, "application/x-edf"),
        ("night.bdf", b"\xffBIOSEMI" + head[8:], "application/x-biosemi-bdf"),
        ("numbers", b"0       1\n" * 50, "text/plain"),
    ):
        (tmp_path / name).write_bytes(content)
        asked = ["gio", "info", "-a", "standard::content-type", tmp_path / name]
        assert subprocess.check_output(asked, text=True).split()[-1] == kind


def test_missing_tools_are_named(desktop, monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    result = desktop()
    assert result.exit_code == 0
    assert "shared-mime-info" in result.stderr


@pytest.mark.parametrize("folder", ["a=b", "100%", "two\nlines"])
def test_a_path_that_an_entry_cannot_hold_is_refused(desktop, share, folder):
    result = desktop(folder=folder)
    assert (result.exit_code, share.exists()) == (2, False)
    assert "another folder" in result.stderr
