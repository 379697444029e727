"""The theme and the layout."""

from functools import partial

from PySide6.QtCore import Qt

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host
from sleepreview.gui.shell.logo import logo_icon
from sleepreview.gui.theme import THEME_SETTING

ORDER = 90

_THEME_TITLES = {"system": "As the system", "light": "Light", "dark": "Dark"}


def install(host: Host) -> None:
    window = host.window
    window.setWindowIcon(logo_icon())
    in_view = partial(Action, menu=Menu.VIEW, section="layout", repeats=False)
    for action in (
        in_view(
            "view.night_strip",
            text="Night strip",
            run=lambda: window.show_top(window.top.isHidden()),
            submenu="Panes",
            checked=lambda: not window.top.isHidden(),
        ),
        in_view("view.reset_layout", text="Reset the layout", run=window.reset_layout),
        in_view(
            "view.full_screen",
            text="Full screen",
            run=partial(_toggle_full_screen, host),
            keys=("F11",),
            needs_night=False,
            checked=window.isFullScreen,
        ),
    ):
        host.add_action(action)
    for choice, title in _THEME_TITLES.items():
        host.add_action(
            in_view(
                f"view.theme.{choice}",
                text=title,
                run=partial(_choose_theme, host, choice),
                submenu="Theme",
                needs_night=False,
                checked=partial(_is_theme, host, choice),
            )
        )


def _toggle_full_screen(host: Host) -> None:
    host.window.setWindowState(host.window.windowState() ^ Qt.WindowState.WindowFullScreen)


def _choose_theme(host: Host, choice: str) -> None:
    host.settings.set(THEME_SETTING, choice)
    host.use_theme(choice)


def _is_theme(host: Host, choice: str) -> bool:
    return host.theme_choice == choice
