"""The longest stall of the window while a night is analysed. The target is under 100 ms.

    python -m benchmarks.window_stall [--methods rules combined]

Each row is a new process with an empty cache, so the analysis's imports count too. The window is
1920x1080 and turns five pages a second. A stall is a gap between the beats of a 2 ms timer, so it
includes the repaint of a page. SC4001 has its scoring, so the queue's jobs run too.
The last row of each night turns pages with nothing else running.
The CPU column is the most that the window's own thread did in one gap, which other programs on a
busy machine hardly change.
"""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer

from benchmarks.common import data_argument, long_night, print_table
from sleepreview.gui.analyser import AnalysisChoice, AnalysisState
from sleepreview.gui.application import qt_application
from sleepreview.gui.responsiveness import kept_responsive
from sleepreview.gui.settings import Settings
from sleepreview.gui.window import Window
from sleepreview.paths import HOME_VARIABLE

_BEAT_MS, _PAGE_MS = 2, 200
_LEAST_S = 3.0


def gaps_ms(window: Window) -> np.ndarray:
    """Turn pages until every job has ended, and give each gap's wall and CPU time."""
    loop, beats = QEventLoop(), [(time.perf_counter(), time.thread_time())]

    def beat() -> None:
        beats.append((time.perf_counter(), time.thread_time()))
        if window.host.jobs.idle and beats[-1][0] - beats[0][0] > _LEAST_S:
            loop.quit()

    timers = {_BEAT_MS: beat, _PAGE_MS: lambda: window.host.actions.trigger("go.next")}
    for interval_ms, run in timers.items():
        timer = QTimer(loop, interval=interval_ms, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(run)
        timer.start()
    loop.exec()
    return np.diff(beats, axis=0).T * 1000


def measure(night: Path, scorings: list[Path], method: str) -> list[list[object]]:
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        application = qt_application(on_screen="DISPLAY" in os.environ)
        window = Window(Settings(stored=False))
        window.host.analyser.choice = AnalysisChoice(method)
        window.install_features()
        window.resize(1920, 1080)
        window.show()
        window.host.open_night(night, scorings)
        with kept_responsive(window.host):
            # The first page is drawn, and the analysis starts.
            application.processEvents()
            cases = {method: gaps_ms(window), "none": gaps_ms(window)}
        if window.host.analyser.state is not AnalysisState.DONE:
            raise RuntimeError(f"{night.name} was not analysed. {window.host.analyser.problem}")
        window.close()
    return [
        [night.name, name, wall.sum() / 1000, wall.max(), (wall > 100).sum(), cpu.max()]
        for name, (wall, cpu) in cases.items()
    ]


def main() -> None:
    parser = data_argument(__doc__)
    parser.add_argument("--methods", nargs="+", default=["rules", "combined"])
    arguments = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        real = Path(folder, "SC4001E0-PSG.edf")
        real.write_bytes((arguments.data / "nights" / real.name).read_bytes())
        scoring = arguments.data / "nights" / "SC4001EC-Hypnogram.edf"
        nights = {real: [scoring], long_night(Path(folder), data=arguments.data): []}
        for night, scorings in nights.items():
            for method in arguments.methods:
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                    analysing, resting = fresh.submit(measure, night, scorings, method).result()
                rows.append(analysing)
            rows.append(resting)
    print_table(
        ["night", "analysis", "watched, s", "longest stall, ms", "over 100 ms", "CPU, ms"], rows
    )


if __name__ == "__main__":
    main()
