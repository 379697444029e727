"""Choosing, changing and saving montages."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QInputDialog, QMenu

from sleepreview.domain.errors import InputError
from sleepreview.domain.montage import Montage, Pane
from sleepreview.domain.recording import Recording
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host
from sleepreview.gui.views.menus import pop_up
from sleepreview.gui.views.montage_dialog import MontageDialog
from sleepreview.gui.views.pages import MONTAGE_SETTING, Pages, asking, on_pages, pages_of
from sleepreview.gui.views.row_menu import fill_row_menu, list_hidden_channels
from sleepreview.gui.widgets import add_choices, menu_text, show_dialog
from sleepreview.workspace import montage_library as library
from sleepreview.workspace.montage_fit import AUTOMATIC, Fit, default_montage, fit_montage

ORDER = 21

_NOTCHES = {"0": "Off", "50": "50 Hz", "60": "60 Hz"}
_IN_THE_MENU = ("montage.edit", "montage.save", "montage.negative_up")


def install(host: Host) -> None:
    host.add_submenu(Menu.VIEW, "Montage", partial(_list_montages, host), "montage")
    action = partial(Action, menu=Menu.VIEW, section="montage", submenu="Channels")
    for action_id, text, run, keys in (
        ("channel.next", "Select the next", partial(_select_channel, 1), ("Ctrl+Down",)),
        ("channel.previous", "Select the previous", partial(_select_channel, -1), ("Ctrl+Up",)),
        ("channel.menu", "Change the selected one…", _change_channel, ("Shift+M",)),
        ("montage.edit", "Edit the montage…", _edit, ("Ctrl+M",)),
        ("montage.save", "Save the montage as…", _ask_name, ()),
    ):
        host.add_action(action(action_id, text=text, run=partial(run, host), keys=keys))
    negative_up = asking(host, lambda pages: pages.display.montage.negative_up)
    text, flip = "EEG and EOG negative up", partial(_flip, host)
    host.add_action(action("montage.negative_up", text=text, run=flip, checked=negative_up))
    host.add_toolbar_menu("Montage", partial(_list_montages, host), order=20)
    on_pages(host, partial(_join, host))


def _join(host: Host, pages: Pages) -> None:
    for view in pages.views.values():
        view.row_menu_wanted.connect(partial(_show_row_menu, host))


def _select_channel(steps: int, host: Host) -> None:
    pages_of(host).marking.change_row(steps)


def _change_channel(host: Host) -> None:
    pages = pages_of(host)
    if pages.display.selected is None:
        pages.display.select_next(1)
    if shown := pages.display.selected:
        view = pages.views[shown.row.pane]
        corner = view.frame.row(view.rows.index(shown)).topLeft()
        _show_row_menu(host, view.mapToGlobal(corner.toPoint()))


def _show_row_menu(host: Host, point: QPoint) -> None:
    pages = pages_of(host)
    if shown := pages.display.selected:
        menu = QMenu(pages)
        fill_row_menu(menu, pages.display, shown, host.theme)
        list_hidden_channels(menu.addMenu("Add a channel"), pages.display)
        menu.addAction(host.actions.item("montage.edit"))
        pop_up(menu, point)


def _edit(host: Host) -> None:
    show_dialog(MontageDialog(host.window, pages_of(host).display))


def _flip(host: Host) -> None:
    display = pages_of(host).display
    display.use(display.montage.with_negative_up(not display.montage.negative_up))


def _list_montages(host: Host, menu: QMenu) -> None:
    display, listing = pages_of(host).display, library.list_montages()
    montages = {AUTOMATIC: default_montage(display.recording)}
    montages |= {listed.montage.name: listed.montage for listed in listing.montages}
    titles, now = {name: name for name in montages}, display.montage
    if now.name in montages and now != _fitted(montages[now.name], display.recording).montage:
        titles[now.name] += " (changed; choose it to reset)"
    add_choices(menu, titles, now.name, lambda name: _use(host, montages[name]))
    for error in listing.unreadable:
        title = menu_text(f"{Path(error.source).name} cannot be read…")
        menu.addAction(title, partial(host.show_error, error))
    menu.addSeparator()
    host.actions.refresh()
    list_hidden_channels(menu.addMenu("Add a channel"), display)
    menu.addActions([host.actions.item(name) for name in _IN_THE_MENU])
    notch = menu.addMenu("Mains notch")
    add_choices(notch, _NOTCHES, f"{display.notch_hz:g}", lambda hz: display.set_notch(float(hz)))
    if own := [listed for listed in listing.montages if not listed.shipped]:
        deleting = menu.addMenu("Delete a montage")
        for listed in own:
            deleting.addAction(menu_text(listed.montage.name), partial(_delete, host, listed))


def _fitted(montage: Montage, recording: Recording) -> Fit:
    return Fit(montage, ()) if montage.name == AUTOMATIC else fit_montage(montage, recording)


def _use(host: Host, montage: Montage) -> None:
    display = pages_of(host).display
    fit = _fitted(montage, display.recording)
    if not fit.montage.rows:
        host.say(f"This recording has none of the channels of {montage.name}.")
        return
    display.use(fit.montage)
    host.settings.set(MONTAGE_SETTING, montage.name)
    missing = [r.label for r in montage.rows if r.pane is Pane.MAIN and r.label in fit.missing]
    host.say(f"This recording has no {', '.join(missing)}." if missing else "")


def _ask_name(host: Host) -> None:
    name = pages_of(host).display.montage.name
    dialog = QInputDialog(host.window)
    dialog.setWindowTitle("Save the montage")
    dialog.setLabelText("Its name. It will be matched to the channels of the next recording.")
    dialog.setTextValue("" if name == AUTOMATIC else name)
    dialog.textValueSelected.connect(partial(_save, host))
    show_dialog(dialog)


def _save(host: Host, name: str) -> None:
    display = pages_of(host).display
    montage = replace(display.montage, name=" ".join(name.split()))
    old = library.find_montage(montage.name)
    replaces = old and not old.shipped and old.montage.name != display.montage.name
    if replaces and not host.confirm(f"Replace your montage {montage.name}?", "Replace"):
        return
    try:
        library.save_montage(montage)
    except InputError as error:
        host.show_error(error)
        return
    display.use(montage)
    host.settings.set(MONTAGE_SETTING, montage.name)
    host.say(f"Saved the montage {montage.name}.")


def _delete(host: Host, listed: library.Listed) -> None:
    if host.confirm(f"Delete the montage {listed.montage.name}?", "Delete"):
        library.delete_montage(listed)
