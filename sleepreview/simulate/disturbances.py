"""Plans what breaks sleep, and what follows: apneas, leg movements, arousals, artefact."""

import math
from collections.abc import Iterator
from itertools import cycle, pairwise

from numpy.random import Generator

from sleepreview.domain.events import Kind
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.simulate import montage
from sleepreview.simulate.script import Script

_ASLEEP = (Stage.N1, Stage.N2, Stage.N3, Stage.R)
_LIGHT = (Stage.N1, Stage.N2)
_BREATHING = (Kind.APNEA, Kind.HYPOPNEA, Kind.RERA)
_SLEEP_BEFORE_AROUSAL_S = 12
_TRIES = 60

_OBSTRUCTIVE, _HYPOPNEA = (Kind.APNEA, "obstructive"), (Kind.HYPOPNEA, "obstructive")
_BREATHING_ORDER = (
    *(_OBSTRUCTIVE, _HYPOPNEA, _OBSTRUCTIVE, (Kind.APNEA, "mixed"), _HYPOPNEA, _OBSTRUCTIVE),
    *((Kind.APNEA, "central"), _HYPOPNEA, (Kind.RERA, ""), _HYPOPNEA, _OBSTRUCTIVE, _HYPOPNEA),
)
_ARTEFACTS = (
    ("electrode pop", "F3-M2", 6.0),
    ("mains", "O1-M2", 75.0),
    ("sweat", "F3-M2", 60.0),
    ("electrode pop", montage.CENTRAL, 9.0),
    ("flat", "C3-M2", 80.0),
)


def plan_stage_changes(script: Script, rng: Generator) -> None:
    """Waking, and the fall back to N1, start with an arousal. People move while awake."""
    for before, bout in pairwise(script.hypnogram.bouts()):
        onset_s = bout.start * EPOCH_S
        if bout.stage is Stage.W:
            script.add(Kind.AROUSAL, onset_s + 0.3, rng.uniform(9, 14), subtype="spontaneous")
            script.add(Kind.MOVEMENT, onset_s + rng.uniform(1.5, 3), rng.uniform(4, 9))
        elif bout.stage is Stage.N1 and before.stage is not Stage.W:
            _arouse(script, onset_s - rng.uniform(3, 5), "spontaneous", rng)
    for index, stage in enumerate(script.hypnogram):
        onset_s = index * EPOCH_S + rng.uniform(2, 22)
        settling = script.stage_at(onset_s + 2 * EPOCH_S) in _ASLEEP
        if stage is Stage.W and not settling and rng.random() < 0.4:
            script.add(Kind.MOVEMENT, onset_s, rng.uniform(2, 6))


def plan_disturbances(script: Script, rng: Generator) -> None:
    """Mild sleep apnea, a few runs of periodic leg movements, and an imperfect recording."""
    hours = script.duration_s / 3600
    order = cycle(_BREATHING_ORDER)
    for run in range(math.ceil(1.3 * hours)):
        _breathing_run(script, (Stage.R,) if run % 3 == 1 else _LIGHT, order, rng)
    for _ in range(math.ceil(0.5 * hours)):
        _leg_series(script, rng)
    for _ in range(round(5 * hours)):
        for onset_s in _quiet_time(script, 12, (*_LIGHT, Stage.R), rng):
            _arouse(script, onset_s, "spontaneous", rng)
    for _ in range(round(2 * hours)):
        for onset_s in _quiet_time(script, 5, _ASLEEP, rng):
            _kick(script, onset_s, montage.LEGS[rng.integers(2)], "isolated", rng)
    for _, (subtype, label, length_s) in zip(range(round(1.5 * hours)), cycle(_ARTEFACTS)):
        for onset_s in _quiet_time(script, length_s, (Stage.N2, Stage.R), rng):
            script.add(Kind.ARTEFACT, onset_s, length_s, channel=label, subtype=subtype)


def _quiet_time(
    script: Script, length_s: float, stages: tuple[Stage, ...], rng: Generator
) -> Iterator[float]:
    """The start of one undisturbed stretch of these stages, if the night has any."""
    for onset_s in rng.uniform(0, script.duration_s, _TRIES):
        if _is_quiet(script, onset_s - _SLEEP_BEFORE_AROUSAL_S, onset_s + length_s, stages):
            yield onset_s
            return


