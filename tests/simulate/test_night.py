import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch

from sleepreview.domain.events import Kind
from sleepreview.domain.stage import AASM_STAGES, EPOCH_S, Stage
from sleepreview.formats.recording import open_recording
from sleepreview.measures.sleep_statistics import sleep_statistics
from sleepreview.simulate.architecture import draw_hypnogram
from sleepreview.simulate.mistakes import with_mistakes
from sleepreview.simulate.night import simulate_night


@pytest.fixture(scope="module")
def night():
    return simulate_night(duration_s=7200)


def epochs(night, label, stage):
    samples = night.recording.channel(label).read()
    return samples.reshape(len(night.truth.hypnogram), -1)[night.truth.hypnogram.mask(stage)]


def power(samples, low_hz, high_hz):
    hz, density = welch(samples, 128, nperseg=min(samples.shape[-1], 256))
    return np.median(density[..., (hz >= low_hz) & (hz <= high_hz)].mean(axis=-1))


def during(night, label, event, shift_s=0):
    return night.recording.channel(label).read(event.onset_s + shift_s, event.end_s + shift_s)


def seconds_by_epoch(night, kind):
    events, starts_s = night.truth.events.of_kind(kind), np.arange(0, 7200, EPOCH_S)[:, np.newaxis]
    overlap_s = np.minimum(events.end_s, starts_s + EPOCH_S) - np.maximum(events.onset_s, starts_s)
    return overlap_s.clip(0).sum(axis=1)


def test_a_seed_gives_one_night():
    first, again, other = (simulate_night(seed=s, duration_s=120) for s in (1, 1, 2))
    assert first.truth == again.truth
    for ours, same in zip(first.recording.channels, again.recording.channels, strict=True):
        assert np.array_equal(ours.read(), same.read())
    assert first.recording.fingerprint != other.recording.fingerprint
    assert not np.array_equal(*(n.recording.channels[0].read() for n in (first, other)))


def test_every_kind_of_event_occurs(night):
    assert night.truth.events.kinds == set(Kind)


def test_the_events_make_each_epoch_its_stage(night):
    stages = night.truth.hypnogram
    assert np.array_equal(seconds_by_epoch(night, Kind.SLOW_WAVE) >= 6, stages.mask(Stage.N3))
    assert seconds_by_epoch(night, Kind.ALPHA)[stages.mask(Stage.SLEEP)].max() < 15
    assert not seconds_by_epoch(night, Kind.SPINDLE)[stages.mask(Stage.R)][1:].any()
    assert not seconds_by_epoch(night, Kind.REM)[stages.mask(Stage.NREM)].any()


def test_each_stage_has_its_spectrum_and_muscle_tone(night):
    def ranked(measure):
        return sorted(AASM_STAGES, key=measure, reverse=True)

    assert ranked(lambda s: power(epochs(night, "O2-M1", s), 8, 12))[0] == "W"
    assert ranked(lambda s: power(epochs(night, "F4-M1", s), 0.5, 2))[:2] == ["N3", "N2"]
    assert ranked(lambda s: np.median(epochs(night, "Chin", s).std(axis=1))) == list(AASM_STAGES)
    background = epochs(night, "C4-M1", Stage.R)
    assert power(background, 1, 3) > 3 * power(background, 7, 9) > 9 * power(background, 20, 30)


def test_spindles_lie_where_the_truth_says(night):
    spindles = night.truth.events.of_kind(Kind.SPINDLE)
    inside, before = (
        np.median([power(during(night, "C4-M1", e, shift_s), 11, 16) for e in spindles])
        for shift_s in (0, -2.5)
    )
    assert inside > 10 * before


def test_eye_movements_are_out_of_phase_and_k_complexes_in_phase(night):
    def likeness(kind):
        events = night.truth.events.of_kind(kind)
        pairs = ([during(night, eye, e) for eye in ("E1-M2", "E2-M2")] for e in events)
        return np.median([np.corrcoef(*pair)[0, 1] for pair in pairs])

    assert likeness(Kind.REM) < -0.7 < 0.7 < likeness(Kind.K_COMPLEX)


def test_the_body_does_what_the_truth_says(night):
    events, usual_flow = night.truth.events, epochs(night, "Airflow", Stage.N3).std()
    for apnea in events.of_kind(Kind.APNEA):
        assert during(night, "Airflow", apnea)[25:-50].std() < 0.1 * usual_flow
    for fall in events.of_kind(Kind.DESATURATION):
        assert np.ptp(during(night, "SpO2", fall)) >= 3
    for kick in events.of_kind(Kind.LEG_MOVEMENT):
        assert during(night, kick.channel, kick).std() > 8
    at_peaks = np.round(night.beats_s[1:-1] * 200).astype(int)
    assert night.recording.channel("ECG").read()[at_peaks].min() > 500


def test_the_file_holds_the_night_unclipped(simulated_night, simulated_files):
    written = open_recording(simulated_files[0])
    for made, read in zip(simulated_night.recording.channels, written.channels, strict=True):
        assert (read.label, read.role, read.unit) == (made.label, made.role, made.unit)
        exact = made.unit == "%"
        assert np.abs(read.read() - made.read()).max() <= np.ptp(made.range) / 65535 * (not exact)


@pytest.mark.parametrize("seed", range(5))
def test_a_whole_night_has_a_sleeper_s_architecture_and_a_few_mistakes(seed):
    rng = np.random.default_rng(seed)
    truth = draw_hypnogram(900, rng)
    statistics = sleep_statistics(truth)
    assert 85 < statistics.sleep_efficiency_pct < 95
    assert 55 < statistics.rem_latency_min < 120
    assert 12 < statistics.n3_pct < 25
    assert 17 < statistics.rem_pct < 30
    assert np.flatnonzero(truth.mask(Stage.N3)).mean() < np.flatnonzero(truth.mask(Stage.R)).mean()
    assert 15 <= len(truth.differences(with_mistakes(truth, rng))) <= 30


@settings(max_examples=15)
@given(st.lists(st.sampled_from(AASM_STAGES), min_size=1, max_size=6), st.integers(0, 1000))
def test_any_stages_give_whole_signals(stages, seed):
    night = simulate_night(stages=stages, seed=seed)
    assert list(night.truth.hypnogram) == stages
    for channel in night.recording.channels:
        assert channel.sample_count == len(stages) * EPOCH_S * channel.rate_hz
        assert np.isfinite(channel.read()).all()


def test_a_night_needs_real_stages():
    with pytest.raises(ValueError, match="at least one epoch"):
        simulate_night(stages="W ?")
