"""What can be known of the installers without building them."""

import ast
import importlib
import os
import plistlib
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PIL import Image

from sleepreview.formats import recording_mne

ROOT = Path(__file__).parents[1]
PACKAGING = ROOT / "packaging"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


@pytest.fixture(scope="module")
def script():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(PACKAGING)
        yield importlib.import_module


@pytest.fixture(scope="module")
def wanted(script):
    contents = script("contents")
    return contents.distributions(contents.project_requirements())


@pytest.fixture(scope="module")
def imported():
    """The top-level modules that the package imports, other than Python's and its own."""
    names = set()
    for file in (ROOT / "sleepreview").rglob("*.py"):
        names.update(
            re.findall(r"(?m)^ *(?:import (\w+)|from (\w+)[\w.]* import )", file.read_text("utf-8"))
        )
    return {plain or source for plain, source in names} - {*sys.stdlib_module_names, "sleepreview"}


@pytest.fixture(scope="module")
def suppliers():
    found = metadata.packages_distributions()
    return {module: set(map(canonicalize_name, names)) for module, names in found.items()}


def names(requirements):
    return {canonicalize_name(Requirement(text).name) for text in requirements}


def test_every_import_is_declared(imported, suppliers):
    extras = PROJECT["optional-dependencies"]
    optional = [text for extra in ("pyhrv", "cluster", "backbones") for text in extras[extra]]
    # PySide6 fixes the version of shiboken6 itself.
    declared = names([*PROJECT["dependencies"], *optional, "shiboken6"])
    assert [m for m in imported if declared.isdisjoint(suppliers.get(m, {m}))] == []


def test_every_dependency_is_imported(imported, suppliers):
    used = {name for module in imported for name in suppliers.get(module, ())}
    assert names(PROJECT["dependencies"]) - used == set()


def test_the_entry_points_exist():
    for target in [*PROJECT["scripts"].values(), *PROJECT["gui-scripts"].values()]:
        module, function = target.split(":")
        assert callable(getattr(importlib.import_module(module), function))


def test_the_bundle_takes_what_dependencies_need_and_no_test_tools(script, wanted):
    assert {"yasa", "antropy", "llvmlite"} <= set(wanted)
    left_out = set(script("contents").foreign_modules(wanted))
    assert {"pytest", "hypothesis"} <= left_out
    assert left_out.isdisjoint({"sleepreview", "PySide6", "PIL", "yaml", "sklearn"})


def test_modules_that_are_found_by_name_are_listed(script):
    listed = set(script("contents").modules_in(ROOT / "sleepreview"))
    found_by_name = (
        "cli.commands.score",
        "cli.training.images",
        "gui.features",
        "gui.features.why",
    )
    assert {f"sleepreview.{name}" for name in found_by_name} <= listed


@pytest.mark.parametrize(
    ("place", "unused"),
    [
        ("torch/bin/test_api", True),
        ("hypothesis-6.1.dist-info/METADATA", True),
        ("scikit_learn-1.9.1.dist-info/METADATA", False),
        ("torch\\bin\\protoc.exe", True),
        ("torch/bin/torch_shm_manager", False),
        ("torch/lib/libtorch_cpu.so", False),
        ("torch/testing/__init__.py", False),
        ("yasa/classifiers/clf_eeg+demo_lgb_0.5.0.joblib", True),
        ("yasa/classifiers/clf_eeg+eog+emg_lgb_0.5.0.joblib", False),
        ("sleepreview/_resources/models/arousals.safetensors", False),
    ],
)
def test_unused_files(script, place, unused):
    assert script("contents").is_unused(place, {"scikit-learn"}) is unused


def test_the_notices_cover_every_package_qt_and_the_data(script, wanted):
    text = script("notices").notices(wanted)
    assert [d.name for d in wanted.values() if f"\n{d.name} {d.version}\n=" not in text] == []
    for phrase in ("GNU LESSER GENERAL PUBLIC LICENSE", "NumPy Developers", "Sleep-EDF", "ODC-By"):
        assert phrase in text
    assert sys.prefix + os.sep + "lib" not in text


