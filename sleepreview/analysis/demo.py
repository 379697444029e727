"""The files of the demo: a simulated night, with a scoring that holds a few mistakes."""

from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.progress import Progress
from sleepreview.formats.atomic import replacing_all
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import scoring_bytes
from sleepreview.paths import data_dir
from sleepreview.simulate.night import NIGHT_S, simulate_night


class DemoFiles(NamedTuple):
    recording: Path
    scoring: Path

    @classmethod
    def within(cls, folder: Path) -> "DemoFiles":
        return cls(folder / "demo.edf", folder / "demo-scoring.csv")


def demo_files(progress: Progress | None = None) -> DemoFiles:
    """The user's own demo night. It is made once and kept, and so are the edits to it."""
    folder = data_dir() / "demo"
    files = DemoFiles.within(folder)
    return files if all(path.is_file() for path in files) else write_demo(folder, progress)


def write_demo(folder: Path, progress: Progress | None = None) -> DemoFiles:
    """Write both files, or neither."""
    progress = progress or Progress()
    files = DemoFiles.within(folder)
    with replacing_all(*files) as (recording, scoring):
        night = simulate_night(duration_s=NIGHT_S, progress=progress.part(0, 0.8))
        progress.report(0.8, "Saving the simulated night")
        write_recording(night.recording, recording)
        scoring.write_bytes(scoring_bytes(night.scoring, "csv"))
    return files
