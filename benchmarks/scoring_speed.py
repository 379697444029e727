"""Time and memory of `score` beside MNE and YASA, and the time to restage after an edit."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import Measured, data_argument, long_night, print_table, run_measured
from sleepreview.analysis.pipeline import Analysis, analyse
from sleepreview.domain.events import Event, Kind
from sleepreview.domain.role import Role
from sleepreview.formats.recording import open_recording

_PEER = """
import sys, mne, yasa
path, frontal, central, left, right, chin = sys.argv[1:]
raw = mne.io.read_raw_edf(path, preload=True, verbose="error").resample(100)
uv = lambda name: raw.get_data(name)[0] * 1e6
yasa.spindles_detect(uv(central), 100)
yasa.sw_detect(uv(frontal), 100)
yasa.rem_detect(uv(left), uv(right), 100)
yasa.SleepStaging(raw, eeg_name=central, eog_name=left, emg_name=chin).predict()
"""
_PEER_ROLES = (Role.EEG_FRONTAL, Role.EEG_CENTRAL, Role.EOG_LEFT, Role.EOG_RIGHT, Role.CHIN)
_EDITS = 100


def main() -> None:
    data = data_argument(__doc__).parse_args().data
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        night, day = (long_night(folder, hours, data=data) for hours in (8, 24))
        channels = open_recording(night).channels
        labels = [next(c.label for c in channels if c.role is role) for role in _PEER_ROLES]
        runs = {
            "MNE and YASA, 8 h": run_measured([sys.executable, "-c", _PEER, night, *labels]),
            "`score`, 8 h": _score(night),
            "`score`, 24 h": _score(day),
        }
    peer_s = runs["MNE and YASA, 8 h"].wall_s
    print_table(
        ["ten channels at 256 Hz", "seconds", "peak MB", "times the peer's speed"],
        [
            (name, run.wall_s, round(run.peak_mb), "" if "24" in name else peer_s / run.wall_s)
            for name, run in runs.items()
        ],
    )
    analysis = analyse(open_recording(data / "nights" / "SC4001E0-PSG.edf"), use_cache=False)
    times_ms = _restaging_ms(analysis)
    print_table(
        ["restaging SC4001 (22 h) after one edit", "median ms", "95th percentile", "longest"],
        [(f"{_EDITS} edits", *map(float, np.percentile(times_ms, [50, 95, 100])))],
    )


def _score(path: Path) -> Measured:
    """The middle one of three runs."""
    argv = [sys.executable, "-m", "sleepreview", "score", path, "--no-cache"]
    return sorted(run_measured([*argv, "--out", path.with_suffix("")]) for _ in range(3))[1]


def _restaging_ms(analysis: Analysis) -> list[float]:
    """Adding and deleting by turns, within the sleep period, up to the new hypnogram."""
    rng, times_ms = np.random.default_rng(0), []
    asleep = analysis.events.overlapping(30_600, 52_000)
    for edit in range(_EDITS):
        event = asleep[int(rng.integers(len(asleep)))]
        added = [Event(Kind.AROUSAL if edit % 4 == 1 else Kind.SPINDLE, event.onset_s, 3.0)]
        started = time.perf_counter()
        events = analysis.events + added if edit % 2 else analysis.events.edited(remove=[event.id])
        _ = analysis.with_events(events).staging
        times_ms.append(1000 * (time.perf_counter() - started))
    return times_ms


if __name__ == "__main__":
    main()
