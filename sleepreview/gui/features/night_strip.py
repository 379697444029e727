"""The night strip: what it follows, its spectrogram, and its menu."""

from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from sleepreview.domain.errors import Unavailable
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.views.menus import add_switch, pop_up
from sleepreview.gui.views.night_strip import NightStrip
from sleepreview.gui.views.strip_contents import HIDDEN_AT_FIRST, PARTS
from sleepreview.signals.spectrogram import Spectrogram, night_spectrogram

ORDER = 23

_HIDDEN_SETTING = "views.strip_hidden"


def install(host: Host) -> None:
    host.set_top(partial(_build, host))
    host.add_submenu(Menu.VIEW, "Night strip rows", partial(_list_parts, host), "strip")
    host.add_action(
        Action(
            "strip.zoom",
            Menu.VIEW,
            "Zoom the night strip to the sleep period",
            lambda: _strip(host).toggle_zoom(),
            ("Z",),
            section="strip",
            checked=partial(_is_zoomed, host),
            repeats=False,
        )
    )


def _strip(host: Host) -> NightStrip:
    strip = host.window.top.widget
    if not isinstance(strip, NightStrip):
        raise Unavailable("The night strip is not shown.")
    return strip


def _is_zoomed(host: Host) -> bool:
    strip = host.window.top.widget
    return isinstance(strip, NightStrip) and strip.span != strip.night


def _build(host: Host, night: Night) -> NightStrip:
    workspace = night.workspace
    strip = NightStrip(workspace, host.theme, host.window)
    strip.hidden_parts = frozenset(map(str, host.settings.get(_HIDDEN_SETTING, HIDDEN_AT_FIRST)))
    strip.height_wanted.connect(host.window.set_top_height)

    def follow_analyser() -> None:
        strip.contents.analysing = host.analyser.state is AnalysisState.RUNNING
        strip.refresh()

    for signal in (
        workspace.scorings.changed,
        workspace.events.changed,
        workspace.analysis_changed,
        workspace.concealed_changed,
        workspace.jumps.changed,
        *workspace.layers.signals,
    ):
        night.subscribe(signal, strip.refresh)
    night.subscribe(host.analyser.changed, follow_analyser)
    night.subscribe(workspace.cursor.changed, strip.follow_cursor)
    night.subscribe(workspace.recording_changed, partial(_start_spectrogram, host, strip))
    night.subscribe(host.theme_changed, lambda: strip.set_theme(host.theme))
    strip.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    strip.customContextMenuRequested.connect(partial(_show_menu, host))
    follow_analyser()
    strip.follow_cursor()
    # Through the event loop, so that the first page is drawn before the work starts.
    host.jobs.start("", lambda _: None, lambda _: _start_spectrogram(host, strip), lane=Lane.NOW)
    return strip


def _start_spectrogram(host: Host, strip: NightStrip) -> None:
    def show(result: Spectrogram | str) -> None:
        strip.contents.spectrogram = result
        strip.refresh()

    work = partial(night_spectrogram, host.workspace.recording)
    host.jobs.start(
        "", work, show, failed=lambda error: show(str(error)), key="spectrogram", lane=Lane.NOW
    )


def _list_parts(host: Host, menu: QMenu) -> None:
    strip = _strip(host)

    def toggle(part: str) -> None:
        strip.hidden_parts ^= {part}
        host.settings.set(_HIDDEN_SETTING, sorted(strip.hidden_parts))
        strip.refresh()
        if part not in strip.hidden_parts:
            strip.show_all_rows()

    for part, title in PARTS.items():
        add_switch(menu, title, part not in strip.hidden_parts, partial(toggle, part))


def _show_menu(host: Host, point: QPoint) -> None:
    menu = QMenu(_strip(host))
    host.actions.refresh()
    menu.addAction(host.actions.item("strip.zoom"))
    menu.addSeparator()
    _list_parts(host, menu)
    pop_up(menu, _strip(host).mapToGlobal(point))
