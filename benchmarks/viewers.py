"""One viewer on one file, in a process of its own, for `paging` and `launch`. Prints JSON."""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication, QWidget

OURS, PEER = "sleepreview", "mne-qt-browser"
SIZE = (1920, 1080)
_IN_XVFB = "SLEEPREVIEW_BENCHMARK_SCREEN"
_WARM_UP_PAGES = 5


def on_a_virtual_screen(module: str) -> None:
    """Run this benchmark again under Xvfb, so that every machine paints the same screen."""
    if os.environ.get(_IN_XVFB):
        return
    if not shutil.which("xvfb-run"):
        sys.exit("This benchmark needs Linux with xvfb-run.")
    screen = ["xvfb-run", "-a", "-s", f"-screen 0 {SIZE[0]}x{SIZE[1]}x24"]
    env = {**os.environ, _IN_XVFB: "1", "QT_QPA_PLATFORM": "xcb", "QT_API": "pyside6"}
    sys.exit(
        subprocess.run([*screen, sys.executable, "-m", module, *sys.argv[1:]], env=env).returncode
    )


def run_viewer(viewer: str, night: Path, *options: object) -> dict[str, Any]:
    """With a fresh home and no review, so that no run gains from an earlier one."""
    with tempfile.TemporaryDirectory() as folder:
        (link := Path(folder) / night.name).symlink_to(night)
        argv = [sys.executable, "-m", __spec__.name, viewer, link, *map(str, options)]
        env = {**os.environ, "SLEEPREVIEW_HOME": folder, "_MNE_FAKE_HOME_DIR": folder}
        started = time.time()
        done = subprocess.run(argv, env=env, stdout=subprocess.PIPE, text=True, check=True)
    result = json.loads(done.stdout.splitlines()[-1])
    return result | {"wall_s": result["ended"] - started}


class _Paints(QObject):
    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.count = 0
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.count += event.type() == QEvent.Type.Paint
        return False


def _finish(**result: object) -> NoReturn:
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    common = {"ended": time.time(), "cpu_s": time.process_time(), "peak_mb": peak_mb}
    print(json.dumps(result | common), flush=True)
    os._exit(0)


def _turn_pages(
    canvas: QWidget, press: Callable[[], object], where: Callable[[], float], pages: int
) -> NoReturn:
    """From the key press until the page is painted and the X server has it."""
    paints, wall_ms, cpu_ms = _Paints(canvas), [], []
    for _ in range(_WARM_UP_PAGES + pages):
        painted, before_s = paints.count, where()
        wall, cpu = time.perf_counter(), time.process_time()
        press()
        while paints.count == painted:
            QApplication.processEvents()
        QApplication.sync()
        wall_ms.append(1000 * (time.perf_counter() - wall))
        cpu_ms.append(1000 * (time.process_time() - cpu))
        if abs(where() - before_s - 30) > 0.1:
            sys.exit("The key did not turn the page.")
    _finish(wall_ms=wall_ms[_WARM_UP_PAGES:], cpu_ms=cpu_ms[_WARM_UP_PAGES:])


def _made_up_events(
    count: int, duration_s: float, labels: list[str]
) -> list[tuple[str, float, float, str]]:
    import numpy as np

    rng = np.random.default_rng(0)
    kinds = rng.choice(["spindle", "slow_wave", "k_complex", "rem", "alpha", "arousal"], count)
    onsets_s, lengths_s = rng.uniform(0, duration_s - 3, count), rng.uniform(0.5, 2.5, count)
    columns = kinds, onsets_s, lengths_s, rng.choice(labels, count)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _our_launch(args: argparse.Namespace) -> None:
    """The real command, analysis and all, stopped once its first page is on the screen."""
    from sleepreview.cli.main import cli
    from sleepreview.gui.views.signal_view import SignalView

    paint_plot = SignalView._paint_plot

    def painted(*arguments: Any) -> None:
        paint_plot(*arguments)
        QTimer.singleShot(0, _finish)

    SignalView._paint_plot = painted
    cli([str(args.night), "--size", f"{SIZE[0]}x{SIZE[1]}"])


def _our_paging(args: argparse.Namespace) -> None:
    from PySide6.QtTest import QTest

    from sleepreview.domain.events import Event, Events
    from sleepreview.domain.montage import Montage, Pane
    from sleepreview.gui.application import qt_application
    from sleepreview.gui.views.pages import pages_of
    from sleepreview.gui.window import Window
    from sleepreview.workspace.montage_fit import row_for

    qt_application(on_screen=True)
    window = Window()
    host = window.host
    host.analyser.automatic = args.analysed
    window.install_features()
    window.resize(*SIZE)
    window.show()
    host.open_night(args.night)
    pages, recording = pages_of(host), host.workspace.recording
    if args.rows:
        rows = (replace(row_for(c), pane=Pane.MAIN) for c in recording.channels[: args.rows])
        pages.display.use(Montage("Benchmark", tuple(rows)))
    labels = [row.label for row in pages.display.montage.rows]
    events = _made_up_events(args.events, recording.duration_s, labels)
    host.workspace.events.set_proposals("timing", Events(Event(*event) for event in events))
    while not host.jobs.idle:
        QTest.qWait(20)
    cursor, key = host.workspace.cursor, Qt.Key.Key_2 if args.score else Qt.Key.Key_Right
    view = pages.views[Pane.MAIN]
    _turn_pages(view, lambda: QTest.keyClick(window, key), lambda: cursor.page_start_s, args.pages)


def _peer(args: argparse.Namespace) -> None:
    import mne
    from PySide6.QtTest import QTest

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.read_raw_edf(args.night)
    if events := _made_up_events(args.events, raw.times[-1], raw.ch_names):
        kinds, onsets_s, lengths_s, _ = zip(*events, strict=True)
        raw.set_annotations(mne.Annotations(onsets_s, lengths_s, kinds))
    browser = raw.plot(
        duration=30,
        n_channels=10,
        highpass=0.3,
        lowpass=35,
        scalings={"eeg": 75e-6},
        precompute=args.precompute,
        use_opengl=False,
        splash=False,
        show=False,
    )
    canvas = browser.mne.view.viewport()
    paints = _Paints(canvas)
    browser.resize(*SIZE)
    browser.show()
    while not paints.count or (args.precompute and not browser.mne.data_precomputed):
        QTest.qWait(1)
    if not args.pages:
        _finish()

    def press() -> None:
        QTest.keyClick(browser, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)

    _turn_pages(canvas, press, lambda: browser.mne.t_start, args.pages)


def _stop_on_error(*error: Any) -> NoReturn:
    """The window outlives a part that fails, and would then be timed without it."""
    traceback.print_exception(*error)
    os._exit(1)


if __name__ == "__main__":
    sys.excepthook = _stop_on_error
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("viewer", choices=[OURS, PEER])
    parser.add_argument("night", type=Path)
    parser.add_argument("--pages", type=int, default=0, help="0 stops at the first page")
    parser.add_argument("--events", type=int, default=0, help="simulated events to lay over it")
    parser.add_argument("--rows", type=int, default=0, help="show this many of the file's channels")
    for switch in ("--analysed", "--score", "--precompute"):
        parser.add_argument(switch, action="store_true")
    given = parser.parse_args()
    ours = _our_paging if given.pages else _our_launch
    (ours if given.viewer == OURS else _peer)(given)
