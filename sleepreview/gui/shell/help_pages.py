"""The key sheet, the short guide and the About page, with the keys as the user has bound them."""

import platform
import re
from html import escape

from PySide6.QtCore import qVersion

from sleepreview.gui import crash_log
from sleepreview.gui.actions import Actions, Menu
from sleepreview.gui.shell.start_page import LIMITS, TAGLINE
from sleepreview.paths import cache_dir, config_dir, resource
from sleepreview.version import __version__

# The keys that a scorer needs most come first.
_FIRST_ON_THE_SHEET = (Menu.SCORE, Menu.GO, Menu.EDIT, Menu.VIEW)


def key_sheet(actions: Actions) -> str:
    """Each menu goes under the shortest of three columns."""
    columns: list[list[str]] = [[], [], []]
    for menu in dict.fromkeys((*_FIRST_ON_THE_SHEET, *Menu)):
        rows = [
            f"<td style='padding-right: 10px'><b>{escape(keys)}</b></td>"
            f"<td>{escape(action.title)}</td>"
            for action in actions
            if action.menu is menu and (keys := actions.key_text(action.id))
        ]
        if rows:
            heading = f"<td colspan=2><h3>{menu}</h3></td>"
            min(columns, key=len).extend([heading, *rows, "<td></td>"])
    cells = "".join(
        f"<td width='33%'><table cellspacing=3><tr>{'</tr><tr>'.join(rows)}</tr></table></td>"
        for rows in columns
    )
    return f"<table width='100%' cellpadding=4><tr>{cells}</tr></table>"


def guide(actions: Actions) -> str:
    """In the guide's text, `{an.action}` stands for that action's keys."""

    def keys(match: re.Match[str]) -> str:
        action = actions[match[1]]
        return f"<b>{escape(actions.key_text(action.id) or f'{action.menu} › {action.title}')}</b>"

    return re.sub(r"\{([\w.]+)\}", keys, resource("guide.html").read_text("utf-8"))


def about() -> str:
    places = {
        "Your edits": "in a review file beside each recording",
        "Settings": config_dir(),
        "Saved analyses": cache_dir(),
        "Error log": crash_log.log_path(),
    }
    # Only a bundle carries others' code.
    if (notices := resource("THIRD-PARTY-NOTICES.txt")).is_file():
        places["Licences"] = notices
    rows = "".join(
        f"<tr><td><b>{name}</b></td><td>{escape(str(place))}</td></tr>"
        for name, place in places.items()
    )
    return (
        f"<h2>sleepreview {__version__}</h2><p>{TAGLINE}</p><p><b>{LIMITS}</b></p>"
        "<p>Free software under the BSD 3-Clause licence. The rules follow the AASM scoring "
        "manual, in our own words; the AASM has not endorsed this program. The published method "
        "is that of Hardarson et al., “Staging by the Book”. The learned stager is YASA, by Vallat "
        f"and Walker.</p><table cellspacing=4>{rows}</table>"
        f"<p>Python {platform.python_version()}, Qt {qVersion()} (LGPL), {platform.system()}</p>"
    )
