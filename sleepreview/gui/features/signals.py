"""The signals: page lengths, gain, the breathing pane and the overlays."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton

from sleepreview.domain.events import Kind
from sleepreview.domain.montage import Pane
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host, Night
from sleepreview.gui.views.menus import add_switch
from sleepreview.gui.views.pages import MONTAGE_SETTING, Pages, asking, pages_of
from sleepreview.gui.widgets import add_choices
from sleepreview.workspace.event_display import event_title
from sleepreview.workspace.montage_library import opening_montage, remember_montage
from sleepreview.workspace.viewing import BREATHING_PAGE_LENGTHS_S, PAGE_LENGTHS_S, Viewing

ORDER = 20

_SETTING = "views.signals"
_MOST_LISTED_KINDS = 40


def install(host: Host) -> None:
    def add(
        action_id: str,
        text: str,
        run: Callable[[Host], object],
        *keys: str,
        section: str,
        checked: Callable[[Viewing], bool] | None = None,
    ) -> None:
        is_on = asking(host, lambda pages: checked(pages.viewing)) if checked else None
        host.add_action(
            Action(
                action_id,
                Menu.VIEW,
                text,
                partial(run, host),
                keys,
                section=section,
                checked=is_on,
                repeats=not checked,
            )
        )

    host.set_central(partial(_build, host))
    add("gain.up", "Larger waves", partial(_change_gain, 1), "Up", section="gain")
    add("gain.down", "Smaller waves", partial(_change_gain, -1), "Down", section="gain")
    add("page.shorter", "Shorter page", partial(_step_page, -1), "+", "=", section="page")
    add("page.longer", "Longer page", partial(_step_page, 1), "-", section="page")
    host.add_submenu(Menu.VIEW, "Page length", partial(_list_pages, host), "page")
    add(
        "view.breathing",
        "Breathing and legs",
        _toggle_breathing,
        "B",
        section="page",
        checked=lambda viewing: Pane.BREATHING in viewing.panes,
    )
    add(
        "view.overlays",
        "Show overlays",
        _toggle_overlays,
        "O",
        section="overlays",
        checked=lambda viewing: viewing.overlays_shown,
    )
    host.add_submenu(Menu.VIEW, "Overlays", partial(_list_overlays, host), "overlays")
    button = host.add_toolbar_menu("Page", partial(_list_pages, host), order=30)
    host.add_toolbar_menu("Overlays", partial(_list_overlays, host), order=40)
    host.on_night(partial(_name_the_page, button))


def _build(host: Host, night: Night) -> Pages:
    workspace = night.workspace
    montage = opening_montage(workspace.recording, host.settings.get(MONTAGE_SETTING, ""))
    viewing = Viewing(workspace, montage)
    _restore(viewing, host.settings.get(_SETTING, dict[str, object]()))

    def remember() -> None:
        display = viewing.display
        if display.montage != montage:
            remember_montage(display.montage, display.recording)
        host.settings.set(_SETTING, _stored(viewing))

    night.on_close(remember)
    return Pages(host, night, viewing)


def _stored(viewing: Viewing) -> dict[str, object]:
    return {
        "page_s": viewing.workspace.cursor.page_s,
        "breathing_page_s": viewing.breathing_page_s,
        "breathing_shown": viewing.breathing_shown,
        "hidden_kinds": sorted(viewing.hidden_kinds),
    }


def _restore(viewing: Viewing, stored: dict[str, object]) -> None:
    if isinstance(page_s := stored.get("page_s"), int | float) and page_s in PAGE_LENGTHS_S:
        viewing.workspace.cursor.set_page_length(page_s)
    page_s = stored.get("breathing_page_s")
    if isinstance(page_s, int) and page_s in BREATHING_PAGE_LENGTHS_S:
        viewing.set_breathing_page(page_s)
    if isinstance(kinds := stored.get("hidden_kinds"), list):
        viewing.hide_kinds(map(str, kinds))
    viewing.show_breathing(stored.get("breathing_shown") is not False)


def _change_gain(direction: int, host: Host) -> None:
    pages_of(host).display.change_gain(direction)


def _step_page(direction: int, host: Host) -> None:
    cursor = host.workspace.cursor
    beyond = [s for s in PAGE_LENGTHS_S[::direction] if (s - cursor.page_s) * direction > 0]
    if beyond:
        cursor.set_page_length(beyond[0])


def _toggle_breathing(host: Host) -> None:
    viewing = pages_of(host).viewing
    if viewing.display.in_pane(Pane.BREATHING):
        viewing.show_breathing(not viewing.breathing_shown)
    else:
        host.say("This montage has no breathing or leg channel.")


def _toggle_overlays(host: Host) -> None:
    viewing = pages_of(host).viewing
    viewing.show_overlays(not viewing.overlays_shown)


def _length_text(length_s: float) -> str:
    return f"{length_s:g} s" if length_s < 60 else f"{length_s / 60:g} min"


def _name_the_page(button: QToolButton, night: Night) -> None:
    cursor = night.workspace.cursor

    def rename() -> None:
        button.setText(f"Page {_length_text(cursor.page_s)}")

    night.subscribe(cursor.changed, rename)
    rename()


def _list_pages(host: Host, menu: QMenu) -> None:
    def offer(
        menu: QMenu, lengths_s: Sequence[int], now_s: float, choose: Callable[[int], None]
    ) -> None:
        titles = {str(length_s): _length_text(length_s) for length_s in lengths_s}
        add_choices(menu, titles, f"{now_s:g}", lambda key: choose(int(key)))

    viewing, cursor = pages_of(host).viewing, host.workspace.cursor
    offer(menu, PAGE_LENGTHS_S, cursor.page_s, cursor.set_page_length)
    if viewing.display.in_pane(Pane.BREATHING):
        menu.addSeparator()
        below = menu.addMenu("Breathing and legs")
        offer(below, BREATHING_PAGE_LENGTHS_S, viewing.breathing_page_s, viewing.set_breathing_page)


def _list_overlays(host: Host, menu: QMenu) -> None:
    """The kinds that the night has, with their counts: the program's own, then the commonest."""
    viewing = pages_of(host).viewing
    counts = Counter(event.kind for event in host.workspace.events.all)
    known: list[str] = [kind for kind in Kind if kind in counts]
    others = [kind for kind, _ in counts.most_common() if kind not in known]
    host.actions.refresh()
    menu.addAction(host.actions.item("view.overlays"))
    menu.addAction("Every kind", partial(viewing.hide_kinds, ()))
    menu.addAction("No kind", partial(viewing.hide_kinds, {*Kind, *counts}))
    menu.addSeparator()
    for kind in [*known, *others][:_MOST_LISTED_KINDS]:
        toggle = partial(viewing.hide_kinds, viewing.hidden_kinds ^ {kind})
        title = f"{event_title(kind)[:50]}\t{counts[kind]}"
        add_switch(menu, title, kind not in viewing.hidden_kinds, toggle)
