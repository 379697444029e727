"""The EEG between the events: noise whose spectrum follows the stage."""

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.simulate.montage import HEAD, HEAD_RATE_HZ
from sleepreview.simulate.script import Script
from sleepreview.simulate.shapes import wander, white

_HOP_S = 2
_HOP = _HOP_S * HEAD_RATE_HZ
_HZ = np.fft.rfftfreq(2 * _HOP, 1 / HEAD_RATE_HZ)

# Amplitude density in µV/√Hz, set by eye against clinical and Sleep-EDF recordings.
_KNOTS_HZ = (0.25, 0.7, 1.5, 3, 6, 10, 14, 22, 37, 64)
_DENSITY = {
    Stage.W: (7.0, 6.5, 4.2, 2.6, 1.7, 1.6, 1.3, 1.1, 0.80, 0.40),
    Stage.N1: (6.0, 5.6, 4.4, 3.4, 2.7, 1.6, 1.0, 0.62, 0.28, 0.13),
    Stage.N2: (7.5, 8.5, 7.0, 4.8, 2.8, 1.5, 1.0, 0.42, 0.16, 0.08),
    Stage.N3: (11.0, 14.0, 12.5, 7.6, 3.3, 1.6, 0.9, 0.32, 0.13, 0.07),
    Stage.R: (5.5, 5.6, 4.6, 3.6, 2.5, 1.4, 0.8, 0.58, 0.20, 0.08),
}
_FRONT_TILT = (1.1, 1.1, 1.1, 1.1, 1.0, 0.95, 1.0, 1.0, 1.0, 1.0)
_BACK_TILT = (0.75, 0.7, 0.7, 0.72, 0.85, 1.0, 0.85, 0.85, 0.85, 0.85)

# What each pair of channels takes from the front, from the back, and from under its electrode.
_MIX = ((0.5, 0.1, 0.35), (0.88, 0.1, 0.45), (0.65, 0.6, 0.48), (0.15, 0.88, 0.4))


def background(script: Script, rng: Generator) -> Floats:
    """A row for each of the head's channels. Neighbours are alike, as on a real scalp."""
    density = _density(script, rng)
    front = _noise(density * _spectrum(_FRONT_TILT), rng)
    back = _noise(density * _spectrum(_BACK_TILT), rng)
    head = np.empty((len(HEAD), len(front)), np.float32)
    for row in range(len(HEAD)):
        from_front, from_back, own = _MIX[row // 2]
        head[row] = from_front * front + from_back * back + own * _noise(density, rng)
    return head


def _spectrum(values: tuple[float, ...]) -> Floats:
    """Straight lines between the knots on log-log axes, and nothing at 0 Hz."""
    logs = np.interp(np.log(_HZ[1:]), np.log(_KNOTS_HZ), np.log(values))
    return np.concatenate([[0], np.exp(logs)]).astype(np.float32)


def _density(script: Script, rng: Generator) -> Floats:
    """A spectrum for each frame. It drifts, and N2 and N3 shade into each other."""
    times_s = np.arange(0, script.duration_s + 1, _HOP_S)
    weights = {stage: script.by_stage({stage: 1}, times_s) for stage in _DENSITY}
    centres_s = (np.arange(len(script.hypnogram)) + 0.5) * EPOCH_S
    depth = np.interp(times_s, centres_s, script.depth())
    deeper = 0.4 * (weights[Stage.N2] * depth - weights[Stage.N3] * (1 - depth))
    weights[Stage.N2] = weights[Stage.N2] - deeper
    weights[Stage.N3] = weights[Stage.N3] + deeper
    spectra = np.stack([_spectrum(values) for values in _DENSITY.values()])
    density = np.column_stack(list(weights.values())).astype(np.float32) @ spectra
    for band in (_HZ < 4, (_HZ >= 4) & (_HZ < 12), _HZ >= 12):
        drift = 0.12 * wander(times_s, 5, rng) + 0.07 * wander(times_s, 200, rng)
        density[:, band] *= np.exp(drift)[:, np.newaxis]
    return np.asarray(density)


def _noise(density: Floats, rng: Generator) -> Floats:
    """Half-overlapping frames of random phase, under a window that keeps the power even."""
    spectra = white((len(density), 2 * len(_HZ)), rng).view(np.complex64)
    spectra *= density
    frames = np.fft.irfft(spectra)
    window = np.sin(np.pi * (np.arange(2 * _HOP) + 0.5) / (2 * _HOP))
    frames *= (window * np.sqrt(_HOP * HEAD_RATE_HZ / 2)).astype(np.float32)
    return np.asarray(frames[:-1, _HOP:] + frames[1:, :_HOP]).ravel()
