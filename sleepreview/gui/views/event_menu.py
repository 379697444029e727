"""The menu that makes the ruler an event, or changes the selected one."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QMenu

from sleepreview.domain.events import Kind
from sleepreview.gui.host import Host
from sleepreview.gui.views.menus import swatch
from sleepreview.gui.views.pages import pages_of
from sleepreview.gui.widgets import menu_text
from sleepreview.workspace.event_display import SUBTYPES, event_title, kinds_for


def _list_kinds(host: Host, menu: QMenu) -> None:
    """Those that belong on the channel come first. The first letter of a name picks it."""
    marking = pages_of(host).marking
    usual = kinds_for(marking.row.row.role) if marking.row else list(Kind)

    def offer(menu: QMenu, kinds: Sequence[str]) -> None:
        for kind in kinds:
            for subtype in SUBTYPES.get(kind, ("",)):
                action_id = f"mark.{kind}"
                key = host.actions.key_text(action_id) if action_id in host.actions else ""
                item = menu.addAction(
                    swatch(host.theme.kind(kind)),
                    menu_text(f"{event_title(kind, subtype)}\t{key}"),
                    partial(marking.mark, kind, subtype),
                )
                item.setEnabled(marking.has_target)

    offer(menu, usual)
    if others := [kind for kind in Kind if kind not in usual]:
        offer(menu.addMenu("Other"), others)


def event_menu(host: Host) -> QMenu:
    menu = QMenu(pages_of(host))
    _list_kinds(host, menu)
    if host.workspace.events.selected:
        host.actions.refresh()
        menu.addSeparator()
        menu.addActions([host.actions.item(name) for name in ("event.accept", "event.delete")])
    menu.setActiveAction(menu.actions()[0])
    return menu
