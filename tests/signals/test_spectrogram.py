from pathlib import Path

import numpy as np
import pytest

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.signals.spectrogram import night_spectrogram


def recording(samples, role=Role.EEG):
    channel = Channel.of("C4", samples, rate_hz=100, role=role)
    return Recording(Path("night.edf"), len(samples) / 100, (channel,))


def test_each_epoch_shows_its_own_rhythm_and_a_missing_one_shows_nothing():
    times_s = np.arange(3000) / 100
    alpha, spindle = (20 * np.sin(2 * np.pi * hz * times_s) for hz in (10, 13))
    epochs = [alpha, np.full(3000, np.nan), np.full(3000, 5.0), spindle[:1000]]
    result = night_spectrogram(recording(np.concatenate(epochs)))
    assert result.frequencies_hz[np.nanargmax(result.power_db[[0, 3]], axis=1)].tolist() == [10, 13]
    assert np.isnan(result.shades[1:3]).all()
    assert np.nansum(10 ** (result.power_db[0] / 10)) * 0.25 == pytest.approx(200, rel=0.01)


def test_it_says_that_it_needs_eeg():
    with pytest.raises(Unavailable, match="EEG"):
        night_spectrogram(recording(np.ones(3000), Role.ECG))
