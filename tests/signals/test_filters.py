import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from sleepreview.signals.filters import band_pass, band_pass_at, without_mains, without_nan
from sleepreview.signals.runs import find_runs, run_means, runs_mask
from sleepreview.signals.spectra import short_spectra


def sine(hz, rate_hz, duration_s=120):
    return np.sin(2 * np.pi * hz * np.arange(round(duration_s * rate_hz)) / rate_hz)


@pytest.mark.parametrize(
    ("low_hz", "high_hz", "design"),
    [(0.3, None, (0.3, "high")), (None, 7, (7, "low")), (11, 16, ((11, 16), "band"))],
)
def test_band_pass_is_scipys_butterworth_run_both_ways(low_hz, high_hz, design):
    samples = np.random.default_rng(0).normal(size=100_000)
    expected = signal.sosfiltfilt(signal.butter(2, *design, fs=100, output="sos"), samples)
    filtered = band_pass(samples, 100, low_hz, high_hz)
    np.testing.assert_allclose(filtered[2000:-2000], expected[2000:-2000], atol=1e-4)


@pytest.mark.parametrize("rate_hz", [50, 100, 128, 199.9, 512])
def test_resampling_keeps_size_and_time_and_drops_an_offset(rate_hz):
    result = band_pass_at(sine(10, rate_hz) + 500, rate_hz, 100, 0.3, 45)
    np.testing.assert_allclose(result[3000:-3000], sine(10, 100)[3000:-3000], atol=0.01)


@pytest.mark.parametrize(("hz", "left"), [(50, 0), (60, 0), (120, 0), (5, 0), (35, 1)])
def test_muscle_is_measured_without_mains_or_its_aliases(hz, left):
    result = without_mains(sine(hz, 200), 200, 15)[1000:-1000]
    assert np.abs(result).max() == pytest.approx(left, abs=0.06)


def test_a_hole_is_bridged_by_a_line():
    assert without_nan(np.array([np.nan, 1, np.nan, np.inf, 4])).tolist() == [1, 1, 2, 3, 4]


def test_a_sines_bins_sum_to_its_mean_square():
    spectra = short_spectra(4 * sine(10, 100), 100, window_s=2, step_s=0.5, highest_hz=40)
    assert spectra.band(9, 11)[100] == pytest.approx(8, rel=0.01)
    assert spectra.peak_hz(1, 40)[100] == 10


@given(st.lists(st.booleans(), min_size=1))
def test_runs_give_their_mask_back(values):
    mask = np.array(values)
    runs = find_runs(mask)
    assert runs_mask(*runs, len(mask)).tolist() == values
    assert (run_means(mask, *runs) == 1).all()
