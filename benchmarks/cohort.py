"""Time `sleepreview cohort` on simulated tables: the SOUP paper's 1,308 nights, and ten times that.

    python -m benchmarks.cohort [--nights 1308 13080] [--jobs N]

The nights are simulated, so this measures speed and nothing else. Each has 960 epochs and six
signals. The time is the whole command's: reading, every night, the tables, figures and PDF.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import print_table, run_measured

EPOCHS = 960

_STAGES = np.array(["W", "N1", "N2", "N3", "R"])
_CYCLE, _BOUT_EPOCHS = (0, 1, 2, 3, 2, 4), (14, 8, 50, 40, 30, 35)
_LEVELS = {
    "AC": (20, 6, 2, 1, 2.5),
    "HR": (70, 65, 61, 59, 65),
    "HRV": (60, 55, 48, 40, 58),
    "LF": (900, 800, 650, 500, 850),
    "HF": (400, 480, 560, 640, 420),
    "LF:HF": (2.6, 1.8, 1.3, 0.9, 2.2),
}
_SPREADS = np.array([0.8, 0.04, 0.2, 0.4, 0.4, 0.4])


def write_table(path: Path, nights: int, epochs: int = EPOCHS) -> None:
    """Each night strays from the usual levels, so that conditions both hold and fail."""
    random, levels = np.random.default_rng(0), np.array(list(_LEVELS.values())).T
    line = "%d,%s" + ",%.5g" * len(_LEVELS) + "\n"
    with path.open("w", encoding="utf-8") as file:
        file.write(f"id,Stage,{','.join(_LEVELS)}\n")
        for night in range(1, nights + 1):
            cycles = epochs // 40 + 1
            lengths = 1 + random.gamma(4, np.tile(_BOUT_EPOCHS, cycles) / 4).astype(int)
            stages = np.repeat(np.tile(_CYCLE, cycles), lengths)[:epochs]
            own = levels * np.exp(random.normal(0, 0.5 * _SPREADS, levels.shape))
            values = own[stages] * np.exp(random.normal(0, _SPREADS, (len(stages), len(_LEVELS))))
            rows = zip(_STAGES[stages].tolist(), values.tolist(), strict=True)
            file.writelines(line % (night, stage, *row) for stage, row in rows)


def write_clinical(path: Path, nights: int) -> None:
    random = np.random.default_rng(1)
    diseases = ("healthy", "apnea", "insomnia", "restless legs")
    people = (
        (n, random.choice(["female", "male"]), random.integers(54, 95), random.choice(diseases))
        for n in range(1, nights + 1)
    )
    rows = (",".join(map(str, person)) for person in people)
    path.write_text("\n".join(["id,sex,age,disease", *rows]), "utf-8")


def measure(nights: int, jobs: list[str]) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        table, clinical, out = (Path(name, n) for n in ("epochs.csv", "clinical.csv", "results"))
        write_table(table, nights)
        write_clinical(clinical, nights)
        command = [sys.executable, "-m", "sleepreview", "cohort", table, "--out", out]
        command += ["--clinical", clinical, *jobs]
        first = run_measured(command)
        with (out / "nights.csv").open(encoding="utf-8") as file:
            if sum(row["status"] == "done" for row in csv.DictReader(file)) != nights:
                raise SystemExit("Not every night was done.")
        size_mb, again = table.stat().st_size / 1e6, run_measured(command)
    each_ms = 1000 * first.wall_s / nights
    return [
        nights,
        round(size_mb),
        first.wall_s,
        each_ms,
        first.cpu_s,
        round(first.peak_mb),
        again.wall_s,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, nargs="+", default=[1308, 13080])
    parser.add_argument("--jobs")
    arguments = parser.parse_args()
    jobs = ["--jobs", arguments.jobs] if arguments.jobs else []
    header = ("simulated nights", "table MB", "s", "ms a night", "CPU s", "peak MB", "run again, s")
    print_table(header, (measure(nights, jobs) for nights in arguments.nights))


if __name__ == "__main__":
    main()
