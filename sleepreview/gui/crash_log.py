"""A record of unexpected errors that is safe to send to a stranger. Needs no Qt.

An error's message may quote a file name, a label or a comment, so it is never written. The log
holds only the error's type and the places in the program's code that it passed through.
"""

import platform
import traceback
from pathlib import Path

from sleepreview.formats.atomic import write_text
from sleepreview.paths import data_dir
from sleepreview.version import __version__

_KEPT_CHARACTERS = 200_000


def log_path() -> Path:
    return data_dir() / "errors.log"


def describe(error: BaseException) -> str:
    """The error and its causes, the first cause first."""
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and link not in chain:
        chain.append(link)
        link = link.__cause__ or link.__context__
    system = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    return f"sleepreview {__version__}, {system}\n" + "which led to\n".join(
        map(_trail, reversed(chain))
    )


def append(description: str) -> None:
    """Raises `OSError` or `OutputError` if the log cannot be kept."""
    path = log_path()
    earlier = path.read_text("utf-8", "replace") if path.exists() else ""
    write_text(path, f"{earlier}{description}\n"[-_KEPT_CHARACTERS:])


def _trail(error: BaseException) -> str:
    """Modules go by name, since their paths hold the user's."""
    lines = [
        f"  {frame.f_globals.get('__name__', '?')}:{line} in {frame.f_code.co_qualname}\n"
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    number = f" (errno {error.errno})" if isinstance(error, OSError) and error.errno else ""
    return f"{''.join(lines)}{type(error).__module__}.{type(error).__qualname__}{number}\n"
