"""Simulated watch nights, in which wake is restless and quick. They test logic, not accuracy."""

import numpy as np

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.formats.results import hypnogram_csv

STAGES = Hypnogram.of(["W"] * 15 + ["N2"] * 40 + ["R"] * 15 + ["W"] * 15 + ["N2"] * 15)
_BPM = {"W": 78, "N2": 56, "R": 64}
_REST_G = np.array([0.3, 0.4, 0.86])


def write_table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=header, comments="")
    return path


def write_watch_night(folder, seed=0, stages=STAGES, acceleration_step_s=15):
    folder.mkdir(parents=True, exist_ok=True)
    rng, labels = np.random.default_rng(seed), np.array(stages.stages)

    def clock(step_s):
        times_s = np.arange(0, 30 * len(labels), step_s)
        return times_s, labels[(times_s // 30).astype(int)]

    times_s, stage = clock(5)
    bpm = [_BPM[s] for s in stage] + rng.normal(size=len(stage)) * np.where(stage == "W", 5, 1)
    write_table(folder / "heart_rate.csv", "time_s,bpm", times_s, bpm.round())
    times_s, stage = clock(15)
    counts = (stage == "W") * rng.exponential(60, len(stage))
    write_table(folder / "activity.csv", "time_s,counts", times_s, counts)
    times_s, stage = clock(acceleration_step_s)
    shaking = rng.normal(size=(len(stage), 3)) * np.where(stage == "W", 0.1, 0.0003)[:, None]
    write_table(folder / "acceleration.csv", "time_s,x,y,z", times_s, shaking + _REST_G)
    (folder / "scoring.csv").write_text(hypnogram_csv(stages), "utf-8")
    return folder


def beat_times(seed=0, stages=STAGES):
    rng, times_s = np.random.default_rng(seed), [0.3]
    while times_s[-1] < 30 * len(stages):
        bpm = _BPM[stages[int(times_s[-1] // 30)]]
        times_s.append(times_s[-1] + 60 / bpm + rng.normal(0, 0.02))
    return np.array(times_s[:-1])


def write_beats_night(folder, seed=0):
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder / "beats.csv", "time_s", beat_times(seed))
    (folder / "scoring.csv").write_text(hypnogram_csv(STAGES), "utf-8")
    return folder
