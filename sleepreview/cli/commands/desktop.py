"""`sleepreview desktop`: the program in a Linux desktop's menu."""

import shutil
import subprocess
import sys
from pathlib import Path

import click
import platformdirs

from sleepreview.cli.console import warn
from sleepreview.domain.errors import OutputError, Unavailable
from sleepreview.formats.atomic import write_texts
from sleepreview.formats.desktop_entry import WINDOW_PROGRAM, desktop_files, desktop_paths

# Each tool, with the folder that it indexes and the package that holds it.
_INDEXERS = (
    ("update-mime-database", "mime", "shared-mime-info"),
    ("update-desktop-database", "applications", "desktop-file-utils"),
)


@click.command()
@click.option("--remove", is_flag=True, help="Take it out again.")
@click.option(
    "--share",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Such as /usr/local/share, for every user.  [default: ~/.local/share]",
)
def command(remove: bool, share: Path | None) -> None:
    """Add the window to the Linux menu, and offer it for EDF and BDF files."""
    if sys.platform in ("win32", "darwin"):
        raise Unavailable("This is for Linux. On Windows and macOS, the installer does it.")
    share = share or platformdirs.user_data_path()
    if remove:
        _remove(desktop_paths(share))
    else:
        write_texts(desktop_files(share, _window_program()))
    for tool, folder, package in _INDEXERS:
        if (share / folder).is_dir() and not _ran(tool, share / folder):
            warn([f"{tool} did not run, so file managers may miss this. It is in {package}."])
    click.echo(f"sleepreview is {'out of' if remove else 'in'} the menu ({share}).")


def _window_program() -> Path:
    """The one of this installation, which need not be on the PATH."""
    for neighbour in (Path(sys.argv[0]).resolve(), Path(sys.executable)):
        if (program := neighbour.with_name(WINDOW_PROGRAM)).is_file():
            return program
    raise Unavailable(f"{WINDOW_PROGRAM} is not beside this program. Install sleepreview again.")


def _remove(paths: list[Path]) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            cause = f"could not be removed ({error.strerror})"
            raise OutputError(path, cause, "Run this as the user who added it.") from error


def _ran(tool: str, folder: Path) -> bool:
    found = shutil.which(tool)
    if found is None:
        return False
    return subprocess.run([found, folder.absolute()], capture_output=True).returncode == 0
