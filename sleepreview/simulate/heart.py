"""Draws heartbeats that follow the stage, the breath and the arousals, and their ECG."""

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Kind
from sleepreview.domain.stage import Stage
from sleepreview.simulate.montage import BREATHING_RATE_HZ, ECG_RATE_HZ
from sleepreview.simulate.script import Script
from sleepreview.simulate.shapes import add_at, band_noise, bump, clock_s, plateau, wander, white

_RATE_HZ = 5
_BPM = {Stage.W: 71.0, Stage.N1: 63.0, Stage.N2: 59.0, Stage.N3: 56.5, Stage.R: 65.0}
# The breath sways the heart most in deep sleep; the slower sway is strongest in R and wake.
_BREATH_SWAY_BPM = {Stage.W: 1.6, Stage.N1: 2.0, Stage.N2: 2.4, Stage.N3: 2.7, Stage.R: 1.3}
_SLOW_SWAY_BPM = {Stage.W: 2.6, Stage.N1: 1.8, Stage.N2: 1.3, Stage.N3: 0.7, Stage.R: 2.5}
_SURGE_BPM = {Kind.AROUSAL: 10, Kind.MOVEMENT: 8, Kind.LEG_MOVEMENT: 4}

# Lead II: the time from the R peak in s, width in s and height in µV of P, Q, R, S and T.
_WAVES = (
    (-0.16, 0.022, 110),
    (-0.026, 0.008, -90),
    (0, 0.0105, 1050),
    (0.028, 0.009, -230),
    (0.22, 0.055, 130),
    (0.27, 0.036, 170),
)
_BEFORE_R_S, _BEAT_S = 0.25, 0.7


def heartbeats_s(script: Script, breath_phase: Floats, rng: Generator) -> Floats:
    """The time of each R peak."""
    times_s = script.times_s(_RATE_HZ)
    settling = np.hanning(20 * _RATE_HZ + 1)
    usual = np.pad(script.by_stage(_BPM, times_s), len(settling) // 2, mode="edge")
    bpm = np.convolve(usual, settling / settling.sum(), "valid") + 0.8 * wander(times_s, 240, rng)
    breath = np.sin(breath_phase[:: BREATHING_RATE_HZ // _RATE_HZ] - 0.6)
    bpm += script.by_stage(_BREATH_SWAY_BPM, times_s) * breath
    slow = band_noise(len(times_s), _RATE_HZ, 0.04, 0.12, rng) + 0.6 * wander(times_s, 25, rng)
    bpm += script.by_stage(_SLOW_SWAY_BPM, times_s) * slow
    for kind, size_bpm in _SURGE_BPM.items():
        for event in script.events(kind):
            surge = plateau(clock_s(event.duration_s + 8, _RATE_HZ), 3, 7)
            add_at(bpm, _RATE_HZ, event.onset_s, size_bpm * surge)
    for event in script.events(Kind.APNEA):
        slowing = plateau(clock_s(event.duration_s, _RATE_HZ), event.duration_s / 2, 2)
        add_at(bpm, _RATE_HZ, event.onset_s, -4 * slowing)
    beats = np.cumsum(bpm / 60) / _RATE_HZ
    return np.asarray(np.interp(np.arange(0.6, beats[-1], 1), beats, times_s))


def ecg(script: Script, beats_s: Floats, breath_phase: Floats, rng: Generator) -> Floats:
    """In microvolts. The breath rocks the baseline and the height of the beats."""
    breath = np.sin(breath_phase).astype(np.float32)
    samples = 5 * white(round(script.duration_s * ECG_RATE_HZ), rng)
    samples += np.repeat(22 * breath, ECG_RATE_HZ // BREATHING_RATE_HZ)
    starts_s = np.floor((beats_s - _BEFORE_R_S) * ECG_RATE_HZ) / ECG_RATE_HZ
    # Each beat is drawn at its exact time, between samples, so that intervals are not rounded.
    from_r_s = np.add.outer(starts_s - beats_s, clock_s(_BEAT_S, ECG_RATE_HZ)).astype(np.float32)
    shapes = np.zeros_like(from_r_s)
    for centre_s, width_s, height_uv in _WAVES:
        shapes += height_uv * bump(from_r_s, centre_s, width_s)
    shapes *= 1 + 0.05 * breath[(beats_s * BREATHING_RATE_HZ).astype(int), np.newaxis]
    for start_s, shape in zip(starts_s.tolist(), shapes, strict=True):
        add_at(samples, ECG_RATE_HZ, start_s, shape)
    for event in script.events(Kind.MOVEMENT):
        times_s = clock_s(event.duration_s, ECG_RATE_HZ)
        noise = 110 * wander(times_s, 0.6, rng) + 25 * white(len(times_s), rng)
        add_at(samples, ECG_RATE_HZ, event.onset_s, noise * plateau(times_s, 0.4, 0.8))
    return samples
