"""The chat pane and its settings. Both are imported when first used, to keep the start quick."""

from functools import partial
from typing import TYPE_CHECKING, cast

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host, Night, Pane
from sleepreview.gui.widgets import show_dialog

if TYPE_CHECKING:
    from sleepreview.gui.chat.pane import ChatPane


def install(host: Host) -> None:
    host.add_pane(Pane("chat", "Chat", partial(_build, host), group="more"))
    ask, set_up = partial(_ask, host), partial(_set_up, host)
    host.add_action(
        Action("chat.ask", Menu.ANALYSIS, "Ask about this epoch", ask, ("/",), section="why")
    )
    host.add_action(
        Action("chat.settings", Menu.TOOLS, "LLM for the chat…", set_up, needs_night=False)
    )


def _build(host: Host, night: Night) -> "ChatPane":
    from sleepreview.gui.chat.pane import ChatPane

    return ChatPane(host, night)


def _ask(host: Host) -> None:
    pane = cast("ChatPane", host.show_pane("chat"))
    pane.field.activateWindow()
    pane.field.setFocus()


def _set_up(host: Host) -> None:
    from sleepreview.gui.chat.settings_dialog import SettingsDialog

    def refresh() -> None:
        if pane := host.pane_widget("chat"):
            cast("ChatPane", pane).refresh()

    dialog = SettingsDialog(host)
    dialog.accepted.connect(refresh)
    show_dialog(dialog)
