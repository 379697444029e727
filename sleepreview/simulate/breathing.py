"""Draws airflow, effort and oxygen saturation."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event, Kind
from sleepreview.domain.stage import Stage
from sleepreview.simulate.montage import BREATHING_RATE_HZ
from sleepreview.simulate.script import Script
from sleepreview.simulate.shapes import add_at, bump, burst, clock_s, plateau, wander, white

_BREATHS_PER_MIN = {Stage.W: 15.5, Stage.N1: 14.5, Stage.N2: 14, Stage.N3: 13.5, Stage.R: 16}
_IRREGULARITY = {Stage.W: 0.14, Stage.N1: 0.07, Stage.N2: 0.04, Stage.N3: 0.025, Stage.R: 0.09}
_SPO2_PCT = {Stage.W: 97.0, Stage.N1: 96.4, Stage.N2: 96.1, Stage.N3: 96.0, Stage.R: 95.9}
_FLOW_LOST: dict[str, float] = {Kind.APNEA: 0.98, Kind.HYPOPNEA: 0.3, Kind.RERA: 0.03}
_RECOVERY_S = 11


class Breathing(NamedTuple):
    """Signals of about ±1, inspiration positive. `phase` is in radians, 0 as a breath starts."""

    airflow: Floats
    nasal_pressure: Floats
    chest: Floats
    abdomen: Floats
    phase: Floats


def breathe(script: Script, rng: Generator) -> Breathing:
    times_s = script.times_s(BREATHING_RATE_HZ)
    irregularity = script.by_stage(_IRREGULARITY, times_s)
    per_min = script.by_stage(_BREATHS_PER_MIN, times_s)
    per_min = per_min * (1 + 1.3 * irregularity * wander(times_s, 5, rng))
    phase = 2 * np.pi * np.cumsum(per_min / 60) / BREATHING_RATE_HZ
    size = np.exp(0.8 * irregularity * wander(times_s, 4, rng))
    flow_size, effort_size, blocked, flattened = _obstruction(script, len(times_s))
    flow = _flow(phase)
    # A narrowed airway cuts the top off each inspiration.
    limited = np.where(flow > 0, flow + flattened * (np.minimum(2 * flow, 0.72) - flow), flow)
    limited *= size * flow_size
    effort = size * effort_size
    signals = (
        # A thermal sensor is slow, and understates a fall in flow.
        _flow(phase - 0.6, skew=0.1) * size * flow_size**0.9,
        np.sign(limited) * np.abs(limited) ** 1.6,
        # Against a closed airway the chest sinks as the abdomen rises.
        _volume(phase - 0.15) * effort * (1 - 1.8 * blocked),
        _volume(phase) * effort,
    )
    airflow, pressure, chest, abdomen = (_recorded(signal, script, rng) for signal in signals)
    return Breathing(airflow, pressure, chest, abdomen, phase)


def oxygen_saturation(script: Script, rng: Generator) -> Floats:
    """Whole percents, once a second."""
    times_s = script.times_s(1)
    usual = np.pad(script.by_stage(_SPO2_PCT, times_s), 30, mode="edge")
    spo2 = np.convolve(usual, np.full(61, 1 / 61), "valid") + 0.25 * wander(times_s, 50, rng)
    for event in script.events(Kind.DESATURATION):
        dip = plateau(clock_s(event.duration_s + _RECOVERY_S, 1), event.duration_s, _RECOVERY_S - 1)
        add_at(spo2, 1, event.onset_s, -event.properties["drop_pct"] * dip)
    return np.asarray(spo2.round(), np.float32)


def _flow(phase: Floats, skew: float = 0.3) -> Floats:
    """A rounded inspiration, then an expiration that trails off."""
    return np.asarray(np.sin(phase) - skew * np.sin(2 * phase) * (np.sin(phase) < 0))


def _volume(phase: Floats) -> Floats:
    return np.asarray(0.15 * np.cos(2 * phase + 0.5) - np.cos(phase))


def _obstruction(script: Script, count: int) -> tuple[Floats, Floats, Floats, Floats]:
    """The size of flow and of effort (1 is usual), and how closed and narrowed the airway is."""
    flow, effort, blocked, flattened = np.ones(count), np.ones(count), *np.zeros((2, count))
    recovery = bump(clock_s(_RECOVERY_S, BREATHING_RATE_HZ), 3.5, 2.4)
    for event in script.events(Kind.APNEA, Kind.HYPOPNEA, Kind.RERA):
        times_s = clock_s(event.duration_s + 1, BREATHING_RATE_HZ)
        during = plateau(times_s, 1, 1)
        onset_s = event.onset_s - 0.5
        add_at(flow, BREATHING_RATE_HZ, onset_s, -_FLOW_LOST[event.kind] * during)
        add_at(effort, BREATHING_RATE_HZ, onset_s, (_effort(event, times_s) - 1) * during)
        if event.kind == Kind.APNEA:
            add_at(blocked, BREATHING_RATE_HZ, onset_s, during)
        else:
            share = 1 if event.kind == Kind.HYPOPNEA else 0.7
            add_at(flattened, BREATHING_RATE_HZ, onset_s, share * during)
        for signal in (flow, effort):
            add_at(signal, BREATHING_RATE_HZ, event.end_s, 0.45 * recovery)
    return flow, effort, blocked, flattened


def _effort(event: Event, times_s: Floats) -> Floats:
    """Effort mounts against an obstruction, and is absent while an apnea is central."""
    through = times_s / times_s[-1]
    if event.kind != Kind.APNEA:
        return np.asarray((0.65 if event.kind == Kind.HYPOPNEA else 0.95) + 0.25 * through)
    resumes = {"obstructive": -1.0, "mixed": 0.5, "central": 2.0}[event.subtype]
    return np.asarray(0.02 + (0.35 + 0.45 * through) * ((through - resumes) * 12).clip(0, 1))


def _recorded(signal: Floats, script: Script, rng: Generator) -> Floats:
    samples = (signal + 0.008 * white(len(signal), rng)).astype(np.float32)
    for event in script.events(Kind.MOVEMENT):
        jolt = wander(clock_s(event.duration_s, BREATHING_RATE_HZ), 0.5, rng)
        envelope = burst(event, BREATHING_RATE_HZ, rng, flutter=0.2)
        add_at(samples, BREATHING_RATE_HZ, event.onset_s, 0.5 * jolt * envelope)
    return samples
