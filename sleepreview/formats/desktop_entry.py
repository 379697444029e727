"""The files that put the program in a Linux desktop's menu, by freedesktop.org's standards."""

import re
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.paths import resource

WINDOW_PROGRAM = "sleepreview-window"

_ENTRY = "applications/sleepreview.desktop"
_COPIED = {
    "mime/packages/sleepreview.xml": "desktop/sleepreview.xml",
    "icons/hicolor/scalable/apps/sleepreview.svg": "icon.svg",
}


def desktop_paths(share: Path) -> list[Path]:
    return [share / place for place in (_ENTRY, *_COPIED)]


def desktop_files(share: Path, program: Path) -> dict[Path, str]:
    """The text of each file under `share`, for an entry that starts `program`."""
    entry = resource("desktop", "sleepreview.desktop").read_text("utf-8")
    return {
        share / _ENTRY: entry.replace(f"Exec={WINDOW_PROGRAM}", f"Exec={_quoted(program)}"),
        **{share / place: resource(name).read_text("utf-8") for place, name in _COPIED.items()},
    }


def _quoted(program: Path) -> str:
    """`Exec` is unescaped twice: as a string, then as a command line."""
    text = str(program)
    # The standard forbids = here, and GNOME looks for the program before it turns %% into %.
    if not text.isprintable() or "=" in text or "%" in text:
        cause = "has a character in its path that a menu entry cannot hold, such as = or %"
        raise InputError(program, cause, "Install the program in another folder.")
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", text).replace("\\", "\\\\") + '"'
