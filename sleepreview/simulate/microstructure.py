"""Plans the waves and eye movements that make each epoch the stage that it is."""

from collections.abc import Iterator

from numpy.random import Generator

from sleepreview.domain.events import Kind
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.simulate.montage import CENTRAL, CHIN, EYE, FRONTAL, OCCIPITAL
from sleepreview.simulate.script import Script

_STIRRED = (Kind.AROUSAL, Kind.MOVEMENT)
_LARGE_WAVES = (Kind.K_COMPLEX, Kind.SLOW_WAVE, Kind.VERTEX_WAVE)
_HALF_S = EPOCH_S / 2


def plan_microstructure(script: Script, rng: Generator) -> None:
    for index, (stage, depth) in enumerate(zip(script.hypnogram, script.depth(), strict=True)):
        start_s = index * EPOCH_S
        match stage:
            case Stage.W:
                _wake(script, start_s, rng)
            case Stage.N1:
                _n1(script, start_s, rng)
            case Stage.N2:
                _n2(script, start_s, depth, rng)
            case Stage.N3:
                _n3(script, start_s, depth, rng)
            case _:
                _rem_sleep(script, start_s, rng)
    for bout in script.hypnogram.bouts():
        span_s = bout.start * EPOCH_S, bout.stop * EPOCH_S
        if bout.stage is Stage.R:
            _fill_between(script, Kind.LOW_CHIN_TONE, CHIN, *span_s, _STIRRED)
        if bout.stage in (Stage.N1, Stage.R):
            _fill_between(script, Kind.LAMF, CENTRAL, *span_s, (*_STIRRED, Kind.ALPHA))


def _wake(script: Script, start_s: float, rng: Generator) -> None:
    drowsy = any(script.stage_at(start_s + n * EPOCH_S).is_sleep for n in (1, 2, 3))
    just_woke = script.stage_at(start_s - 1).is_sleep
    if drowsy or just_woke or start_s == 0 or rng.random() < 0.55:
        pause_s, pause_length_s = rng.uniform(8, 20), rng.uniform(0.5, 6 if drowsy else 2)
        _alpha(script, start_s, pause_s, rng)
        resume_s = pause_s + pause_length_s
        _alpha(script, start_s + resume_s, EPOCH_S - resume_s, rng)
        if drowsy and not just_woke:
            _slow_eye_movements(script, start_s + rng.uniform(0, 15), 2, rng)
        else:
            _blinks(script, start_s, 3, rng)
    elif rng.random() < 0.4:
        _reading(script, start_s, rng)
    else:
        _blinks(script, start_s, 9, rng)
        _saccades(script, start_s + rng.uniform(1, 8), int(rng.integers(4, 9)), "awake", rng)


def _n1(script: Script, start_s: float, rng: Generator) -> None:
    if script.stage_at(start_s - 1) is Stage.W:
        _alpha(script, start_s, rng.uniform(3, 8), rng)
    elif rng.random() < 0.25:
        _alpha(script, start_s + rng.uniform(8, 24), rng.uniform(1, 2.4), rng)
    _slow_eye_movements(script, start_s + rng.uniform(5, 10), int(rng.integers(2, 5)), rng)
    late = script.stage_at(start_s + EPOCH_S) is not Stage.W
    for onset_s in _free_times(script, start_s + 8, 21, rng.poisson(1.2 * late), 0.5, rng):
        amplitude_uv = rng.uniform(55, 85)
        script.add(Kind.VERTEX_WAVE, onset_s, 0.35, channel=CENTRAL, amplitude_uv=amplitude_uv)


def _n2(script: Script, start_s: float, depth: float, rng: Generator) -> None:
    # N2 starts with a spindle in an epoch's first half, and starts again after each arousal.
    starting = script.stage_at(start_s - 1) is not Stage.N2
    if starting or script.has(start_s - EPOCH_S, start_s, *_STIRRED):
        for onset_s in _free_times(script, start_s + 1, _HALF_S - 4, 1, 2, rng):
            _spindle(script, onset_s, rng)
    for second in range(int(start_s), int(start_s + EPOCH_S) - 4):
        if script.has(second - 1, second - 1, *_STIRRED) and not script.has(
            second, second + 4, *_STIRRED, Kind.SPINDLE
        ):
            _spindle(script, second + 2, rng)
    for onset_s in _free_times(script, start_s, 28, min(rng.poisson(0.7), 2), 1.5, rng):
        length_s, amplitude_uv = rng.uniform(0.8, 1.3), rng.uniform(115, 210)
        script.add(Kind.K_COMPLEX, onset_s, length_s, channel=FRONTAL, amplitude_uv=amplitude_uv)
        if rng.random() < 0.35 and not script.has(onset_s, onset_s + 3, *_STIRRED, Kind.SPINDLE):
            _spindle(script, onset_s + 0.8 * length_s, rng)
    _spindles(script, start_s, 1.5, rng)
    _slow_waves(script, start_s, min(6 * depth, 2) * rng.random(), rng)


def _n3(script: Script, start_s: float, depth: float, rng: Generator) -> None:
    _slow_waves(script, start_s, EPOCH_S * (0.26 + 0.3 * depth**2 * rng.uniform(0.4, 1)), rng)
    _spindles(script, start_s, 0.6, rng)


