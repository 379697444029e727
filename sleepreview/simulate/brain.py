"""Draws the EEG's waves, each strongest where the scoring manual looks for it."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event, Kind
from sleepreview.simulate.montage import HEAD_RATE_HZ
from sleepreview.simulate.script import Script
from sleepreview.simulate.shapes import add_at, band_noise, bump, clock_s, field, plateau, wander

_ALPHA_HZ = 9.9


def add_brain_waves(head: Floats, script: Script, rng: Generator) -> None:
    for kind, (shape, gains) in _WAVES.items():
        for event in script.events(kind):
            wave = shape(event, clock_s(event.duration_s, HEAD_RATE_HZ), rng)
            uneven = rng.uniform(0.88, 1.12, gains.shape)
            add_at(head, HEAD_RATE_HZ, event.onset_s, gains * uneven * wave)


def _rhythm(times_s: Floats, frequency_hz: float, rng: Generator) -> Floats:
    """A rhythm that waxes and wanes, and never quite keeps time."""
    phase = 2 * np.pi * frequency_hz * times_s + 1.1 * wander(times_s, 0.45, rng)
    return np.asarray(np.sin(phase) * (1 + 0.36 * wander(times_s, 0.55, rng)).clip(0.3, 1.8))


def _alpha(event: Event, times_s: Floats, rng: Generator) -> Floats:
    peak_uv = event.properties["amplitude_uv"] / 2
    return peak_uv * _rhythm(times_s, _ALPHA_HZ, rng) * plateau(times_s, 0.2, 0.25)


def _arousal(event: Event, times_s: Floats, rng: Generator) -> Floats:
    fast = band_noise(len(times_s), HEAD_RATE_HZ, 16, 34, rng)
    wave = 10 * _rhythm(times_s, _ALPHA_HZ - 0.4, rng) + 6 * fast
    return wave * plateau(times_s, 0.15, 0.8)


def _spindle(event: Event, times_s: Floats, rng: Generator) -> Floats:
    through = times_s / event.duration_s
    envelope = np.sin(np.pi * through ** rng.uniform(0.75, 1.2)) ** 0.9
    # Spindles slow a little as they go.
    cycles = (event.properties["frequency_hz"] + 0.3 * (1 - through)) * times_s + rng.random()
    return np.asarray(event.properties["amplitude_uv"] / 2 * envelope * np.sin(2 * np.pi * cycles))


def _k_complex(event: Event, times_s: Floats, rng: Generator) -> Floats:
    through = times_s / event.duration_s
    wave = rng.uniform(0.55, 0.8) * bump(through, 0.6, 0.17) - 1.1 * bump(through, 0.26, 0.1)
    return _sized(wave * plateau(through, 0.08, 0.15), event)


def _slow_wave(event: Event, times_s: Floats, rng: Generator) -> Floats:
    # The negative half is the shorter and the steeper.
    through = (times_s / event.duration_s) ** rng.uniform(0.75, 1)
    notch = rng.uniform(-0.15, 0.15) * np.sin(np.pi * rng.integers(4, 7) * through)
    return _sized(notch - np.sin(2 * np.pi * through) * (1.15 - 0.4 * through), event)


def _vertex_wave(event: Event, times_s: Floats, rng: Generator) -> Floats:
    through = times_s / event.duration_s
    wave = 0.3 * bump(through, 0.74, 0.11) - bump(through, rng.uniform(0.35, 0.42), 0.11)
    return _sized(wave, event)


def _sawtooth(event: Event, times_s: Floats, rng: Generator) -> Floats:
    phase = 2 * np.pi * event.properties["frequency_hz"] * times_s + 0.5 * wander(times_s, 0.6, rng)
    teeth = np.sin(phase) + 0.42 * np.sin(2 * phase) + 0.2 * np.sin(3 * phase)
    return np.asarray(rng.uniform(16, 22) * teeth * plateau(times_s, 0.3, 0.4))


def _sized(wave: Floats, event: Event) -> Floats:
    """Scaled to the event's peak-to-peak amplitude."""
    return np.asarray(wave * event.properties["amplitude_uv"] / np.ptp(wave))


# The eye electrodes lie near the forehead, so frontal waves reach both of them in phase.
_WAVES: dict[Kind, tuple[Callable[[Event, Floats, Generator], Floats], Floats]] = {
    Kind.ALPHA: (_alpha, field(0.12, 0.28, 0.48, 1)),
    Kind.AROUSAL: (_arousal, field(0.45, 0.85, 1, 1.15)),
    Kind.SPINDLE: (_spindle, field(0.2, 0.7, 1, 0.3)),
    Kind.K_COMPLEX: (_k_complex, field(0.4, 1, 0.75, 0.25)),
    Kind.SLOW_WAVE: (_slow_wave, field(0.38, 1, 0.76, 0.36)),
    Kind.VERTEX_WAVE: (_vertex_wave, field(0.12, 0.55, 1, 0.25)),
    Kind.SAWTOOTH: (_sawtooth, field(0.15, 0.8, 1, 0.3)),
}
