"""Opening, paging and reading a night of 8 h and ten channels at 256 Hz, beside other readers."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import edfio
import mne

from benchmarks.common import data_argument, long_night, print_table
from sleepreview.formats.recording import open_recording

PAGES = 200
Read = Callable[[float, float], object]


def with_sleepreview(path: Path) -> list[Read]:
    return [channel.read for channel in open_recording(path).channels]


def with_edfio(path: Path) -> list[Read]:
    return [signal.get_data_slice for signal in edfio.read_edf(path).signals]


def with_mne(path: Path) -> list[Read]:
    """All channels in one call, which is its quickest way."""
    raw = mne.io.read_raw_edf(path, verbose="error")
    return [lambda start_s, stop_s: raw.get_data(tmin=start_s, tmax=stop_s)]


def measure(opener: Callable[[Path], list[Read]], path: Path) -> list[float]:
    began = time.process_time()
    reads = opener(path)
    opened = time.process_time()
    for page in range(PAGES):
        for read in reads:
            read(page * 120, page * 120 + 30)
    paged = time.process_time()
    tracemalloc.start()
    for read in reads:
        read(0, 8 * 3600)
    whole_s, peak_mb = time.process_time() - paged, tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return [1000 * (opened - began), 1000 * (paged - opened) / PAGES, whole_s, peak_mb]


def main() -> None:
    data = data_argument(__doc__).parse_args().data
    readers = {"sleepreview": with_sleepreview, "edfio": with_edfio, "MNE": with_mne}
    with tempfile.TemporaryDirectory() as folder:
        path = long_night(Path(folder), data=data)
        for opener in readers.values():
            opener(path)
        print_table(
            ["reader", "open (CPU ms)", "page (CPU ms)", "whole (CPU s)", "allocated (MB)"],
            [[name, *measure(opener, path)] for name, opener in readers.items()],
        )


if __name__ == "__main__":
    main()
