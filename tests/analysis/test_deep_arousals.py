from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from benchmarks import arousal_data
from sleepreview.analysis.deep_arousals import detect_deep_arousals
from sleepreview.domain.recording import Channel
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage


def only(recording, *labels, change=lambda samples, _rate_hz: samples):
    channels = (
        Channel.of(c.label, change(c.read(), c.rate_hz), rate_hz=c.rate_hz, role=c.role)
        for c in map(recording.channel, labels)
    )
    return replace(recording, channels=tuple(channels), derivations=())


@pytest.fixture(scope="module")
def one_eeg(simulated_night):
    return only(simulated_night.recording, "C4-M1")


def test_simulated_arousals_are_found_where_they_start(simulated_night):
    found = detect_deep_arousals(simulated_night.recording)
    true = simulated_night.truth.events.of_kind("arousal")
    errors_s = np.abs(true.onset_s[:, None] - found.events.onset_s).min(axis=1)
    assert np.mean(errors_s <= 2) >= 0.75
    assert len(found.events) <= 2 * len(true) + 2
    awake = simulated_night.truth.hypnogram.mask(Stage.W)
    assert roc_auc_score(awake, found.opinion.probabilities[:, 0]) > 0.9


def test_gain_and_polarity_do_not_matter(one_eeg):
    louder = only(one_eeg, "C4-M1", change=lambda samples, _: -40 * samples)
    first, second = detect_deep_arousals(one_eeg), detect_deep_arousals(louder)
    np.testing.assert_allclose(second.arousal, first.arousal, atol=1e-3)


def test_a_gap_is_silent_and_its_edges_are_no_arousals(one_eeg):
    def with_gap(samples, rate_hz):
        samples[round(900 * rate_hz) : round(1020 * rate_hz)] = np.nan
        return samples

    whole = detect_deep_arousals(one_eeg)
    found = detect_deep_arousals(only(one_eeg, "C4-M1", change=with_gap))
    assert np.flatnonzero(np.isnan(found.arousal)).tolist() == list(range(900, 1020))
    assert set(found.opinion.hypnogram.stages[30:34]) == {Stage.UNSCORED}
    assert len(found.events.overlapping(890, 1030)) <= len(whole.events.overlapping(890, 1030))


def test_a_span_keeps_the_recordings_clock(one_eeg):
    whole, part = detect_deep_arousals(one_eeg), detect_deep_arousals(one_eeg, span=Span(600, 1200))
    assert np.flatnonzero(np.isfinite(part.wake)).tolist() == list(range(600, 1200))
    np.testing.assert_allclose(part.arousal[600:1200], whole.arousal[600:1200], atol=0.05)


@pytest.mark.parametrize("duration_s", [1, 2.5, 31])
def test_very_short_recordings_get_a_row_for_each_second(one_eeg, duration_s):
    found = detect_deep_arousals(replace(one_eeg, duration_s=duration_s))
    assert len(found.arousal) == np.ceil(duration_s)
    assert np.isfinite(found.arousal).sum() == int(duration_s)


def test_the_shipped_weights_tell_real_held_out_windows_apart(real_data):
    windows = arousal_data.windows(real_data)
    held = (w for w in windows if w.fold == arousal_data.TEST_FOLD and w.label != "N1")
    sample = list(islice(held, 0, None, 10))
    peaks = [np.nanmax(detect_deep_arousals(window.recording()).arousal) for window in sample]
    assert roc_auc_score([window.label == "arousal" for window in sample], peaks) > 0.75
