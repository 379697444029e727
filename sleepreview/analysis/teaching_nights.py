"""Short simulated nights that hold every stage and every hard transition."""

from sleepreview.analysis.demo import DemoFiles
from sleepreview.domain.progress import Progress
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.formats.atomic import replacing_all
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import scoring_bytes
from sleepreview.paths import data_dir
from sleepreview.simulate.night import SimulatedNight, simulate_night

_W, _N1, _N2, _N3, _R = Stage.W, Stage.N1, Stage.N2, Stage.N3, Stage.R
_BOUTS = (
    *((_W, 10), (_N1, 4), (_N2, 10), (_N3, 8), (_N2, 6), (_R, 10), (_N2, 5), (_N1, 2), (_N2, 7)),
    *((_W, 3), (_N1, 3), (_N2, 6), (_N3, 4), (_N2, 4), (_R, 8), (_N1, 2), (_N2, 5), (_R, 5)),
    (_W, 3),
)
_MAJOR_MOVEMENTS = (58, 63)
# They differ, so that a student is not asked about the pages that the lessons showed.
_LESSON_SEED, _PRACTICE_SEED = 2, 6


def lesson_night(progress: Progress | None = None) -> SimulatedNight:
    return _simulate(_LESSON_SEED, progress)


def practice_night_files(progress: Progress | None = None) -> DemoFiles:
    """Made once and kept. Unlike the demo's, its scoring has no planted mistakes."""
    folder = data_dir() / "demo"
    files = DemoFiles(folder / "simulated-practice.edf", folder / "simulated-practice-stages.csv")
    if not all(path.is_file() for path in files):
        night = _simulate(_PRACTICE_SEED, progress)
        with replacing_all(*files) as (recording, scoring):
            write_recording(night.recording, recording)
            scoring.write_bytes(scoring_bytes(Scoring("", night.truth.hypnogram), "csv"))
    return files


def _simulate(seed: int, progress: Progress | None) -> SimulatedNight:
    stages = [stage for stage, count in _BOUTS for _ in range(count)]
    return simulate_night(
        seed=seed, stages=stages, major_movements=_MAJOR_MOVEMENTS, progress=progress
    )
