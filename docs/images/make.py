"""Makes the manual's pictures again, from the simulated demo night. It needs no display.

python docs/images/make.py
"""

import os
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QWidget

from sleepreview.analysis.demo import demo_files
from sleepreview.domain.events import Kind
from sleepreview.gui.application import qt_application
from sleepreview.gui.settings import Settings
from sleepreview.gui.window import Window
from sleepreview.paths import HOME_VARIABLE

MISSCORED_EPOCH = 583
SPINDLE_EPOCH = 607
_SETTLE_MS = 500


def settle(window: Window) -> None:
    """Until every job has ended, and the panes have had time to follow."""
    quiet_rounds = 0
    while quiet_rounds < 2:
        loop = QEventLoop()
        QTimer.singleShot(_SETTLE_MS, loop.quit)
        loop.exec()
        quiet_rounds = quiet_rounds + 1 if window.host.jobs.idle else 0


def save(window: Window, part: QWidget, name: str) -> None:
    window.host.say("")
    settle(window)
    path = Path(__file__).with_name(name)
    part.grab().save(str(path))
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(kmeans=1)
    small.save(path, optimize=True)


def take_pictures(window: Window) -> None:
    host = window.host
    workspace = host.workspace
    settle(window)
    workspace.cursor.go_to(MISSCORED_EPOCH - 1)
    save(window, window, "window.png")

    window.resize(1366, 768)
    host.actions.trigger("why.next_line")
    save(window, window.panes, "why.png")

    workspace.cursor.go_to(SPINDLE_EPOCH - 1)
    on_page = workspace.events.all.overlapping(*workspace.cursor.page)
    workspace.events.select(on_page.of_kind(Kind.SPINDLE)[0].id)
    save(window, window.panes, "spindle.png")

    workspace.events.select(None)
    host.use_theme("dark")
    host.show_pane("indices")
    save(window, window, "indices.png")


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        files = demo_files()
        qt_application(on_screen=False)
        window = Window(Settings(stored=False), theme="light")
        window.install_features()
        window.resize(1600, 900)
        window.show()
        window.host.open_night(files.recording, [files.scoring])
        try:
            take_pictures(window)
        finally:
            window.close()


if __name__ == "__main__":
    main()
