"""Draws eye movements: out of phase in the two EOG channels, and faint in the frontal EEG."""

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event, Kind
from sleepreview.simulate.montage import HEAD_RATE_HZ
from sleepreview.simulate.script import Script
from sleepreview.simulate.shapes import add_at, bump, clock_s, plateau

# The cornea is positive. E1 lies below the left eye and E2 above the right one.
_LOOKING_RIGHT = np.array([[-1, 0.9, -0.1, 0.1, -0.03, 0.03, 0, 0]]).T
_LOOKING_UP = np.array([[-0.6, 1, 0.3, 0.3, 0.08, 0.08, 0, 0]]).T

_AMPLIFIER_DECAY_S = 0.6
_LINE_OF_TEXT_S = 2.2


def add_eye_movements(head: Floats, script: Script, rng: Generator) -> None:
    for event in script.events(Kind.REM):
        add_at(head, HEAD_RATE_HZ, event.onset_s, _LOOKING_RIGHT * _saccade(event, rng))
        if event.subtype == "reading":
            _add_line_of_text(head, event, rng)
    for event in script.events(Kind.SLOW_EYE_MOVEMENT):
        times_s = clock_s(event.duration_s, HEAD_RATE_HZ)
        roll = np.sin(2 * np.pi * times_s / event.duration_s) * plateau(times_s, 0.3, 0.3)
        size_uv = event.properties["amplitude_uv"] / 2
        add_at(head, HEAD_RATE_HZ, event.onset_s, _LOOKING_RIGHT * size_uv * roll)
    for event in script.events(Kind.BLINK):
        through = clock_s(3 * event.duration_s, HEAD_RATE_HZ) / event.duration_s
        lid = bump(through**0.8, 0.46, 0.17) - 0.14 * bump(through, 1.3, 0.5)
        size_uv = event.properties["amplitude_uv"]
        add_at(head, HEAD_RATE_HZ, event.onset_s, _LOOKING_UP * size_uv * lid)


def _saccade(event: Event, rng: Generator) -> Floats:
    """The eye jumps and stays, but an AC amplifier lets the trace fall back."""
    times_s = clock_s(5 * _AMPLIFIER_DECAY_S, HEAD_RATE_HZ)
    rise_s = rng.uniform(0.06, 0.1) if event.subtype else rng.uniform(0.09, 0.2)
    decay = np.exp(-(times_s - rise_s).clip(0) / _AMPLIFIER_DECAY_S)
    return np.asarray(event.properties["amplitude_uv"] * plateau(times_s, rise_s, 0.5) * decay)


def _add_line_of_text(head: Floats, jump_back: Event, rng: Generator) -> None:
    """The small steps from word to word before the jump back."""
    times_s = clock_s(5 * _AMPLIFIER_DECAY_S, HEAD_RATE_HZ)
    step = plateau(times_s, 0.04, 0.5) * np.exp(-times_s / _AMPLIFIER_DECAY_S)
    words = 6
    step_uv = -jump_back.properties["amplitude_uv"] / words
    for before_s in np.linspace(0.3, _LINE_OF_TEXT_S, words) + rng.uniform(-0.06, 0.06, words):
        add_at(head, HEAD_RATE_HZ, jump_back.onset_s - before_s, _LOOKING_RIGHT * step_uv * step)
