"""The Help menu, and changing the keys."""

from collections.abc import Callable
from functools import partial

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host
from sleepreview.gui.shell import help_pages
from sleepreview.gui.shell.keys_dialog import KeysDialog
from sleepreview.gui.shell.text_dialog import TextDialog
from sleepreview.gui.widgets import show_dialog

ORDER = 95


def install(host: Host) -> None:
    add = partial(Action, menu=Menu.HELP, needs_night=False, repeats=False)
    guide = partial(_show, host, "How to use it", partial(help_pages.guide, host.actions))
    about = partial(_show, host, "About sleepreview", help_pages.about)
    for action in (
        add("help.guide", text="How to use it", run=guide, keys=("F1",)),
        add("help.keys", text="Key sheet", run=partial(_show_key_sheet, host), keys=("?",)),
        add("help.rebind", text="Change the keys…", run=partial(_change_keys, host)),
        add("help.about", text="About sleepreview", run=about, section="last"),
    ):
        host.add_action(action)


def _show(host: Host, title: str, markup: Callable[[], str]) -> None:
    show_dialog(TextDialog(host.window, title, markup(), 680))


def _show_key_sheet(host: Host) -> None:
    sheet = TextDialog(host.window, "Key sheet", help_pages.key_sheet(host.actions), 1280)
    sheet.offer("Change the keys…", partial(_change_keys, host))
    show_dialog(sheet)


def _change_keys(host: Host) -> None:
    show_dialog(KeysDialog(host.window, host.actions))
