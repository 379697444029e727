from dataclasses import replace

import numpy as np
import pytest

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.formats.recording import open_recording
from sleepreview.formats.scoring import read_scoring
from sleepreview.learned.yasa_stager import yasa_opinion
from sleepreview.measures.agreement import agreement
from sleepreview.signals.yasa_call import calling_yasa


def test_it_is_silent_outside_the_span_and_where_no_eeg_is_good(simulated_night):
    recording = simulated_night.recording
    channels = []
    for channel, flat_s in zip(recording.with_role(Role.EEG_CENTRAL) * 2, (600, 660), strict=False):
        samples, rate_hz = channel.read(), channel.rate_hz
        samples[round(flat_s * rate_hz) : round(720 * rate_hz)] = 0
        channels.append(Channel.of(str(flat_s), samples, rate_hz=rate_hz, role=channel.role))
    recording = replace(recording, channels=tuple(channels), derivations=())
    opinion = yasa_opinion(recording, span=Span(300, 1200))
    scored = opinion.hypnogram.scored()
    assert np.flatnonzero(scored).tolist() == [*range(10, 22), *range(24, 40)]
    assert opinion.probabilities[scored].sum(axis=1) == pytest.approx(1)


def test_it_needs_an_eeg(simulated_night):
    with pytest.raises(Unavailable, match="needs an EEG"):
        yasa_opinion(replace(simulated_night.recording, channels=(), derivations=()))


def test_a_fault_inside_yasa_means_that_it_could_not_run():
    with pytest.raises(Unavailable, match="stager could not run"), calling_yasa("stager") as yasa:
        yasa.SleepStaging(None, "eeg")


@pytest.mark.parametrize(
    ("night", "scoring", "span"),
    [
        ("SC4001E0-PSG.edf", "SC4001EC-Hypnogram.edf", Span(961 * 30, 1802 * 30)),
        ("ucddb018.edf", "ucddb018.csv", None),
    ],
)
def test_it_reaches_yasas_own_agreement(real_data, night, scoring, span):
    recording = open_recording(real_data / "nights" / night)
    expert = read_scoring(real_data / "nights" / scoring).hypnogram.fitted(recording.epoch_count)
    staged = yasa_opinion(recording, span=span).hypnogram
    assert agreement(staged, expert).kappa == pytest.approx(0.81, abs=0.01)
