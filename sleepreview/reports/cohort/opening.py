"""The files with which the window opens one of a cohort's nights."""

import tempfile
from pathlib import Path

import numpy as np

from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, SECONDS_PER_EPOCH
from sleepreview.formats.atomic import replacing
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.epoch_table import EpochNight
from sleepreview.formats.scoring import write_scoring
from sleepreview.reports.cohort.night_result import scoring_as_night
from sleepreview.reports.cohort.run import CohortRun, night_folder

_CHANNELS = {"HR": ("Heart rate", "bpm"), "AC": ("Activity", "counts")}


def files_to_open(run: CohortRun, place: int) -> tuple[Path, Path | None]:
    """A recording, and a scoring to import unless the review is what counts.

    A night without a recording gets one among the results, so that its edits are kept as any are.
    """
    night, result = run.cohort.nights[place], run.cohort.results[place]
    if isinstance(night, EpochNight):
        epochs, scoring = night, Scoring(night.id, night.hypnogram)
    elif night.recording is None:
        epochs, scoring = scoring_as_night(night, run.cohort.choices)
    else:
        return night.recording, Path(result.scoring_path) if result.scoring_path else None
    folder = night_folder(run.out, night.id)
    recording, stages = folder / f"{folder.name}.edf", folder / f"{folder.name}-scoring.tsv"
    with tempfile.TemporaryDirectory() as name:
        write_recording(_as_recording(epochs, recording), made := Path(name, "night.edf"))
        content = made.read_bytes()
    # The window may be reading this very file.
    if not (recording.is_file() and recording.read_bytes() == content):
        with replacing(recording) as temporary:
            temporary.write_bytes(content)
    write_scoring(scoring, stages, to="bids")
    return recording, stages


def _as_recording(night: EpochNight, path: Path) -> Recording:
    """Each value is held for its epoch. EDF needs a channel, if only a blank one."""
    channels = []
    for name, values in (night.signals or {"No signals": np.zeros(len(night.hypnogram))}).items():
        label, unit = _CHANNELS.get(name, (name, ""))
        held = np.repeat(
            np.nan_to_num(values, posinf=0, neginf=0).clip(-1e6, 1e6), SECONDS_PER_EPOCH
        )
        channels.append(Channel.of(label, held, rate_hz=1, role=Role.OTHER, unit=unit))
    return Recording(path, len(night.hypnogram) * EPOCH_S, tuple(channels))
