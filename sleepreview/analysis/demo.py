"""The nights to try the program on: a simulated one, and a public one to download."""

import shutil
from pathlib import Path
from typing import NamedTuple

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.atomic import replacing_all
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.results import csv_text
from sleepreview.formats.scoring import scoring_bytes
from sleepreview.paths import data_dir
from sleepreview.simulate.night import NIGHT_S, simulate_night

TRUTH_NAME = "demo-truth.tsv"
REAL_CREDIT = "Night SC4001 of Sleep-EDF (Kemp et al., on PhysioNet)"
REAL_FIRST_SLEEP_EPOCH = 1022
"""The recording starts in the afternoon."""


class DemoFiles(NamedTuple):
    recording: Path
    scoring: Path


def demo_files(progress: Progress | None = None) -> DemoFiles:
    """The user's own simulated night. It is made once and kept, and so are the edits to it."""
    folder = data_dir() / "demo"
    files = DemoFiles(folder / "simulated-night.edf", folder / "simulated-scoring.csv")
    if not all(path.is_file() for path in files):
        _simulate(files, None, progress or Progress())
    return files


def write_demo(
    folder: Path | str, progress: Progress | None = None, *, truth: bool = False
) -> DemoFiles:
    """With `truth`, the true stages and events go beside the files, as `TRUTH_NAME`."""
    folder = Path(folder)
    files = DemoFiles(folder / "demo.edf", folder / "demo-scoring.csv")
    _simulate(files, folder / TRUTH_NAME if truth else None, progress or Progress())
    return files


def real_night() -> DemoFiles:
    """Downloaded once, into the user's data folder. MNE checks the files against their hashes."""
    try:
        from mne.datasets.sleep_physionet import age

        (paths,) = age.fetch_data(subjects=[0], recording=[1], path=data_dir() / "demo")
    # The network's errors are OSErrors, and a wrong hash is a ValueError.
    except (OSError, ValueError, ImportError) as error:
        raise Unavailable(
            "The real night could not be downloaded from PhysioNet. Check the connection and the "
            "free space, then try again; `sleepreview demo` opens a simulated night and needs no "
            f"network.\nThe cause: {error}"
        ) from error
    return DemoFiles(*map(Path, paths))


def copy_night(files: DemoFiles, folder: Path) -> DemoFiles:
    copies = DemoFiles(*(folder / path.name for path in files))
    with replacing_all(*copies) as temporaries:
        for source, temporary in zip(files, temporaries, strict=True):
            shutil.copyfile(source, temporary)
    return copies


def _simulate(files: DemoFiles, truth: Path | None, progress: Progress) -> None:
    with replacing_all(*files, *filter(None, [truth])) as (recording, scoring, *truths):
        night = simulate_night(duration_s=NIGHT_S, progress=progress.part(0, 0.8))
        progress.report(0.8, "Saving the simulated night")
        write_recording(night.recording, recording)
        scoring.write_bytes(_scoring_csv(night.scoring.hypnogram).encode())
        for temporary in truths:
            temporary.write_bytes(scoring_bytes(night.truth, "bids"))


def _scoring_csv(hypnogram: Hypnogram) -> str:
    rows = ((i + 1, i * EPOCH_S, stage, "simulated") for i, stage in enumerate(hypnogram))
    return csv_text(("epoch", "onset_s", "stage", "source"), rows)