def test_every_shipped_model_has_a_card_for_the_notices():
    models = ROOT / "resources" / "models"
    cards = "".join(card.read_text("utf-8") for card in models.glob("*.md"))
    assert [file.name for file in models.glob("*.safetensors") if file.name not in cards] == []


def test_no_dependency_is_under_the_gpl_alone(script, wanted):
    licences = {name: script("notices").licence_name(d) for name, d in wanted.items()}
    assert {n: text for n, text in licences.items() if "GPL" in text and "LGPL" not in text} == {}


@pytest.mark.parametrize(("name", "side"), [("icon.ico", 256), ("icon.icns", 1024)])
def test_icons_show_the_mark(script, tmp_path, name, side):
    with Image.open(script("icons").write_icon(tmp_path / name)) as icon:
        assert icon.size == (side, side)
        pixels = icon.convert("RGBA")
    assert pixels.getpixel((0, 0))[3] == 0
    assert pixels.getpixel((side * 3 // 4, side * 3 // 4)) == (0x1B, 0x3F, 0x78, 255)


def test_a_bundle_tries_matlab_files_in_its_own_program(script, monkeypatch, tmp_path):
    launcher, damaged = script("launcher"), tmp_path / "night.set"
    damaged.write_bytes(b"MATLAB 5")

    def run_in_launcher(command, **_):
        monkeypatch.setattr(sys, "argv", list(map(str, command)))
        with pytest.raises(SystemExit) as ended:
            launcher.main()
        return subprocess.CompletedProcess(command, ended.value.code)

    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(launcher, "prepare_environment", lambda _: None)
    monkeypatch.setattr(subprocess, "run", run_in_launcher)
    assert not recording_mne._crashes_scipy(damaged)


@pytest.mark.parametrize("original", [None, "/opt/lab"])
def test_programs_that_a_bundle_starts_get_the_systems_libraries(script, monkeypatch, original):
    monkeypatch.setattr(sys, "platform", "linux")
    environment = {"LD_LIBRARY_PATH": "/bundle"}
    if original:
        environment["LD_LIBRARY_PATH_ORIG"] = original
    script("launcher").prepare_environment(environment)
    assert environment.get("LD_LIBRARY_PATH") == original


def test_a_worker_can_limit_its_threads_before_numpy_loads():
    code = "import sys, launcher; sys.exit('numpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-B", "-c", code], cwd=PACKAGING) == 0


def test_the_macos_application_starts_the_window():
    ast.parse((PACKAGING / "sleepreview.spec").read_text("utf-8"))
    keys = plistlib.loads((PACKAGING / "Info.plist").read_bytes())
    assert keys["CFBundleExecutable"] in PROJECT["gui-scripts"]
    assert "edf" in keys["CFBundleDocumentTypes"][0]["CFBundleTypeExtensions"]


@pytest.mark.skipif(not shutil.which("makensis"), reason="NSIS is not installed")
def test_the_windows_installer_compiles(script, tmp_path):
    folder, work = tmp_path / "out put" / "sleepreview", tmp_path / "work"
    for made in (folder, work / "sleepreview"):
        made.mkdir(parents=True)
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    script("icons").write_icon(work / "sleepreview" / "sleepreview.ico")
    assert script("build_bundle").pack_for_windows(folder, work, "a").read_bytes()[:2] == b"MZ"


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize("body", ["exit 0", "exit 1", "echo \"No module named 'yasa'\" >&2"])
def test_a_program_that_does_nothing_fails_every_check(script, tmp_path, capsys, body):
    for name in ("sleepreview", "sleepreview-window"):
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    check = script("check_program")
    assert check.main([str(tmp_path / "sleepreview"), "--out", str(tmp_path / "out")]) == 1
    assert capsys.readouterr().out.count("FAILED") == len(check.CHECKS)