def _rem_sleep(script: Script, start_s: float, rng: Generator) -> None:
    at_edge = not script.stays_in(start_s - 1, start_s + EPOCH_S, Stage.R)
    if not (at_edge or script.has(start_s - EPOCH_S, start_s + EPOCH_S, *_STIRRED)) and (
        rng.random() < 0.25
    ):
        return
    onset_s = start_s + rng.uniform(4, 12)
    if rng.random() < 0.35 and not script.has(onset_s - 4, onset_s, *_STIRRED):
        length_s, frequency_hz = rng.uniform(2, 3.5), rng.uniform(2.4, 3.6)
        script.add(
            Kind.SAWTOOTH, onset_s - length_s, length_s, channel=CENTRAL, frequency_hz=frequency_hz
        )
    _saccades(script, onset_s, int(rng.integers(2, 8)), "", rng)
    if rng.random() < 0.4:
        _saccades(script, start_s + rng.uniform(21, 26), int(rng.integers(2, 5)), "", rng)


def _free_times(
    script: Script, start_s: float, within_s: float, count: int, length_s: float, rng: Generator
) -> Iterator[float]:
    """Up to `count` onsets, each clear of arousals and of the waves planned so far."""
    for _ in range(count):
        for onset_s in start_s + rng.uniform(0, within_s, 12):
            stirred = script.has(onset_s - 1, onset_s + length_s + 2, *_STIRRED)
            if not stirred and not script.has(
                onset_s, onset_s + length_s, *_LARGE_WAVES, Kind.SPINDLE, Kind.ALPHA
            ):
                yield onset_s
                break


def _fill_between(
    script: Script,
    kind: Kind,
    channel: str,
    start_s: float,
    stop_s: float,
    others: tuple[Kind, ...],
) -> None:
    inside = [e for e in script.events(*others) if e.end_s > start_s and e.onset_s < stop_s]
    for onset_s, end_s in [*sorted((e.onset_s, e.end_s) for e in inside), (stop_s, stop_s)]:
        script.add(kind, start_s, onset_s - start_s, channel=channel)
        start_s = max(start_s, end_s)


def _alpha(script: Script, onset_s: float, length_s: float, rng: Generator) -> None:
    script.add(Kind.ALPHA, onset_s, length_s, channel=OCCIPITAL, amplitude_uv=rng.uniform(32, 44))


def _spindles(script: Script, start_s: float, usual_count: float, rng: Generator) -> None:
    for onset_s in _free_times(script, start_s, 28, rng.poisson(usual_count), 2, rng):
        _spindle(script, onset_s, rng)


def _spindle(script: Script, onset_s: float, rng: Generator) -> None:
    script.add(
        Kind.SPINDLE,
        onset_s,
        rng.triangular(0.7, 0.9, 1.9),
        channel=CENTRAL,
        amplitude_uv=rng.uniform(32, 58),
        frequency_hz=rng.uniform(12.4, 14),
    )


def _slow_waves(script: Script, start_s: float, total_s: float, rng: Generator) -> None:
    """About `total_s` of waves, in trains with pauses of random length between them."""
    lengths_s = rng.triangular(0.6, 0.95, 1.7, round(total_s / 1.08))
    if not len(lengths_s):
        return
    lengths_s *= min(max(total_s / lengths_s.sum(), 1), 1.15)
    pauses = rng.exponential(size=len(lengths_s) + 1) * (rng.random(len(lengths_s) + 1) < 0.4)
    pauses[[0, -1]] += 0.1
    pauses_s = pauses / pauses.sum() * (EPOCH_S - lengths_s.sum())
    onset_s = start_s
    for length_s, pause_s in zip(lengths_s, pauses_s, strict=False):
        onset_s += pause_s
        if not script.has(onset_s, onset_s + length_s, *_STIRRED, Kind.K_COMPLEX):
            amplitude_uv = rng.triangular(85, 100, 175)
            script.add(
                Kind.SLOW_WAVE, onset_s, length_s, channel=FRONTAL, amplitude_uv=amplitude_uv
            )
        onset_s += length_s


def _saccades(script: Script, onset_s: float, count: int, subtype: str, rng: Generator) -> None:
    """The amplitude's sign is the direction of the gaze: positive to the right."""
    last_s = (onset_s // EPOCH_S + 1) * EPOCH_S - 1
    direction = rng.choice((-1, 1))
    for _ in range(count):
        if onset_s < last_s:
            amplitude_uv = direction * rng.triangular(45, 70, 170)
            script.add(
                Kind.REM, onset_s, 0.45, channel=EYE, subtype=subtype, amplitude_uv=amplitude_uv
            )
        onset_s += 0.5 + rng.exponential(1.6 if subtype else 0.7)
        direction *= -1 if rng.random() < 0.8 else 1


def _reading(script: Script, start_s: float, rng: Generator) -> None:
    """Each line is a slow drift to the right, then a jump back."""
    for onset_s in range(2, int(EPOCH_S), 3):
        script.add(
            Kind.REM,
            start_s + onset_s + rng.uniform(-0.25, 0.25),
            0.45,
            channel=EYE,
            subtype="reading",
            amplitude_uv=-rng.uniform(75, 100),
        )


def _blinks(script: Script, start_s: float, usual_count: int, rng: Generator) -> None:
    for onset_s in start_s + rng.uniform(0, EPOCH_S - 1, rng.poisson(usual_count)):
        if not script.has(onset_s, onset_s, Kind.BLINK):
            length_s, amplitude_uv = rng.uniform(0.3, 0.45), rng.uniform(80, 150)
            script.add(Kind.BLINK, onset_s, length_s, channel=EYE, amplitude_uv=amplitude_uv)


def _slow_eye_movements(script: Script, onset_s: float, count: int, rng: Generator) -> None:
    last_s = (onset_s // EPOCH_S + 1) * EPOCH_S
    for length_s in rng.uniform(3, 5.5, count):
        if onset_s + length_s <= last_s:
            amplitude_uv = rng.uniform(55, 110)
            script.add(
                Kind.SLOW_EYE_MOVEMENT, onset_s, length_s, channel=EYE, amplitude_uv=amplitude_uv
            )
        onset_s += length_s
