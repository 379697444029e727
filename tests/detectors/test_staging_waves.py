"""Simulated waves test the detectors' logic. Their accuracy is tested on real recordings."""

import numpy as np
import pytest

from benchmarks.labelled import as_rows, events_of, in_memory, overlap
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role

RATE_HZ = 200
TIME_S = np.arange(600 * RATE_HZ) / RATE_HZ


def noise(rms_uv, slope=1.0, seed=0):
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=len(TIME_S)))
    hz = np.fft.rfftfreq(len(TIME_S), 1 / RATE_HZ)
    samples = np.fft.irfft(spectrum / np.maximum(hz, 1.5) ** slope)
    return samples * rms_uv / samples.std()


def wave(onset_s, duration_s, hz, peak_to_peak_uv):
    """It begins with its negative half."""
    inside = (onset_s <= TIME_S) & (onset_s + duration_s > TIME_S)
    return -inside.astype(float) * peak_to_peak_uv / 2 * np.sin(2 * np.pi * hz * (TIME_S - onset_s))


def jump(onset_s, size_uv):
    since_s = np.maximum(TIME_S - onset_s, 0)
    return size_uv * np.minimum(since_s / 0.08, 1) * np.exp(-since_s / 1.5)


def found(kind, *, eeg=0, **others):
    signals = {"eeg_central": noise(8, 1.2) + eeg, **others}
    channels = (Channel.of(r, x, rate_hz=RATE_HZ, role=Role(r)) for r, x in signals.items())
    return events_of(in_memory("simulated", *channels)).of_kind(kind)


def from_eyes(kind, movement, shared=0):
    left, right = noise(3, seed=1) + movement + shared, noise(3, seed=2) - movement + shared
    return found(kind, eog_left=left, eog_right=right)


def test_a_spindle_is_measured_and_a_brief_or_slower_burst_is_none():
    (spindle,) = found("spindle", eeg=wave(100, 1, 13, 40) + wave(300, 1, 8, 40))
    assert (spindle.onset_s, spindle.duration_s) == pytest.approx((100, 1), abs=0.4)
    assert spindle.properties["frequency_hz"] == pytest.approx(13, abs=0.7)
    assert spindle.properties["amplitude_uv"] == pytest.approx(40, rel=0.25)


@pytest.mark.parametrize(("hz", "uv", "expected_s"), [(1, 110, 10), (1, 45, 0), (3.5, 150, 0)])
def test_slow_waves_need_their_frequency_and_75_microvolts(hz, uv, expected_s):
    waves = found("slow_wave", eeg=wave(100, 10, hz, uv))
    assert waves.duration_s.sum() == pytest.approx(expected_s, abs=1.2)


def test_a_k_complex_stands_out_and_a_wave_among_its_like_does_not():
    (k_complex,) = found(
        "k_complex", eeg=wave(100, 1, 1, 160) + wave(200, 120, 1, 160)
    ).overlapping(0, 190)
    assert k_complex.onset_s == pytest.approx(100, abs=0.3)
    assert not found("k_complex", eeg=wave(200, 120, 1, 160)).overlapping(210, 310)


@pytest.mark.parametrize(("delay_s", "subtype"), [(1.2, "with_arousal"), (6, "")])
def test_a_k_complex_knows_an_arousal_within_a_second(delay_s, subtype):
    shift = noise(15, 0, seed=3) * (np.abs(TIME_S - 103 - delay_s) < 3)
    (k_complex,) = found("k_complex", eeg=wave(100, 1, 1, 200) + shift).overlapping(99, 101)
    assert k_complex.subtype == subtype


@pytest.mark.parametrize("hz", [8.2, 10, 12])
def test_alpha_is_found_around_the_persons_own_peak(hz):
    alpha = found("alpha", eeg=wave(100, 40, hz, 40)).overlapping(100, 140)
    assert alpha.duration_s.sum() == pytest.approx(40, abs=3)
    assert alpha[0].properties["frequency_hz"] == pytest.approx(hz, abs=0.5)


def test_a_vertex_wave_and_a_sawtooth_train():
    assert found("vertex_wave", eeg=wave(100, 0.15, 3.3, 130)).overlapping(99.8, 100.3)
    (train,) = found("sawtooth", eeg=wave(100, 2, 3, 50)).overlapping(99, 103)
    assert train.properties["frequency_hz"] == pytest.approx(3, abs=0.5)


def test_rapid_eye_movements_are_out_of_phase():
    assert [round(e.onset_s) for e in from_eyes("rem", jump(100, 80), jump(200, 150))] == [100]


def test_reading_is_a_row_of_jumps_one_way():
    line = sum(jump(100 + 0.4 * step, 50) for step in range(7))
    assert {event.subtype for event in from_eyes("rem", line)} == {"reading"}


def test_slow_eye_movements_are_not_rapid_ones():
    rolling = wave(100, 16, 0.25, 160)
    assert from_eyes("slow_eye_movement", rolling).duration_s.sum() == pytest.approx(16, abs=4.5)
    assert not from_eyes("rem", rolling)


def test_only_open_eyes_blink():
    blinks = sum(wave(onset_s, 0.25, 2, 300) for onset_s in (100, 300))
    awake = wave(80, 40, 10, 40)
    eyes = {"eog_left": noise(3, seed=1) + blinks, "eog_right": noise(3, seed=2) - blinks}
    assert [round(event.onset_s) for event in found("blink", eeg=awake, **eyes)] == [100]


def test_low_chin_tone_shows_through_heartbeats_and_mains():
    muscle = noise(1, 0, seed=4) * np.where((TIME_S >= 300) & (TIME_S < 420), 1, 4)
    heart = 80 * np.exp(-(((TIME_S % 0.9 - 0.4) / 0.01) ** 2))
    (low,) = found("low_chin_tone", chin=muscle + heart + wave(0, 600, 50, 60))
    assert (low.onset_s, low.end_s) == pytest.approx((300, 420), abs=2)


def test_an_arousal_needs_three_seconds_and_ten_of_sleep_before_it():
    during = sum(
        (onset <= TIME_S) & (onset + s > TIME_S) for onset, s in [(100, 5), (109, 5), (300, 0.5)]
    )
    (arousal,) = found("arousal", eeg=noise(15, 0, seed=3) * during)
    assert arousal.onset_s == pytest.approx(100, abs=1.5)


@pytest.mark.parametrize(("chin_rises", "count"), [(True, 1), (False, 0)])
def test_an_arousal_in_r_needs_the_chin(chin_rises, count):
    during = np.abs(TIME_S - 353) < 3
    tone = np.where((TIME_S >= 300) & (TIME_S < 420) & ~(during & chin_rises), 1, 4)
    others = {"chin": noise(1, 0, seed=4) * tone, "eog": noise(3, seed=1) + jump(330, 150)}
    assert len(found("arousal", eeg=noise(15, 0, seed=3) * during, **others)) == count


def test_a_movements_swings_are_not_slow_waves():
    moving = noise(60, 0, seed=3) * (np.abs(TIME_S - 110) < 10) + wave(100, 20, 1, 300)
    assert found("movement", eeg=moving).duration_s.sum() == pytest.approx(20, abs=3)
    assert not found("slow_wave", eeg=moving)


@pytest.mark.parametrize("kind", ["spindle", "rem", "arousal"])
def test_the_simulated_nights_events_are_found(simulated_night, kind):
    events = events_of(simulated_night.recording).of_kind(kind)
    counts = overlap(as_rows(events), as_rows(simulated_night.truth.events.of_kind(kind)))
    assert counts.marks_found >= 0.5 * counts.marks > 0
