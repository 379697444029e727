import numpy as np
import pytest

from sleepreview.signals.measurement import measure


@pytest.mark.parametrize(("hz", "duration_s"), [(13, 1), (0.8, 1.25), (1.5, 0.9), (0.25, 40)])
def test_the_ruler_reads_even_a_single_wave(hz, duration_s):
    wave = 40 * np.sin(2 * np.pi * hz * np.arange(0, duration_s, 1 / 256) + 0.4) + 7
    measured = measure(wave, 256, duration_s)
    assert measured.frequency_hz == pytest.approx(hz, rel=0.03)
    assert measured.peak_to_peak == pytest.approx(80, rel=0.01)


def test_nothing_is_read_from_a_gap_and_no_frequency_from_a_flat_line():
    assert np.isnan(measure(np.full(100, np.nan), 100, 1).peak_to_peak)
    assert np.isnan(measure(np.ones(100), 100, 1).frequency_hz)
