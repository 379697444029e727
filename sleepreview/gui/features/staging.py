"""Analysing each night as it opens, and choosing the method and the profile."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QToolButton

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.analyser import METHOD_TITLES, AnalysisState
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.shell.channels_dialog import ChannelsDialog
from sleepreview.gui.widgets import menu_text, show_dialog
from sleepreview.paths import config_dir

ORDER = 14

_BANNER = "analysis"


def install(host: Host) -> None:
    analyser = host.analyser
    add = partial(Action, menu=Menu.ANALYSIS, repeats=False)
    again, choose = partial(_start, host), partial(_choose_profile, host)
    methods = [
        add(
            f"analysis.method.{method}",
            text=title,
            run=partial(_use_method, host, method),
            section="choice",
            submenu="Method",
            checked=partial(_is_method, host, method),
        )
        for method, title in METHOD_TITLES.items()
    ]
    profile = partial(add, section="choice", submenu="Profile")
    groups = [
        methods,
        [
            profile(
                "analysis.default_profile",
                text="Default thresholds",
                run=partial(_use_profile, host, None),
                checked=lambda: analyser.choice.profile_path is None,
            ),
            profile(
                "analysis.profile",
                text="Thresholds from a file…",
                run=choose,
                checked=lambda: analyser.choice.profile_path is not None,
            ),
        ],
        [
            add("analysis.again", text="Analyse again", run=again, keys=("Ctrl+R",), section="run"),
            add(
                "analysis.whole",
                text="Analyse the whole night",
                run=partial(_analyse_whole, host),
                section="run",
                enabled=lambda: analyser.choice.span is not None,
            ),
            add(
                "analysis.cancel",
                text="Cancel the analysis",
                run=analyser.cancel,
                section="run",
                enabled=lambda: analyser.state is AnalysisState.RUNNING,
            ),
        ],
    ]
    items = [[host.add_action(action) for action in group] for group in groups]

    channels = add(
        "channels.edit",
        text="Channel roles and scales…",
        run=lambda: show_dialog(ChannelsDialog(host.window, host.workspace)),
        keys=("Ctrl+Shift+C",),
        section="channels",
    )
    items.append([host.add_action(channels)])

    def fill(menu: QMenu) -> None:
        host.actions.refresh()
        for group in items:
            menu.addActions(group)
            menu.addSeparator()

    button = host.add_toolbar_menu("Method", fill, order=60)
    analyser.changed.connect(partial(_show_state, host, button))
    host.on_night(partial(_follow, host))


def _follow(host: Host, night: Night) -> None:
    analyser = host.analyser

    def start_if_automatic() -> None:
        if analyser.automatic:
            analyser.start(night.workspace)

    def forget_span() -> None:
        analyser.choice = replace(analyser.choice, span=None)

    analyser.reset()
    night.subscribe(night.workspace.recording_changed, start_if_automatic)
    night.on_close(forget_span)
    # Once the first page is drawn, since the analysis would slow that down.
    host.jobs.start("", lambda _: None, lambda _: start_if_automatic(), lane=Lane.STAGING)


def _start(host: Host) -> None:
    host.analyser.start(host.workspace)


def _is_method(host: Host, method: str) -> bool:
    return host.analyser.choice.method == method


def _use_method(host: Host, method: str) -> None:
    host.analyser.choice = host.analyser.choice.with_method(method)
    _start(host)


def _analyse_whole(host: Host) -> None:
    host.analyser.choice = replace(host.analyser.choice, span=None)
    _start(host)


def _choose_profile(host: Host) -> None:
    folder = str(host.analyser.choice.profile_path or config_dir())
    name, _ = QFileDialog.getOpenFileName(
        host.window, "Choose a profile", folder, "Profiles (*.toml);;All files (*)"
    )
    if name:
        _use_profile(host, Path(name))


def _use_profile(host: Host, path: Path | None) -> None:
    host.analyser.use_profile(host.workspace, path)


def _show_state(host: Host, button: QToolButton) -> None:
    analyser = host.analyser
    path = analyser.choice.profile_path
    title = METHOD_TITLES[analyser.choice.method]
    button.setText(menu_text(f"{title}, {path.stem}" if path else title))
    host.clear_banner(_BANNER)
    if host.night is None:
        return
    buttons = {"Channels…": partial(host.actions.trigger, "channels.edit")}
    with host.workspace.unconcealed():
        analysis = host.workspace.analysis
    if analyser.state is AnalysisState.FAILED:
        text = f"The night was not analysed. {analyser.problem} You can still score it by hand."
        host.banner(_BANNER, text, buttons=buttons)
    elif analyser.state is AnalysisState.DONE and analysis and analysis.failures:
        causes = " ".join(dict.fromkeys(analysis.failures.values()))
        details = {"Details…": partial(host.actions.trigger, "file.warnings")}
        text = f"The night was staged from what could be measured. {causes}"
        host.banner(_BANNER, text, Level.INFO, details | buttons)
