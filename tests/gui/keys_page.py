"""The page of keys, from the window's own actions: `python -m tests.gui.keys_page` rewrites it."""

from itertools import groupby
from pathlib import Path

from sleepreview.gui.actions import key_name
from sleepreview.gui.application import qt_application
from sleepreview.gui.settings import Settings
from sleepreview.gui.window import Window

PAGE = Path(__file__).parents[2] / "docs" / "keys.md"

_OPENING = """\
# Keys

`?` shows these in the window, and **Help › Change the keys** rebinds them. Every action is in a
menu too, where those without a key can be found. On macOS, `Ctrl` is `⌘`.

- Typing in a text field never scores. `Esc` gives the keys back to the signals.
- The keypad counts as the digits. The digit row scores without `Shift` on layouts such as AZERTY.
- With a range selected, the stage keys, `Del` and `Q` act on all of it.
- `L` or `Shift+L` on the epoch that has that mark removes it.

`python -m tests.gui.keys_page` writes this page from the window's actions.
"""


def page_text(actions):
    keyed = (action for action in actions.by_menu() if action.keys)
    lines = [_OPENING]
    for menu, group in groupby(keyed, lambda action: action.menu):
        lines += [f"## {menu}", "", "| key | does |", "|---|---|"]
        for action in group:
            keys = " or ".join(f"`{key_name(key, native=False)}`" for key in action.default_keys)
            lines.append(f"| {keys.replace('|', '&#124;')} | {action.title} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    application = qt_application(on_screen=False)
    window = Window(Settings(stored=False))
    window.install_features()
    PAGE.write_text(page_text(window.host.actions), "utf-8", newline="\n")
