"""Sets sleepreview up in `.venv`, then runs it or its tests. Needs only Python 3.11 or later.

python packaging/bootstrap.py run               the window, on the simulated demo night
python packaging/bootstrap.py run ARGUMENT...   the same as `sleepreview ARGUMENT...`
python packaging/bootstrap.py test [PYTEST ARGUMENT...]
"""

# An older Python must get as far as the message that tells it so.
from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
OLDEST_PYTHON = (3, 11)
TEST_EXTRAS = ("lint", "test")

# What Qt loads from a Linux system, with the package that holds it on Debian and on Arch.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}


class SetupError(Exception):
    """Says what is wrong and what to do."""


def main(arguments: Sequence[str]) -> int:
    actions = {"run": run, "test": test}
    if not arguments or arguments[0] not in actions:
        asked = bool(arguments) and arguments[0] in ("-h", "--help")
        print(__doc__, file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    try:
        require_python()
        return actions[arguments[0]](arguments[1:])
    except SetupError as error:
        say(f"Error: {error}")
        return 2
    except KeyboardInterrupt:
        return 130


def run(arguments: Sequence[str]) -> int:
    if arguments:
        return subprocess.call([set_up(), "-m", "sleepreview", *arguments])
    # On Wayland, Qt does without the libraries of X11.
    require_libraries(for_x11=has_display() and not os.environ.get("WAYLAND_DISPLAY"))
    demo = [set_up(), "-m", "sleepreview", "demo"]
    if has_display():
        say("Opening the simulated demo night.")
        return subprocess.call(demo)
    picture = PROJECT / "build" / "demo.png"
    say("There is no display. Analysing the simulated demo night for a picture of the window.")
    status = subprocess.call([*demo, "--screenshot", str(picture)])
    if status == 0:
        say(f"The picture is {picture}")
    return status


def test(arguments: Sequence[str]) -> int:
    require_libraries(for_x11=False)
    command = [set_up(TEST_EXTRAS), "-m", "pytest", "-n", "2", *arguments]
    # The workers already fill the cores; threads within them would only fight.
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.call(command, cwd=PROJECT, env={**threads, **os.environ})


def require_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        needed, found = (".".join(map(str, v[:2])) for v in (OLDEST_PYTHON, sys.version_info))
        raise SetupError(f"sleepreview needs Python {needed} or later, and this is {found}.")


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def require_libraries(*, for_x11: bool) -> None:
    if sys.platform != "linux":
        return
    needed = [*QT_LIBRARIES, *(X11_LIBRARIES if for_x11 else ())]
    missing = [name for name in needed if not can_load(name)]
    if missing:
        raise SetupError(
            f"The window needs system libraries that are missing: {', '.join(missing)}.\n"
            f"Install them, then run this again:\n\n    {install_line(missing)}\n"
        )


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_line(libraries: Iterable[str]) -> str:
    sudo = "" if os.geteuid() == 0 else "sudo "
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return f"{sudo}{manager} install " + " ".join(f"'{n}()(64bit)'" for n in libraries)
    packages = [{**QT_LIBRARIES, **X11_LIBRARIES}[name] for name in libraries]
    if shutil.which("pacman") and not shutil.which("apt-get"):
        return f"{sudo}pacman -S --needed " + " ".join(sorted({arch for _, arch in packages}))
    names = " ".join(debian for debian, _ in packages)
    return f"{sudo}apt-get update && {sudo}apt-get install -y {names}"


def set_up(extras: Sequence[str] = ()) -> str:
    """The environment's Python, with the project and these extras installed and up to date."""
    folder = PROJECT / ".venv"
    python = str(folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python"))
    stamp = folder / "sleepreview-installed.txt"
    if not succeeds([python, "-c", "import pip"]):
        create_environment(folder)
    # The installation points at this folder, so a move calls for a new one too.
    recipe = hashlib.sha256(os.fsencode(PROJECT) + (PROJECT / "pyproject.toml").read_bytes())
    wanted = [recipe.hexdigest(), *extras]
    if not (stamp.is_file() and set(wanted) <= set(stamp.read_text("ascii", "replace").split())):
        stamp.unlink(missing_ok=True)
        install(python, extras)
        stamp.write_text("\n".join(wanted), "ascii")
    return python


def succeeds(command: Sequence[str]) -> bool:
    try:
        return subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def create_environment(folder: Path) -> None:
    say(f"Making a Python environment in {folder}")
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]) != 0:
        raise SetupError(
            f"{folder} could not be made. Check that you may write there. On Debian and Ubuntu, "
            "first run: sudo apt-get install python3-venv"
        )


def install(python: str, extras: Sequence[str]) -> None:
    say("Installing sleepreview and what it needs. The first time takes a few minutes.")
    if sys.platform == "linux":
        say(
            "On Linux, pip may fetch PyTorch's build for NVIDIA cards, of several GB. The CPU "
            "build is enough: set PIP_EXTRA_INDEX_URL to the CPU index that pytorch.org names."
        )
    target = f".[{','.join(extras)}]" if extras else "."
    command = [python, "-m", "pip", "install", "--disable-pip-version-check", "-e", target]
    if subprocess.call(command, cwd=PROJECT, stdout=sys.stderr) != 0:
        raise SetupError(
            "The installation failed; pip's own message is above. Check the network and the "
            "free space on the disk, then run this again."
        )


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
