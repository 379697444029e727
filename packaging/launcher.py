"""Where both programs of the bundle start. The program's name says which one this is."""

import multiprocessing
import os
import sys
from collections.abc import MutableMapping
from pathlib import Path

from sleepreview.cli import main as console
from sleepreview.cli import windowed
from sleepreview.paths import cache_dir


def main() -> None:
    windowed.supply_streams()
    prepare_environment(os.environ)
    # In a worker of `cohort --jobs`, this does the work and never returns.
    multiprocessing.freeze_support()
    if sys.argv[1:2] == ["--try-matlab"]:
        try_matlab(sys.argv[2])
    elif Path(sys.executable).stem.lower().endswith("-window"):
        windowed.main()
    else:
        console.main()


def prepare_environment(environment: MutableMapping[str, str]) -> None:
    # PyInstaller names a new folder each time, so every report would first list all fonts.
    environment["MPLCONFIGDIR"] = str(cache_dir() / "matplotlib")
    environment["MPLBACKEND"] = "Agg"
    # numba would write inside the bundle, which breaks its signature on macOS.
    environment["NUMBA_CACHE_DIR"] = str(cache_dir() / "numba")
    if sys.platform == "linux":
        # A PDF viewer that we start must load the system's libraries. Our own workers then have
        # to find the bundle's afresh.
        environment.pop("LD_LIBRARY_PATH", None)
        if original := environment.pop("LD_LIBRARY_PATH_ORIG", None):
            environment["LD_LIBRARY_PATH"] = original
        environment["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


def try_matlab(path: str) -> None:
    """Only a crash matters to the caller. An error that escaped would open a dialog on Windows."""
    from scipy.io import loadmat

    try:
        loadmat(path)
    except Exception:
        sys.exit(1)


if __name__ == "__main__":
    main()
