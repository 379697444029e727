"""The time to turn a page, at 1920x1080 with real repaints, beside mne-qt-browser.

The events are simulated, and the peer is given none.

python -m benchmarks.paging [--data DATA] [--pages N] [--rounds N] [--all]
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import data_argument, long_night, print_table
from benchmarks.viewers import OURS, PEER, on_a_virtual_screen, run_viewer

PLAIN = "8 h, 10 channels, 5,000 events"
CROWDED = "50,000 events"
LARGE = "24 h, 40 channels, 10 shown"


def main() -> None:
    parser = data_argument(__doc__)
    parser.add_argument("--pages", type=int, default=60)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--all", action="store_true", help="add the cases that have no target")
    args = parser.parse_args()
    on_a_virtual_screen(__spec__.name)
    with tempfile.TemporaryDirectory() as folder:
        night = long_night(Path(folder), data=args.data)
        day = long_night(Path(folder), 24, 40, args.data)

        cases = {
            PLAIN: (OURS, night, "--rows", 10, "--events", 5000),
            CROWDED: (OURS, night, "--rows", 10, "--events", 50_000),
            LARGE: (OURS, day, "--rows", 10, "--events", 15_000),
            PEER: (PEER, night),
        }
        if args.all:
            cases |= {
                "24 h, all 40 shown": (OURS, day, "--rows", 40, "--events", 15_000),
                "8 h, analysed, with the Why pane": (OURS, night, "--rows", 10, "--analysed"),
                "the same, scoring each epoch": (
                    OURS,
                    night,
                    "--rows",
                    10,
                    "--analysed",
                    "--score",
                ),
                f"{PEER}, night filtered in memory first": (PEER, night, "--precompute"),
            }
        # In turns, keeping each case's best round, so that a busy spell spoils no ratio.
        rounds = [
            {name: run_viewer(*case, "--pages", args.pages) for name, case in cases.items()}
            for _ in range(args.rounds)
        ]
    runs = {name: min((turn[name] for turn in rounds), key=_median) for name in cases}
    plain, crowded, large, peer = (runs[name] for name in (PLAIN, CROWDED, LARGE, PEER))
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
