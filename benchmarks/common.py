"""What the benchmarks share: the data folder, a long night to time, and measured processes."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

DATA = Path(os.environ.get("SLEEPREVIEW_DATA", Path(__file__).parents[2] / "shared" / "data"))


def data_argument(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of public recordings")
    return parser


def long_night(folder: Path, hours: float = 8, channels: int = 10, data: Path = DATA) -> Path:
    """Ten real minutes of EEG, EOG and EMG at 256 Hz, repeated. For timing, never for accuracy."""
    source = (data / "montages" / "six-eeg-10min.edf").read_bytes()
    path = folder / f"tiled-{hours:g}h-{channels}ch.edf"
    count, records, record_s = int(source[252:256]), int(source[236:244]), float(source[244:252])
    repeats = round(hours * 3600 / (records * record_s))
    fields, at = [], 256
    for width in (16, 80, 8, 8, 8, 8, 8, 80, 8, 32):
        fields.append([source[at + i * width : at + (i + 1) * width] for i in range(count)])
        at += count * width
    sizes = [2 * int(samples) for samples in fields[8]]
    signals = [i for i in range(count) if b"Annotations" not in fields[0][i]]
    chosen = [signals[i % len(signals)] for i in range(channels)]
    block = b"".join(
        source[(first := at + record * sum(sizes) + sum(sizes[:i])) : first + sizes[i]]
        for record in range(records)
        for i in chosen
    )
    header = f"{256 * (channels + 1):<8}{'':44}{records * repeats:<8}{record_s:<8g}{channels:<4}"
    with path.open("wb") as file:
        file.write(source[:184] + header.encode())
        file.write(b"".join(field[i] for field in fields for i in chosen))
        for _ in range(repeats):
            file.write(block)
    return path


class Measured(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def run_measured(argv: Sequence[str | Path], env: Mapping[str, str] | None = None) -> Measured:
    """Time a whole process and take its peak memory. Needs Linux or macOS."""
    started = time.perf_counter()
    process = subprocess.Popen(argv, env={**os.environ, **(env or {})}, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, argv)
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measured(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak_mb)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, ready for the docs."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |")
    print()
