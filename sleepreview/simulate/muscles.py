"""Draws the chin and leg EMG, and the wrist's accelerometer."""

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event, Kind
from sleepreview.domain.stage import Stage
from sleepreview.simulate.montage import CHIN_RATE_HZ, LEG_RATE_HZ, WRIST_RATE_HZ
from sleepreview.simulate.script import Script
from sleepreview.simulate.shapes import add_at, burst, clock_s, plateau, wander, white

_CHIN_RMS_UV = {Stage.W: 10.0, Stage.N1: 5.8, Stage.N2: 4.0, Stage.N3: 3.6, Stage.R: 1.2}
_RESTING_LEG_RMS_UV = 1.1
_TONE_RATE_HZ = 4


def chin_emg(script: Script, rng: Generator) -> Floats:
    times_s = script.times_s(_TONE_RATE_HZ)
    drift = np.exp(0.08 * wander(times_s, 150, rng) + 0.05 * wander(times_s, 2, rng))
    tone_uv = (script.by_stage(_CHIN_RMS_UV, times_s) * drift).astype(np.float32)
    rms_uv = np.repeat(tone_uv, CHIN_RATE_HZ // _TONE_RATE_HZ)
    for kind, size_uv in ((Kind.AROUSAL, 9), (Kind.MOVEMENT, 30)):
        for event in script.events(kind):
            add_at(rms_uv, CHIN_RATE_HZ, event.onset_s, size_uv * burst(event, CHIN_RATE_HZ, rng))
    twitch_uv = 9 * plateau(clock_s(0.16, CHIN_RATE_HZ), 0.04, 0.1)
    for event in script.events(Kind.REM):
        if not event.subtype and rng.random() < 0.08:
            add_at(rms_uv, CHIN_RATE_HZ, event.onset_s + rng.random(), twitch_uv)
    return _emg(rms_uv, rng)


def leg_emg(script: Script, label: str, rng: Generator) -> Floats:
    rms_uv = np.full(round(script.duration_s * LEG_RATE_HZ), _RESTING_LEG_RMS_UV, np.float32)
    kicks = [event for event in script.events(Kind.LEG_MOVEMENT) if event.channel == label]
    for event in (*kicks, *script.events(Kind.MOVEMENT)):
        effort_uv = rng.uniform(22, 45) * burst(event, LEG_RATE_HZ, rng, flutter=0.3)
        add_at(rms_uv, LEG_RATE_HZ, event.onset_s, effort_uv)
    return _emg(rms_uv, rng)


def wrist_acceleration(script: Script, rng: Generator) -> Floats:
    """Three rows in g: gravity, which turns with each movement, and the movement itself."""
    count = round(script.duration_s * WRIST_RATE_HZ)
    turns = np.zeros((3, count), np.float32)
    shaking = 0.002 * white((3, count), rng)
    down = start = np.array([0.2, -0.3, 0.93])
    for event in sorted(script.events(Kind.MOVEMENT), key=lambda event: event.onset_s):
        shake = _shake(event, rng)
        add_at(shaking, WRIST_RATE_HZ, event.onset_s, shake)
        turned = down + rng.normal(0, 0.1 * event.duration_s, 3)
        turned /= np.linalg.norm(turned)
        steps = shake.shape[1]
        add_at(turns, WRIST_RATE_HZ, event.onset_s, np.outer(turned - down, [1 / steps] * steps))
        down = turned
    gravity = start[:, np.newaxis] + turns.cumsum(axis=1)
    return np.asarray(gravity / np.linalg.norm(gravity, axis=0) + shaking, np.float32)


def _shake(event: Event, rng: Generator) -> Floats:
    times_s = clock_s(event.duration_s, WRIST_RATE_HZ)
    jolts = np.stack([wander(times_s, 0.18, rng) for _ in range(3)])
    return np.asarray(rng.uniform(0.1, 0.25) * jolts * burst(event, WRIST_RATE_HZ, rng))


def _emg(rms_uv: Floats, rng: Generator) -> Floats:
    """Noise with little power at the lowest and highest frequencies, as a surface EMG has."""
    noise = white(len(rms_uv) + 2, rng)
    shaped = noise[2:] - 0.25 * noise[1:-1] - 0.75 * noise[:-2]
    shaped *= rms_uv
    shaped /= np.sqrt(1 + 0.25**2 + 0.75**2)
    return np.asarray(shaped)
