import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sleepreview.domain.montage import Filters
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.signals.decimate import extremes, interpolated
from sleepreview.signals.display_filter import FilteredChannel, filtered

RATE_HZ = 200
EEG = Filters(0.3, 35)
TIMES_S = np.arange(120 * RATE_HZ) / RATE_HZ


def channel(samples):
    return Channel.of("C4", samples, rate_hz=RATE_HZ, role=Role.EEG)


def sine(hz):
    return np.sin(2 * np.pi * hz * TIMES_S)


@pytest.mark.parametrize(
    ("filters", "hz", "gain"),
    [
        (EEG, 0.3, 0.707),
        (EEG, 2, 1),
        (EEG, 35, 0.707),
        (EEG, 80, 0.037),
        (Filters(10, 100), 90, 1),
        (Filters(notch_hz=50), 50, 0),
        (Filters(notch_hz=50), 40, 1),
    ],
)
def test_a_wave_keeps_its_place_and_gets_the_filter_s_gain(filters, hz, gain):
    page = filtered(channel(sine(hz) + 500 * bool(filters.low_hz)), filters, 6000, 12000)
    assert page == pytest.approx(gain * sine(hz)[6000:12000], abs=0.005)


def test_a_page_s_edges_are_those_of_the_whole_night_filtered():
    drifting = channel(np.random.default_rng(0).normal(size=len(TIMES_S)).cumsum())
    whole = filtered(drifting, EEG, 0, len(TIMES_S))
    reader = FilteredChannel(drifting, EEG)
    for first in (6000, 7000, 6500, 15000):
        page = reader.samples(first, first + 6000)
        assert page == pytest.approx(whole[first : first + 6000], abs=0.01 * float(whole.std()))


def test_a_gap_stays_a_gap_and_the_step_across_it_does_not_ring():
    samples = 10 * sine(5) + 3000 * (TIMES_S > 45)
    samples[8000:10000] = np.nan
    page = filtered(channel(samples), EEG, 6000, 12000)
    assert np.flatnonzero(np.isnan(page)).tolist() == list(range(2000, 4000))
    assert np.nanmax(np.abs(page)) < 12


def test_a_flat_channel_stays_exactly_flat():
    assert not filtered(channel(np.full(3000, -0.00015)), EEG, 0, 3000).any()


def test_breaths_sampled_once_a_second_keep_their_true_height():
    breaths = np.sin(2 * np.pi * 0.3 * np.arange(0, 60.01, 1 / 6)) + 5
    assert interpolated(breaths[::6], 6)[36:-36] == pytest.approx(breaths[36:-36], abs=0.02)


@given(st.integers(1, 400), st.integers(1, 40), st.integers(0, 99))
def test_decimation_keeps_the_ends_and_every_extreme_in_order(count, bucket, phase):
    samples = np.random.default_rng(count).normal(size=count)
    kept = extremes(samples, bucket, phase=phase)
    assert {0, count - 1, samples.argmin(), samples.argmax()} <= set(kept)
    assert (np.diff(kept) >= 0).all()
    assert bucket <= 2 or len(kept) <= max(2 * count // bucket + 6, 2 * bucket)
