"""A seeded, simulated night of polysomnography whose stages and events are known."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.random import Generator

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, epoch_count
from sleepreview.simulate import montage
from sleepreview.simulate.architecture import draw_hypnogram
from sleepreview.simulate.artefacts import add_artefacts
from sleepreview.simulate.background import background
from sleepreview.simulate.brain import add_brain_waves
from sleepreview.simulate.breathing import Breathing, breathe, oxygen_saturation
from sleepreview.simulate.disturbances import plan_disturbances, plan_stage_changes
from sleepreview.simulate.eyes import add_eye_movements
from sleepreview.simulate.heart import ecg, heartbeats_s
from sleepreview.simulate.microstructure import plan_microstructure
from sleepreview.simulate.mistakes import with_mistakes
from sleepreview.simulate.muscles import chin_emg, leg_emg, wrist_acceleration
from sleepreview.simulate.script import Script

NIGHT_S = 7.5 * 3600
_START = datetime(2000, 1, 1, 23, 0)
_ECG_IN_CHIN = 0.003
_SCORED_KINDS = (
    *(Kind.AROUSAL, Kind.APNEA, Kind.HYPOPNEA, Kind.RERA),
    *(Kind.DESATURATION, Kind.LEG_MOVEMENT),
)


@dataclass(frozen=True, eq=False)
class SimulatedNight:
    """`truth` has every stage and event that was drawn, and `beats_s` every R peak.

    `scoring` is a technician's: the clinical events, and stages with a few mistakes.
    """

    recording: Recording
    truth: Scoring
    scoring: Scoring
    beats_s: Floats


def simulate_night(
    *,
    seed: int = 0,
    duration_s: float = NIGHT_S,
    stages: Iterable[str] | None = None,
    disturbed: bool = True,
    major_movements: Sequence[int] = (),
    progress: Progress | None = None,
) -> SimulatedNight:
    """A night of whole epochs: one for each of `stages`, or enough to fill `duration_s`.

    Without `disturbed` there are no apneas, leg movements or electrode faults, and no arousals
    but those that a change of stage needs. `major_movements` hide the epochs at those indices.
    """
    progress = progress or Progress()
    progress.report(0, "Simulating sleep")
    planning, drawing, scoring = np.random.default_rng(seed).spawn(3)
    script = Script(_hypnogram(duration_s, stages, planning))
    plan_stage_changes(script, planning)
    for index in major_movements:
        script.add(Kind.MOVEMENT, index * EPOCH_S + 3, 23, vigour=3)
    if disturbed:
        plan_disturbances(script, planning)
    plan_microstructure(script, planning)
    breathing = breathe(script, drawing)
    beats_s = heartbeats_s(script, breathing.phase, drawing)
    progress.report(0.2, "Simulating the EEG and EOG")
    head = tuple(_head_channels(script, drawing))
    progress.report(0.6, "Simulating the heart, muscles and breathing")
    recipe = f"{seed} {disturbed} {' '.join([*script.hypnogram, *map(str, major_movements)])}"
    channels = (
        *head,
        *_body_channels(script, beats_s, breathing, drawing),
        *_breathing_channels(script, breathing, drawing),
    )
    recording = Recording(
        path=Path("simulated-night.edf"),
        duration_s=script.duration_s,
        channels=tuple(replace(c, range=montage.RANGES[c.unit]) for c in channels),
        start=_START,
        fingerprint=hashlib.sha256(recipe.encode()).hexdigest(),
        simulated=True,
    )
    events = Events(script.events())
    scored = with_mistakes(script.hypnogram, scoring)
    return SimulatedNight(
        recording,
        truth=Scoring("Simulated truth", script.hypnogram, events, _START),
        scoring=Scoring("Simulated scoring", scored, events.of_kind(*_SCORED_KINDS), _START),
        beats_s=beats_s,
    )


def _hypnogram(duration_s: float, stages: Iterable[str] | None, rng: Generator) -> Hypnogram:
    if stages is None:
        hypnogram = draw_hypnogram(max(epoch_count(duration_s), 0), rng)
    else:
        hypnogram = Hypnogram.of(stages.split() if isinstance(stages, str) else stages)
    if not len(hypnogram) or not set(hypnogram) <= set(AASM_STAGES):
        raise ValueError("A simulated night needs at least one epoch, each W, N1, N2, N3 or R.")
    return hypnogram


def _head_channels(script: Script, rng: Generator) -> Iterator[Channel]:
    head = background(script, rng)
    add_brain_waves(head, script, rng)
    add_eye_movements(head, script, rng)
    add_artefacts(head, script, rng)
    for (label, role), samples in zip(montage.HEAD.items(), head, strict=True):
        yield Channel.of(label, samples, rate_hz=montage.HEAD_RATE_HZ, role=role)


def _body_channels(
    script: Script, beats_s: Floats, breathing: Breathing, rng: Generator
) -> Iterator[Channel]:
    heart = ecg(script, beats_s, breathing.phase, rng)
    chin = chin_emg(script, rng) + _ECG_IN_CHIN * heart
    yield Channel.of(montage.CHIN, chin, rate_hz=montage.CHIN_RATE_HZ, role=Role.CHIN)
    yield Channel.of(montage.ECG, heart, rate_hz=montage.ECG_RATE_HZ, role=Role.ECG)
    for label in montage.LEGS:
        samples = leg_emg(script, label, rng)
        yield Channel.of(label, samples, rate_hz=montage.LEG_RATE_HZ, role=Role.LEG)
    for label, samples in zip(montage.WRIST, wrist_acceleration(script, rng), strict=True):
        yield Channel.of(
            label, samples, rate_hz=montage.WRIST_RATE_HZ, role=Role.ACCELEROMETER, unit="g"
        )


def _breathing_channels(script: Script, breathing: Breathing, rng: Generator) -> Iterator[Channel]:
    for label, samples, role in (
        (montage.AIRFLOW, breathing.airflow, Role.AIRFLOW),
        (montage.NASAL_PRESSURE, breathing.nasal_pressure, Role.NASAL_PRESSURE),
        (montage.CHEST, breathing.chest, Role.CHEST),
        (montage.ABDOMEN, breathing.abdomen, Role.ABDOMEN),
    ):
        yield Channel.of(label, samples, rate_hz=montage.BREATHING_RATE_HZ, role=role, unit="a.u.")
    spo2 = oxygen_saturation(script, rng)
    yield Channel.of(montage.SPO2, spo2, rate_hz=1, role=Role.SPO2, unit="%")
