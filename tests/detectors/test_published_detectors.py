import numpy as np
import pytest

from sleepreview.detectors.published.chin import chin_tone
from sleepreview.detectors.published.marks import Marks, good_part, on_clock
from sleepreview.detectors.published.rhythms import find_alpha, find_lamf
from sleepreview.detectors.published.waves import find_spindles
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.rules.published_profile import load_published_profile
from sleepreview.signals.epoch_signal import read_epochs

SETTINGS = load_published_profile().detectors
TIME_S = np.arange(9000) / 100
MIDDLE = (TIME_S >= 30) & (TIME_S < 60)


def sine(hz, size_uv):
    return size_uv * np.sin(2 * np.pi * hz * TIME_S)


def epochs_of(samples, rate_hz=100):
    return read_epochs(Channel.of("X", samples, rate_hz=rate_hz, role=Role.CHIN), range(3))


@pytest.mark.parametrize(("alpha_uv", "found"), [(21, 1), (19, 0)])
def test_alpha_needs_half_of_the_power(alpha_uv, found):
    marks = find_alpha(sine(3, 20) + MIDDLE * sine(10, alpha_uv), SETTINGS.alpha)
    assert marks.onset_s.tolist() == pytest.approx([30] * found, abs=1)
    assert marks.end_s.tolist() == pytest.approx([60] * found, abs=1)


@pytest.mark.parametrize(("hz", "found"), [(5, 1), (20, 0)])
def test_lamf_is_low_and_holds_theta(hz, found):
    marks = find_lamf(np.where(MIDDLE, sine(hz, 8), sine(12, 60)), SETTINGS.lamf)
    assert (marks.end_s - marks.onset_s).tolist() == pytest.approx([30] * found, abs=0.5)


def test_chin_tone_is_low_near_its_baseline_but_not_where_it_is_flat():
    size_uv = np.repeat([10, 2, 0], 3000)
    tone = chin_tone(epochs_of(np.random.default_rng(0).normal(0, size_uv)), SETTINGS.chin)
    assert 1 < tone.baseline_uv < 2
    assert tone.low_seconds.reshape(3, 30).mean(axis=1) == pytest.approx([0, 1, 0], abs=0.1)


@pytest.mark.parametrize(
    "spoilt",
    [
        np.nan,
        0.0,
        np.clip(sine(3, 900), -200, 200),
        sine(3, 9) + 400 * np.cos(100 * np.pi * TIME_S),
    ],
)
def test_spoilt_epochs_are_cut_out_and_later_marks_stay_on_time(spoilt):
    signal = epochs_of(np.where(MIDDLE, spoilt, sine(3.3, 30)))
    assert signal.good_epochs.tolist() == [True, False, True]
    assert len(good_part(signal)) == 6000
    marks = Marks(np.array([5.0, 29.0, 40.0]), np.array([6.0, 31.0, 41.0]), {})
    assert on_clock(marks, signal, signal.good_epochs).onset_s.tolist() == [5, 70]


def test_an_implausible_scale_is_not_taken_for_no_spindles():
    with pytest.raises(Unavailable, match="Check the scale"):
        find_spindles(sine(13, 1e-5), SETTINGS.spindles)
