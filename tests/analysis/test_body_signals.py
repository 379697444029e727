from dataclasses import replace

import numpy as np
import pytest

from sleepreview.analysis.body_signals import body_signals
from sleepreview.domain.body import Sensor, Series, WatchFile
from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.signals.activity import summarised
from sleepreview.signals.heartbeats import clean_beats, detect_beats
from sleepreview.simulate.night import simulate_night
from tests.watch_nights import write_table


@pytest.fixture(scope="module")
def night():
    return simulate_night(seed=2, stages=["N2"] * 10, disturbed=False)


def channel(samples, role=Role.ECG, rate_hz=200, label="X"):
    return Channel.of(label, samples, rate_hz=rate_hz, role=role)


def with_channels(night, *channels):
    return replace(night.recording, channels=channels)


@pytest.mark.parametrize("gain", [1, -0.001])
def test_beats_are_found_to_the_millisecond_whatever_the_polarity_and_unit(night, gain):
    beats = detect_beats(channel(gain * night.recording.channel("ECG").read()))
    assert len(night.beats_s) - 2 <= len(beats.times_s) <= len(night.beats_s)
    assert np.abs(beats.times_s[:, None] - night.beats_s).min(axis=1).max() < 0.003
    assert beats.normal[1:].all()


@pytest.mark.parametrize("fault", ["noise", "flat", "gap", "hum"])
def test_a_bad_stretch_gives_no_intervals_and_spoils_no_others(night, fault):
    ecg, count = night.recording.channel("ECG").read(), 60 * 200
    ecg[100 * 200 : 160 * 200] = {
        "noise": np.random.default_rng(0).normal(0, 5000, count),
        "flat": 40,
        "gap": np.nan,
        "hum": 900 * np.sin(np.arange(count) * np.pi / 10),
    }[fault]
    intervals = detect_beats(channel(ecg)).intervals
    assert not len(intervals.between(101, 160))
    assert intervals.values.sum() > 220


def test_real_clinical_ecg_is_nearly_all_usable(real_data):
    leads = np.load(real_data / "windows" / "N2.npz")["ecg"][:40]
    covered_s = [detect_beats(channel(lead)).intervals.values.sum() for lead in leads]
    assert np.percentile(covered_s, 20) > 55


def test_ectopic_missed_and_doubled_beats_are_left_out():
    times_s = np.arange(60.0)
    times_s[10] -= 0.35
    beats = clean_beats(np.sort(np.append(np.delete(times_s, 25), 40.18)))
    assert set(beats.intervals.values) == {1}
    assert 52 <= len(beats.intervals) <= 55
    assert beats.heart_rate.values.max() < 75


def test_a_real_rise_in_rate_is_kept():
    intervals_s = np.concatenate([np.ones(20), np.linspace(1, 0.55, 6), np.full(20, 0.55)])
    assert clean_beats(np.cumsum(intervals_s)).normal[1:].all()


def test_spikes_are_dropped_and_counted(tmp_path):
    bpm = np.full(40, 60)
    bpm[[5, 12, 20]] = 330, 150, 0
    times_s = np.arange(40) * 5 + 600 * (np.arange(40) >= 30)
    path = write_table(tmp_path / "hr.csv", "time_s,bpm", times_s, bpm)
    body = body_signals(None, [WatchFile(path, Sensor.HEART_RATE)])
    assert set(body.heart_rate.values) == {60}
    assert body.warnings == (
        "hr.csv: 3 of 40 rows were left out: 3 with an impossible value or a spike. "
        "It has 10 min of gaps (1 in all).",
    )


def test_a_recording_gives_beats_heart_rate_and_activity(night):
    body = body_signals(night.recording)
    assert set(body.sources) == {Sensor.BEATS, Sensor.ACCELERATION}
    assert body.heart_rate.means(10) == pytest.approx(59, abs=6)
    assert np.isfinite(body.activity.means(10)).all()


def test_the_second_lead_or_the_pulse_takes_over_from_a_dead_ecg(night):
    dead, ecg = channel(np.zeros(60_000), label="ECG1"), night.recording.channel("ECG")
    assert body_signals(with_channels(night, dead, ecg)).sources == {Sensor.BEATS: "ECG"}
    pulse = channel(np.tile([70, 72, 0], 100), Role.PULSE, 1, "Pulse")
    body = body_signals(with_channels(night, dead, pulse))
    assert body.heart_rate.means(10) == pytest.approx(71)
    assert "flat or noise" in body.failures[Sensor.BEATS]


@pytest.mark.parametrize(("role", "rest"), [(Role.ACTIVITY, 500), (Role.ACCELEROMETER, 0)])
def test_a_single_movement_channel_gives_activity(night, role, rest):
    samples = np.random.default_rng(0).normal(rest, 1, 3000)
    samples[1230:1260] += np.tile([80, -80], 15)
    means = body_signals(with_channels(night, channel(samples, role, 10))).activity.means(10)
    assert means[4] > 4 * np.delete(means, 4).max()


def test_a_file_replaces_the_channel_and_is_moved_by_its_offset(night, tmp_path):
    path = write_table(tmp_path / "hr.csv", "time_s,bpm", np.arange(0, 30, 5), np.full(6, 99))
    body = body_signals(night.recording, [WatchFile(path, Sensor.HEART_RATE, 60)])
    assert np.nan_to_num(body.heart_rate.means(4)).tolist() == [0, 0, 99, 0]


def test_a_lost_file_is_a_failure_that_spares_the_rest(night, tmp_path):
    lost = [WatchFile(tmp_path / "gone.csv", Sensor.ACTIVITY)]
    body = body_signals(night.recording, lost)
    assert body.beats
    assert "gone.csv" in body.failures[Sensor.ACTIVITY]
    with pytest.raises(InputError, match=r"gone\.csv"):
        body_signals(night.recording, lost, strict=True)


@pytest.mark.parametrize("unit", [1, 9.80665, 1000])
def test_acceleration_is_brought_to_g(tmp_path, unit):
    values = np.tile([0, 0.6 * unit, 0.8 * unit], (4, 1))
    path = write_table(tmp_path / "a.csv", "time_s,x,y,z", np.arange(4) * 15, values)
    body = body_signals(None, [WatchFile(path, Sensor.ACCELERATION)])
    assert body.acceleration.values[0] == pytest.approx([0, 0.6, 0.8], abs=1e-4)


def test_raw_acceleration_is_summarised_as_the_watch_data_is():
    values = np.zeros((300, 3))
    values[::10, 0], values[:150, 2] = -0.5, 1
    summary = summarised(Series(np.arange(300) / 10, values))
    assert summary.times_s.tolist() == [0, 15]
    assert summary.values.tolist() == [[0.5, 0, 1], [0.5, 0, 0]]
