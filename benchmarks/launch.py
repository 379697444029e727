"""From launch to the first page of an 8 h night, beside a script that opens it in mne-qt-browser.

python -m benchmarks.launch [--data DATA] [--runs N]
"""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.common import data_argument, long_night, print_table
from benchmarks.viewers import OURS, PEER, on_a_virtual_screen, run_viewer


def main() -> None:
    parser = data_argument(__doc__)
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    on_a_virtual_screen(__spec__.name)
    with tempfile.TemporaryDirectory() as folder:
        night = long_night(Path(folder), data=args.data)
        # In turns, after one of each that fills the system's file cache.
        turns = [{v: run_viewer(v, night) for v in (OURS, PEER)} for _ in range(args.runs + 1)][1:]
    keys = ("wall_s", "cpu_s", "peak_mb")
    print_table(
        ["viewer", "median s", "median CPU s", "MB"],
        [(v, *(median(turn[v][key] for turn in turns) for key in keys)) for v in (OURS, PEER)],
    )


if __name__ == "__main__":
    main()
