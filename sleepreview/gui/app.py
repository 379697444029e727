"""Runs the window, for a person or for a picture of it."""

import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, Qt, QTimer

from sleepreview.domain.errors import OutputError, Unavailable
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.formats.atomic import refuse_to_overwrite, replacing
from sleepreview.gui.analyser import AnalysisChoice
from sleepreview.gui.application import qt_application
from sleepreview.gui.responsiveness import kept_responsive
from sleepreview.gui.settings import Settings
from sleepreview.gui.window import Window
from sleepreview.workspace.opening import open_workspace

_PICTURE_SIZE = (1920, 1080)
# Long enough for the panes that wait a moment before they follow a change.
_SETTLE_MS = 250


def run_window(
    recording_path: Path | None = None,
    scoring_paths: Sequence[Path] = (),
    *,
    epoch: int | None = None,
    screenshot: Path | None = None,
    size: tuple[int, int] | None = None,
    theme: str | None = None,
    method: str = "rules",
    profile_path: Path | None = None,
    codes: Mapping[str, Stage] | None = None,
    roles: Mapping[str, Role] | None = None,
    scales: Mapping[str, float] | None = None,
    span: Callable[[Recording], Span | None] = lambda _: None,
    use_cache: bool = True,
) -> tuple[str, ...]:
    """Show the window until it is closed. Bad input raises before it appears.

    With `screenshot`, wait for every job, save a picture and return the warnings that a person
    would have been shown. A picture neither uses nor changes the remembered settings, and it
    shows the night's review without changing or starting one.
    """
    if screenshot:
        refuse_to_overwrite([screenshot], [*filter(None, [recording_path]), *scoring_paths])
    choice = AnalysisChoice(method, profile_path, use_cache=use_cache)
    choice.check_profile()
    with ExitStack() as cleanup:
        opened = part = None
        if recording_path:
            opened = open_workspace(
                recording_path,
                scoring_paths,
                epoch=epoch,
                codes=codes,
                roles=roles,
                scales=scales,
                keep=not screenshot,
            )
            cleanup.callback(opened.workspace.close)
            part = span(opened.workspace.recording)
            if part and epoch is None:
                opened.workspace.cursor.go_to_time(part.start_s)
        application = qt_application(on_screen=not screenshot)
        window = Window(Settings(stored=not screenshot), theme=theme)
        cleanup.callback(_dispose, window)
        cleanup.enter_context(window.crashes.installed())
        window.host.analyser.choice = replace(choice, span=part)
        window.install_features()
        _show(window, size, on_screen=not screenshot)
        if opened:
            window.host.show_workspace(*opened)
        if screenshot:
            return _photograph(window, screenshot)
        _prepare_for_a_person(cleanup)
        cleanup.enter_context(kept_responsive(window.host))
        application.exec()
    return ()


def _show(window: Window, size: tuple[int, int] | None, *, on_screen: bool) -> None:
    if on_screen and size is None:
        window.show_as_remembered()
        return
    if not on_screen and sys.platform in ("win32", "darwin"):
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    window.resize(*(size or _PICTURE_SIZE))
    window.show()


def _prepare_for_a_person(cleanup: ExitStack) -> None:
    # Python would hear Ctrl+C only at the next event. Every edit is saved, so just stop.
    cleanup.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_DFL))


def _photograph(window: Window, path: Path) -> tuple[str, ...]:
    host = window.host
    while True:
        _pass_time(_SETTLE_MS)
        if host.jobs.idle:
            break
        while not host.jobs.idle:
            _pass_time(10)
    with replacing(path) as temporary:
        if not window.grab().save(str(temporary), "PNG"):
            raise OutputError(path, "could not be written", "Choose another place.")
    if window.crashes.seen:
        details = "\n".join(window.crashes.seen)
        raise Unavailable(f"The picture is saved, but the window met an error.\n{details}")
    groups = host.night.all_warnings().values() if host.night else ()
    return (*(warning for group in groups for warning in group), *window.banners.texts.values())


def _pass_time(duration_ms: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(duration_ms, loop.quit)
    loop.exec()


def _dispose(window: Window) -> None:
    """Qt's objects must go before Python starts to shut down."""
    window.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
