import ast
import os
import subprocess
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "packaging" / "bootstrap.py"


class Machine:
    """Stands in for the processes, libraries and package managers that the script meets."""

    def __init__(self):
        self.commands, self.missing, self.failing = [], set(), None
        self.manager = "apt-get"
        self.environment_works = False

    def call(self, command, **_):
        if command[1] == "-c":
            return 0 if self.environment_works else 1
        self.commands.append(command)
        if command[2] == self.failing:
            return 1
        if command[2] == "venv":
            Path(command[-1]).mkdir(exist_ok=True)
            for file in Path(command[-1]).iterdir():
                file.unlink()
            self.environment_works = True
        return 0

    def modules_run(self):
        modules, self.commands = [command[2] for command in self.commands], []
        return modules


@pytest.fixture
def machine():
    return Machine()


@pytest.fixture
def bootstrap(machine, tmp_path, monkeypatch):
    spec = spec_from_file_location("bootstrap", SCRIPT)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    (tmp_path / "pyproject.toml").write_text("[project]\n")
    module.PROJECT = tmp_path
    module.sys = SimpleNamespace(**{**vars(sys), "platform": "linux"})
    module.say = lambda text: print(text, file=sys.stderr)
    module.subprocess = SimpleNamespace(call=machine.call, DEVNULL=subprocess.DEVNULL)
    module.shutil = SimpleNamespace(which=lambda name: name == machine.manager)
    module.can_load = lambda name: name not in machine.missing
    monkeypatch.setattr(os, "geteuid", lambda: 1000, raising=False)
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    return module


def test_sets_up_once_and_again_when_the_project_changes(bootstrap, machine, tmp_path):
    assert bootstrap.main(["run"]) == 0
    assert machine.commands[-1][1:] == ["-m", "sleepreview", "demo"]
    assert machine.modules_run() == ["venv", "pip", "sleepreview"]
    bootstrap.main(["run"])
    assert machine.modules_run() == ["sleepreview"]
    (tmp_path / "pyproject.toml").write_text("[project]\ndependencies = []\n")
    bootstrap.main(["run"])
    assert machine.modules_run() == ["pip", "sleepreview"]


def test_the_tests_add_their_tools_which_a_later_run_keeps(bootstrap, machine):
    bootstrap.main(["run"])
    machine.modules_run()
    bootstrap.main(["test", "-k", "demo"])
    install, tests = machine.commands
    assert install[-1] == ".[lint,test]"
    assert tests[2:] == ["pytest", "-n", "2", "-k", "demo"]
    bootstrap.main(["run"])
    assert machine.modules_run() == ["pip", "pytest", "sleepreview"]


def test_failing_tests_fail_the_command(bootstrap, machine):
    machine.failing = "pytest"
    assert bootstrap.main(["test"]) == 1


def test_a_failed_installation_is_tried_again(bootstrap, machine, capsys):
    machine.failing = "pip"
    assert bootstrap.main(["run"]) == 2
    assert "The installation failed" in capsys.readouterr().err
    machine.failing = None
    assert bootstrap.main(["run"]) == 0
    assert machine.modules_run() == ["venv", "pip", "pip", "sleepreview"]


def test_a_broken_environment_is_made_again(bootstrap, machine):
    bootstrap.main(["run"])
    machine.environment_works = False
    bootstrap.main(["run"])
    assert machine.modules_run() == ["venv", "pip", "sleepreview"] * 2


def test_python_without_venv_is_told_what_to_install(bootstrap, machine, capsys):
    machine.failing = "venv"
    assert bootstrap.main(["run"]) == 2
    assert "python3-venv" in capsys.readouterr().err


def test_without_a_display_it_says_so_and_takes_a_picture(bootstrap, machine, monkeypatch, capsys):
    monkeypatch.delenv("DISPLAY")
    machine.missing = set(bootstrap.X11_LIBRARIES)
    assert bootstrap.main(["run"]) == 0
    *_, demo, option, picture = machine.commands[-1]
    assert (demo, option) == ("demo", "--screenshot")
    said = capsys.readouterr().err
    assert "no display" in said
    assert picture in said


def test_windows_needs_no_libraries_or_display_variable(bootstrap, machine, monkeypatch):
    bootstrap.sys.platform = "win32"
    monkeypatch.delenv("DISPLAY")
    machine.missing = set(bootstrap.QT_LIBRARIES)
    assert bootstrap.main(["run"]) == 0
    python, *rest = machine.commands[-1]
    assert Path(python).parts[-3:] == (".venv", "Scripts", "python.exe")
    assert rest == ["-m", "sleepreview", "demo"]


@pytest.mark.parametrize(
    ("manager", "line"),
    [
        ("apt-get", "sudo apt-get install -y libegl1 libxcb-cursor0"),
        ("dnf", "sudo dnf install 'libEGL.so.1()(64bit)' 'libxcb-cursor.so.0()(64bit)'"),
        ("pacman", "sudo pacman -S --needed libglvnd xcb-util-cursor"),
    ],
)
def test_missing_libraries_are_named_with_their_line(bootstrap, machine, capsys, manager, line):
    machine.manager, machine.missing = manager, {"libEGL.so.1", "libxcb-cursor.so.0"}
    assert bootstrap.main(["run"]) == 2
    said = capsys.readouterr().err
    assert "libEGL.so.1, libxcb-cursor.so.0" in said
    assert f"{line}\n" in said
    assert not machine.commands


def test_other_arguments_go_to_sleepreview(bootstrap, machine):
    machine.missing = set(bootstrap.QT_LIBRARIES)
    assert bootstrap.main(["run", "info", "my night.edf"]) == 0
    assert machine.commands[-1][2:] == ["sleepreview", "info", "my night.edf"]


def test_an_old_python_is_told_so(bootstrap, capsys):
    ast.parse(SCRIPT.read_text("utf-8"), feature_version=(3, 7))
    bootstrap.sys.version_info = (3, 9, 2)
    assert bootstrap.main(["run"]) == 2
    assert "needs Python 3.11 or later, and this is 3.9" in capsys.readouterr().err


def test_it_starts_with_only_the_standard_library():
    done = subprocess.run([sys.executable, "-I", "-S", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 2
    assert "bootstrap.py run" in done.stderr
