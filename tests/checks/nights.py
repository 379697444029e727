"""Simulated signals by epoch, which meet every shipped condition."""

import numpy as np

from sleepreview.domain.hypnogram import Hypnogram

CYCLE = {"W": 12, "N1": 6, "N2": 30, "N3": 25, "R": 20}
LEVELS = {
    "AC": {"W": 40, "N1": 15, "N2": 2, "N3": 1, "R": 3},
    "HR": {"W": 75, "N1": 64, "N2": 60, "N3": 55, "R": 68},
    "HRV": {"W": 70, "N1": 50, "N2": 40, "N3": 30, "R": 60},
    "LF": {"W": 900, "N1": 600, "N2": 500, "N3": 200, "R": 800},
    "HF": {"W": 200, "N1": 300, "N2": 400, "N3": 700, "R": 250},
    "LF:HF": {"W": 4.5, "N1": 2, "N2": 1.3, "N3": 0.3, "R": 3},
}


def hypnogram_of(text):
    """From "W*3 N1 N2*10"."""
    parts = (part.partition("*") for part in text.split())
    return Hypnogram.of(stage for stage, _, count in parts for _ in range(int(count or 1)))


def obedient_night(cycles=4, seed=0):
    rng = np.random.default_rng(seed)
    hypnogram = hypnogram_of(" ".join(f"{s}*{count}" for s, count in CYCLE.items()))
    hypnogram = Hypnogram(hypnogram.stages * cycles)
    signals = {
        name: np.array([levels[s] for s in hypnogram]) * rng.uniform(0.98, 1.02, len(hypnogram))
        for name, levels in LEVELS.items()
    }
    for bout in hypnogram.bouts():
        if bout.stage == "R":
            signals["HR"][bout.start : bout.stop] += np.linspace(-2, 2, bout.stop - bout.start)
    return hypnogram, signals


def table_text(nights, codes=None):
    """From {id: (hypnogram, signals)}."""
    lines = [",".join(["id", "Stage", *next(iter(nights.values()))[1]])]
    for name, (hypnogram, signals) in nights.items():
        for stage, *values in zip(hypnogram, *signals.values(), strict=True):
            cells = [name, (codes or {}).get(stage, stage), *(f"{value:.4g}" for value in values)]
            lines.append(",".join(cells))
    return "\n".join(lines) + "\n"
