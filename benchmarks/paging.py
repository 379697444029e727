"""The time to turn a page, at 1920x1080 with real repaints, beside mne-qt-browser.

python -m benchmarks.paging [--data DATA] [--pages N] [--all]
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import data_argument, long_night, print_table
from benchmarks.viewers import OURS, PEER, on_a_virtual_screen, run_viewer

USUAL_EVENTS = 5000


def main() -> None:
    parser = data_argument(__doc__)
    parser.add_argument("--pages", type=int, default=100)
    parser.add_argument("--all", action="store_true", help="add the cases that have no target")
    args = parser.parse_args()
    on_a_virtual_screen(__spec__.name)
    with tempfile.TemporaryDirectory() as folder:
        night = long_night(Path(folder), data=args.data)
        day = long_night(Path(folder), 24, 40, args.data)

        def ours(
            path: Path, *options: object, events: int = USUAL_EVENTS, rows: int = 10
        ) -> dict[str, Any]:
            return run_viewer(
                OURS, path, "--pages", args.pages, "--events", events, "--rows", rows, *options
            )

        runs = {
            "8 h, 10 channels, 5,000 events": (plain := ours(night)),
            "50,000 events": (crowded := ours(night, events=50_000)),
            "24 h, 40 channels, 10 shown": (large := ours(day, events=3 * USUAL_EVENTS)),
            f"{PEER}, 8 h, no events": (peer := run_viewer(PEER, night, "--pages", args.pages)),
        }
        if args.all:
            runs |= {
                "24 h, all 40 shown": ours(day, rows=40),
                "8 h, analysed, with the Why pane": ours(night, "--analysed", events=0),
                "the same, scoring each epoch": ours(night, "--analysed", "--score", events=0),
                f"{PEER}, night filtered in memory first": run_viewer(
                    PEER, night, "--pages", args.pages, "--precompute"
                ),
            }
    print_table(
        ["case", "median ms", "95th percentile ms", "median CPU ms", "peak MB"],
        [
            (
                name,
                _median(run),
                float(np.percentile(run["wall_ms"], 95)),
                _median(run, "cpu_ms"),
                round(run["peak_mb"]),
            )
            for name, run in runs.items()
        ],
    )
    print_table(
        ["target", "wanted", "measured"],
        [
            (f"times the speed of {PEER}", "4 or more", _median(peer) / _median(plain)),
            (
                "50,000 events against the plain case",
                "1.5 or less",
                _median(crowded) / _median(plain),
            ),
            ("24 h and 40 channels against it", "1.5 or less", _median(large) / _median(plain)),
            ("peak MB of either", "under 500", round(max(crowded["peak_mb"], large["peak_mb"]))),
        ],
    )


def _median(run: dict[str, Any], key: str = "wall_ms") -> float:
    return float(np.median(run[key]))


if __name__ == "__main__":
    main()
