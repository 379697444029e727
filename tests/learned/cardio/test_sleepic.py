import numpy as np
import pytest

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.learned.cardio.fitting import Layout, fit_sleepic, layout_bins, relevant
from sleepreview.learned.cardio.fixed_point import ONE, fft_q15, to_q15
from sleepreview.learned.cardio.inputs import night_spectra, stream_night
from sleepreview.learned.cardio.network import Stream
from sleepreview.learned.cardio.windows import WINDOWS_S, Cutter, Input, log_spectra
from sleepreview.learned.wearable.evaluation import Example

STAGES = Hypnogram.of((["W"] * 6 + ["N2"] * 6) * 2)
RATES_HZ = {Input.ECG: 128.0, Input.BREATHING: 12.35}


def signals(seed):
    """Simulated: heart and breath are quicker in wake."""
    rng, found = np.random.default_rng(seed), {}
    for (signal, rate_hz), (asleep_hz, awake_hz) in zip(
        RATES_HZ.items(), ((0.95, 1.3), (0.2, 0.35)), strict=True
    ):
        indices = np.arange(round(720 * rate_hz)) / rate_hz // 30
        hz = np.where(STAGES.mask(Stage.W)[indices.astype(int)], awake_hz, asleep_hz)
        wave = np.sin(2 * np.pi * np.cumsum(hz) / rate_hz) + rng.normal(0, 0.2, len(hz))
        found[signal] = wave.astype(np.float32)
    return found


def channels(samples):
    return {s: Channel.of(s, v, rate_hz=RATES_HZ[s], role=Role.OTHER) for s, v in samples.items()}


def example(window_s=20, stages=STAGES):
    return Example("a", night_spectra(channels(signals(0)), window_s, len(STAGES)), stages)


@pytest.fixture(scope="module")
def model():
    return fit_sleepic([example()])


def test_the_layouts_are_the_papers():
    def sizes(layout):
        return [len(layout_bins(s, 20, layout)) for s in (Input.BREATHING, Input.ECG)]

    assert (sizes(Layout.PAPER), sizes(Layout.FULL)) == ([28, 46], [257, 513])
    assert [Input.ECG.size(window_s) for window_s in WINDOWS_S] == [256, 512, 1024, 2048]


def test_a_tone_lands_in_its_bin_and_one_above_the_devices_range_in_none():
    times_s = np.arange(20 * 200) / 200
    samples = np.sin(2 * np.pi * 1.25 * times_s) + 5 * np.sin(2 * np.pi * 50 * times_s)
    spectrum = log_spectra(Cutter(Input.ECG, 200, 20).feed(samples))[-1]
    assert 2 ** spectrum[24:27].astype(float) @ np.ones(3) > 0.99


@pytest.mark.parametrize("window_s", WINDOWS_S)
def test_it_learns_at_every_window_length(window_s):
    wake = stream_night(fit_sleepic([example(window_s)], window_s), channels(signals(1)), 24)[:, 0]
    assert ((wake > 0.5) == STAGES.mask(Stage.W)).mean() > 0.8


@pytest.mark.parametrize("fixed_point", [False, True])
def test_chunks_of_any_size_give_exactly_the_whole_files_answers(model, fixed_point):
    samples, rng = signals(1), np.random.default_rng(0)
    whole = Stream(model, RATES_HZ, fixed_point=fixed_point).feed(samples)
    pieces = [np.split(v, np.sort(rng.integers(0, len(v), 40))) for v in samples.values()]
    stream = Stream(model, RATES_HZ, fixed_point=fixed_point)
    fed = [stream.feed(dict(zip(samples, p, strict=True))) for p in zip(*pieces, strict=True)]
    np.testing.assert_array_equal(np.concatenate(fed), whole)
    assert np.isfinite(whole[1:]).all()


def test_it_answers_as_soon_as_a_window_ends(model):
    samples = signals(1)
    early = {s: v[: int(np.ceil(100 * RATES_HZ[s]))] for s, v in samples.items()}
    whole = Stream(model, RATES_HZ).feed(samples)
    np.testing.assert_array_equal(Stream(model, RATES_HZ).feed(early), whole[:10])


def test_fixed_point_agrees_with_floating_point(model):
    floating, fixed = (
        stream_night(model, channels(signals(1)), 24, fixed_point=choice) for choice in (0, 1)
    )
    assert 0 < np.abs(floating - fixed).max() < 0.01


@pytest.mark.parametrize("samples", [np.ones(256), np.sign(np.sin(np.arange(256) * 0.7))])
def test_the_integer_fft_stays_within_16_bits_at_full_scale(samples):
    real, imag = (part[0] for part in fft_q15(to_q15(samples[np.newaxis])))
    assert max(np.abs(real).max(), np.abs(imag).max()) < ONE
    ours, exact = real + 1j * imag, np.fft.fft(samples)
    assert ours / np.abs(ours).max() == pytest.approx(exact / np.abs(exact).max(), abs=1e-3)


@pytest.mark.parametrize("fault", [0.3, np.nan])
def test_it_is_silent_where_a_signal_is_flat_or_missing(model, fault):
    samples = signals(1)
    samples[Input.ECG][128 * 100 : 128 * 190] = fault
    silent = np.isnan(stream_night(model, channels(samples), 24)[:, 0])
    assert np.flatnonzero(silent).tolist() == [4, 5]


def test_pruning_keeps_steady_weights_of_either_sign():
    runs = np.array([[1.0, -1.0, 0.2, 0.01], [1.2, -0.8, -0.2, 0.02]])
    assert relevant(runs).tolist() == [True, True, False, False]
    pruned = fit_sleepic([example()], layout=Layout.PRUNED)
    assert {19, 26} <= set(pruned.bins[Input.ECG])
    assert len(pruned.weights) < 770


def test_too_little_wake_is_refused_with_the_counts():
    with pytest.raises(Unavailable, match="2 W, 22 S"):
        fit_sleepic([example(stages=Hypnogram.of(["W"] * 2 + ["N2"] * 22))])
