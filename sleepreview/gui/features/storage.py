"""Says at once when edits cannot be saved, and what was unusual about the review on opening."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QThread, QTimer
from PySide6.QtWidgets import QMessageBox

from sleepreview.domain.errors import SleepreviewError
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.banners import Buttons
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.review.file_names import ask_where_to_save
from sleepreview.gui.review.other_review import bring_in_review
from sleepreview.gui.widgets import message_box
from sleepreview.review.database import SUFFIX
from sleepreview.review.notice import Notice, Topic
from sleepreview.review.places import is_there
from sleepreview.review.storage import SaveState

ORDER = 24

RETRY_MS = 10_000

_BANNER = "storage"
_HARMLESS = (Topic.ELSEWHERE, Topic.MOVED, Topic.CAUGHT_UP)
_WITH_OTHER_SCORINGS = (Topic.REPLACED, Topic.DIVERGED)


def install(host: Host) -> None:
    in_file = partial(Action, menu=Menu.FILE, section="exchange", edits=True, repeats=False)
    host.add_action(in_file("review.save", text="Save", run=partial(_save, host), keys=("Ctrl+S",)))
    host.add_action(
        in_file("review.move", text="Keep the review elsewhere…", run=partial(_move, host))
    )
    host.on_night(partial(_follow, host))
    host.before_close(partial(_may_close, host))


def _follow(host: Host, night: Night) -> None:
    storage = night.workspace.storage
    timer = QTimer(host, interval=RETRY_MS)
    timer.timeout.connect(partial(_retry_quietly, host))

    def refresh() -> None:
        if storage.in_trouble:
            timer.start()
        elif timer.isActive():
            timer.stop()
            host.say(f"Every edit is saved again, to {storage.path}")
        _show_state(host)

    night.subscribe(storage.changed, refresh)
    night.on_close(timer.deleteLater)
    night.on_close(timer.stop)
    refresh()
    for number, notice in enumerate(storage.notices):
        _show_notice(host, f"notice {number}", notice)


def _show_state(host: Host) -> None:
    storage = host.workspace.storage
    if storage.in_trouble:
        level = Level.ERROR if storage.state is SaveState.UNSAVED else Level.WARNING
        buttons: Buttons = {
            "Try again": partial(_save, host),
            "Save elsewhere…": partial(_move, host),
        }
        host.banner(_BANNER, storage.detail, level, buttons)
    elif storage.state is SaveState.READ_ONLY:
        text = f"Read-only. {storage.detail}"
        host.banner(_BANNER, text, buttons={"Try again": partial(_reopen, host)})
    else:
        host.clear_banner(_BANNER)


def _show_notice(host: Host, key: str, notice: Notice) -> None:
    def bring_in() -> None:
        if bring_in_review(host, notice.path):
            host.clear_banner(key)

    buttons: dict[str, Callable[[], object]] = {}
    if notice.topic in _WITH_OTHER_SCORINGS:
        buttons["Bring in its scorings"] = bring_in
    elif notice.topic is Topic.UNREACHABLE:
        buttons["Try again"] = partial(_reopen, host)
    host.banner(
        key, notice.text, Level.INFO if notice.topic in _HARMLESS else Level.WARNING, buttons
    )


def _save(host: Host) -> None:
    storage = host.workspace.storage
    host.say(storage.detail if storage.retry() else "It still cannot be saved there.")
    _show_state(host)


def _retry_quietly(host: Host) -> None:
    """A dead network drive takes seconds to answer, so it is asked off the window's thread."""
    storage = host.workspace.storage
    if (path := storage.path) and host.jobs.find(_BANNER) is None:
        host.jobs.start(
            "",
            lambda _: is_there(path.parent),
            lambda answers: answers and storage.retry(),
            key=_BANNER,
            lane=Lane.NOW,
        )


def _move(host: Host) -> bool:
    workspace = host.workspace
    suggested = Path.home() / f"{workspace.recording.path.name}{SUFFIX}"
    path = ask_where_to_save(host, "Keep the review elsewhere", suggested, "Review")
    if path is None:
        return False
    try:
        workspace.storage.move_to(path)
    except SleepreviewError as error:
        host.show_error(error)
    else:
        host.say(workspace.storage.detail)
    return not workspace.storage.in_trouble


def _reopen(host: Host) -> None:
    path, index = host.workspace.recording.path, host.workspace.cursor.index
    if host.close_night():
        host.open_night(path, epoch=index + 1)


def _may_close(host: Host, night: Night) -> bool:
    storage = night.workspace.storage
    if not storage.in_trouble or storage.retry():
        return True
    # Without an event loop, as after --screenshot, no one is there to answer.
    if not QThread.currentThread().loopLevel():
        return True
    if storage.state is SaveState.SPARE:
        return host.confirm(
            f"{storage.detail} They are put back when you next open the night here. Until then, "
            "other computers will not see them.",
            "Close",
        )
    box = message_box(
        host.window, QMessageBox.Icon.Warning, f"{storage.detail} If you close it, they are lost."
    )
    save = box.addButton("Save elsewhere…", QMessageBox.ButtonRole.AcceptRole)
    lose = box.addButton("Close and lose them", QMessageBox.ButtonRole.DestructiveRole)
    box.setEscapeButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.setDefaultButton(save)
    box.exec()
    box.deleteLater()
    return _move(host) if box.clickedButton() is save else box.clickedButton() is lose