def _is_quiet(script: Script, start_s: float, stop_s: float, stages: tuple[Stage, ...]) -> bool:
    taken = (*_BREATHING, Kind.AROUSAL, Kind.LEG_MOVEMENT, Kind.ARTEFACT)
    return script.stays_in(start_s, stop_s, *stages) and not script.has(start_s, stop_s, *taken)


def _arouse(script: Script, onset_s: float, cause: str, rng: Generator) -> None:
    length_s = rng.uniform(4, 9)
    script.add(Kind.AROUSAL, onset_s, length_s, subtype=cause)
    if script.stage_at(onset_s) in _LIGHT and rng.random() < 0.4:
        script.add(
            Kind.K_COMPLEX,
            onset_s - 1.1,
            1.1,
            channel=montage.FRONTAL,
            subtype="with arousal",
            amplitude_uv=rng.uniform(130, 210),
        )
    if length_s > 7 and rng.random() < 0.3:
        script.add(Kind.MOVEMENT, onset_s + 1.5, rng.uniform(2, 4))


def _breathing_run(
    script: Script, stages: tuple[Stage, ...], order: Iterator[tuple[Kind, str]], rng: Generator
) -> None:
    for onset_s in _quiet_time(script, 75, stages, rng):
        for _ in range(rng.integers(6, 13)):
            length_s = rng.uniform(14, 26) + (7 if Stage.R in stages else 0)
            if not _is_quiet(script, onset_s, onset_s + length_s + 25, stages):
                break
            _breathing_event(script, *next(order), onset_s, length_s, rng)
            onset_s += length_s + rng.uniform(24, 42)


def _breathing_event(
    script: Script, kind: Kind, subtype: str, onset_s: float, length_s: float, rng: Generator
) -> None:
    sensor = montage.AIRFLOW if kind is Kind.APNEA else montage.NASAL_PRESSURE
    script.add(kind, onset_s, length_s, channel=sensor, subtype=subtype)
    end_s = onset_s + length_s
    if kind is Kind.RERA or (subtype != "central" and rng.random() < 0.6):
        _arouse(script, end_s - rng.uniform(0, 0.8), "respiratory", rng)
        if rng.random() < 0.2:
            _kick(script, end_s + 0.2, montage.LEGS[0], "respiratory", rng)
    if kind is not Kind.RERA:
        # Blood takes a while to reach the finger, so the lowest value follows the event's end.
        drop_pct = round(rng.uniform(3.6, 4.8) + (length_s / 9 if kind is Kind.APNEA else 0))
        lag_s = rng.uniform(14, 18)
        script.add(
            Kind.DESATURATION, onset_s + lag_s, length_s, channel=montage.SPO2, drop_pct=drop_pct
        )


def _leg_series(script: Script, rng: Generator) -> None:
    interval_s, leg = rng.uniform(20, 30), rng.integers(2)
    stages = (*_LIGHT, Stage.N3)
    for onset_s in _quiet_time(script, 5 * interval_s, stages, rng):
        for _ in range(rng.integers(14, 32)):
            if not _is_quiet(script, onset_s - 5, onset_s + 20, stages):
                break
            _kick(script, onset_s, montage.LEGS[leg], "periodic", rng)
            if rng.random() < 0.3:
                _kick(script, onset_s + rng.uniform(0, 0.4), montage.LEGS[1 - leg], "periodic", rng)
            rested = not script.has(onset_s - _SLEEP_BEFORE_AROUSAL_S, onset_s, Kind.AROUSAL)
            if rested and script.stays_in(onset_s, onset_s + 10, *_LIGHT) and rng.random() < 0.15:
                _arouse(script, onset_s + 0.3, "leg movement", rng)
            onset_s += interval_s * rng.uniform(0.88, 1.12)


def _kick(script: Script, onset_s: float, leg: str, subtype: str, rng: Generator) -> None:
    script.add(Kind.LEG_MOVEMENT, onset_s, rng.uniform(1.2, 3.2), channel=leg, subtype=subtype)
