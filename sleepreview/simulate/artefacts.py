"""Draws what spoils the EEG and EOG: movement, and the faults of single electrodes."""

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event, Kind
from sleepreview.simulate.montage import HEAD, HEAD_RATE_HZ
from sleepreview.simulate.script import Script
from sleepreview.simulate.shapes import add_at, band_noise, burst, clock_s, plateau, wander

_MAINS_HZ = 50


def add_artefacts(head: Floats, script: Script, rng: Generator) -> None:
    for event in script.events(Kind.MOVEMENT):
        add_at(head, HEAD_RATE_HZ, event.onset_s, _movement(event, rng))
    for event in script.events(Kind.ARTEFACT):
        row = head[list(HEAD).index(event.channel)]
        if event.subtype == "flat":
            row[round(event.onset_s * HEAD_RATE_HZ) : round(event.end_s * HEAD_RATE_HZ)] = 0
        else:
            add_at(row, HEAD_RATE_HZ, event.onset_s, _fault(event, rng))


def _movement(event: Event, rng: Generator) -> Floats:
    """Scalp muscle, and the sway of leads that are pulled together."""
    effort = burst(event, HEAD_RATE_HZ, rng)
    times_s = clock_s(event.duration_s, HEAD_RATE_HZ)
    pull = wander(times_s, 0.5, rng)
    rows = [
        20 * effort * band_noise(len(effort), HEAD_RATE_HZ, 18, 55, rng)
        + 42 * plateau(times_s, 0.4, 0.8) * (pull + wander(times_s, 0.35, rng))
        for _ in HEAD
    ]
    return np.stack(rows) * event.properties.get("vigour", 1.0)


def _fault(event: Event, rng: Generator) -> Floats:
    times_s = clock_s(event.duration_s, HEAD_RATE_HZ)
    if event.subtype == "mains":
        return np.asarray(45 * np.sin(2 * np.pi * _MAINS_HZ * times_s) * plateau(times_s, 0.5, 0.5))
    if event.subtype == "sweat":
        return 110 * wander(times_s, 2.2, rng) * plateau(times_s, 4, 4)
    pops = np.zeros_like(times_s)
    decay = np.exp(-clock_s(2, HEAD_RATE_HZ) / 0.25)
    for onset_s in np.arange(0, event.duration_s - 1.5, 1.5):
        add_at(pops, HEAD_RATE_HZ, onset_s + rng.uniform(0, 0.7), rng.uniform(180, 380) * decay)
    return pops
