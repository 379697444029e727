"""PyInstaller's recipe: one folder with two programs. Run it through build_bundle.py."""

import plistlib
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

sys.path.insert(0, SPECPATH)
import contents
import icons
import notices

from sleepreview import __version__

HERE, PROJECT = Path(SPECPATH), contents.PROJECT
wanted = contents.distributions(contents.project_requirements())


def installed(package):
    return Path(find_spec(package).origin).parent


analysis = Analysis(
    [str(HERE / "launcher.py")],
    pathex=[str(PROJECT)],
    hiddenimports=[
        *contents.modules_in(PROJECT / "sleepreview"),
        *(name for name in contents.modules_in(installed("mne")) if ".commands" not in name),
        # YASA's pickled models name these.
        "lightgbm.sklearn",
        "sklearn.preprocessing._label",
    ],
    datas=[
        (str(PROJECT / "resources"), "sleepreview/_resources"),
        *(
            file
            for package in ("mne", "yasa", "lspopt", "lightgbm", "sleepecg", "reportlab")
            for file in collect_data_files(package, excludes=["**/tests"])
        ),
        # Many libraries look up their own version, or another's.
        *(file for name in wanted for file in copy_metadata(name)),
    ],
    excludes=[*contents.UNUSED_MODULES, *contents.foreign_modules(wanted)],
    hookspath=[str(HERE / "hooks")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    module_collection_mode={
        # The rules show their own source, and the cache is keyed by it.
        "sleepreview": "pyz+py",
        # Without real files, numba would compile it anew for each working folder.
        "antropy": "py",
        # The LGPL asks that these can be replaced.
        "PySide6": "py",
        "shiboken6": "py",
    },
)
found = analysis.binaries + analysis.datas
files = [entry for entry in found if not contents.is_unused(entry[0], wanted)]
libraries = [Path(source) for _, source, kind in files if kind == "BINARY"]
credits = Path(workpath) / notices.NAME
credits.write_text(notices.notices(wanted, libraries), "utf-8")
files.append((f"sleepreview/_resources/{notices.NAME}", str(credits), "DATA"))
archive = PYZ(analysis.pure)
suffix = {"win32": ".ico", "darwin": ".icns"}.get(sys.platform)
icon = suffix and str(icons.write_icon(Path(workpath) / f"sleepreview{suffix}"))


def program(name, *, console):
    return EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon,
        upx=False,
    )


# The folder takes after its last program, and macOS gives a console application no Dock icon.
folder = COLLECT(
    program("sleepreview", console=True),
    program("sleepreview-window", console=False),
    files,
    name="sleepreview",
    upx=False,
)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="sleepreview.app",
        icon=icon,
        version=__version__,
        bundle_identifier="org.sleepreview.sleepreview",
        info_plist=plistlib.loads((HERE / "Info.plist").read_bytes()),
    )
