"""Builds sleepreview as a folder that needs no Python, for the system that this runs on.

The Windows and macOS steps have not yet been run on those systems.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import contents
import notices

from sleepreview import __version__

HERE = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=contents.PROJECT / "dist", metavar="DIR")
    parser.add_argument("--work", type=Path, default=contents.PROJECT / "build", metavar="DIR")
    parser.add_argument(
        "--installer", action="store_true", help="pack it too, as setup.exe, .dmg or .tar.gz"
    )
    options = parser.parse_args()
    out, work = options.out.resolve(), options.work.resolve()
    if (out / "sleepreview").exists() and not (out / "sleepreview" / "_internal").is_dir():
        sys.exit(f"{out / 'sleepreview'} is not an earlier bundle, and would be replaced.")
    require_tools(installer=options.installer)
    folder = freeze(out, work)
    print(f"Built {folder}")
    if options.installer:
        pack = {"win32": pack_for_windows, "darwin": pack_for_macos}.get(sys.platform, pack_as_tar)
        name = f"sleepreview-{__version__}-{platform.system()}-{platform.machine()}".lower()
        print(f"Packed {pack(folder, work, name)}")


def require_tools(*, installer: bool) -> None:
    """Said before the build, which takes minutes."""
    if find_spec("PyInstaller") is None:
        sys.exit('PyInstaller is missing. In the project\'s folder, run: pip install ".[bundle]"')
    if any(n.startswith("nvidia-") for n in contents.distributions(["torch"])):
        sys.exit("This PyTorch is for NVIDIA cards, and adds several GB. Install its CPU build.")
    if installer and sys.platform == "win32" and not shutil.which("makensis"):
        sys.exit("The installer needs NSIS 3. Install it, and put makensis on the PATH.")


def freeze(out: Path, work: Path) -> Path:
    places = (f"--distpath={out}", f"--workpath={work}")
    run(sys.executable, "-m", "PyInstaller", "--noconfirm", *places, HERE / "sleepreview.spec")
    folder = out / "sleepreview"
    shutil.copy(work / "sleepreview" / notices.NAME, folder)
    shutil.copy(contents.PROJECT / "LICENSE", folder / "LICENSE.txt")
    return folder


def pack_as_tar(folder: Path, _work: Path, name: str) -> Path:
    return Path(
        shutil.make_archive(str(folder.with_name(name)), "gztar", folder.parent, folder.name)
    )


def pack_for_windows(folder: Path, work: Path, name: str) -> Path:
    installer = folder.with_name(f"{name}-setup.exe")
    defined = {
        "VERSION": __version__,
        "BUNDLE": folder,
        "ICON": work / "sleepreview" / "sleepreview.ico",
        "LICENCE": folder / "LICENSE.txt",
        "OUT": installer,
    }
    options = (f"-D{key}={value}" for key, value in defined.items())
    run("makensis", "-V2", "-WX", *options, HERE / "installer.nsi")
    return installer


def pack_for_macos(folder: Path, work: Path, name: str) -> Path:
    """A disk image, with the application beside a link to drag it onto."""
    image, shown = folder.with_name(f"{name}.dmg"), work / "disk-image"
    shutil.rmtree(shown, ignore_errors=True)
    run("ditto", folder.with_suffix(".app"), shown / "sleepreview.app")
    shutil.copy(folder / notices.NAME, shown)
    (shown / "Applications").symlink_to("/Applications")
    run("hdiutil", "create", "-ov", "-volname", "sleepreview", "-srcfolder", shown, image)
    return image


def run(*command: str | Path) -> None:
    # The bundle is made from this folder, even where another copy of the project is installed.
    environment = {**os.environ, "PYTHONPATH": str(contents.PROJECT)}
    if status := subprocess.call(command, env=environment):
        sys.exit(f"The build stopped: {Path(command[0]).name} ended with status {status}.")


if __name__ == "__main__":
    main()
