from pathlib import Path

import numpy as np
import pytest

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.learned.arousals import rls
from sleepreview.learned.arousals.frames import CHIN, LEFT_EOG, RIGHT_EOG, frames_of
from sleepreview.learned.arousals.preprocessing import RATE_HZ, prepare


def noise(seed, seconds=40, rate_hz=128):
    return 20 * np.random.default_rng(seed).standard_normal(round(seconds * rate_hz))


def recording_of(*channels, seconds=40):
    made = (
        Channel.of(label, samples, rate_hz=len(samples) / seconds, role=role)
        for label, role, samples in channels
    )
    return Recording(Path("made.edf"), seconds, tuple(made))


def textbook_rls(samples, reference):
    weights, inverse = np.zeros(rls.ORDER), 1e3 * np.eye(rls.ORDER)
    padded, errors = np.pad(reference, (rls.ORDER - 1, 0)), []
    for at, wanted in enumerate(samples):
        taps = padded[at : at + rls.ORDER]
        gain = inverse @ taps / (rls.FORGETTING + taps @ inverse @ taps)
        weights = weights + gain * (wanted - weights @ taps)
        inverse = (inverse - np.outer(gain, taps @ inverse)) / rls.FORGETTING
        errors.append(wanted - weights @ taps)
    return np.array(errors)


def test_blocks_of_one_sample_are_the_textbook_recursion():
    reference, own = noise(0, 20) / 20, noise(1, 20) / 20
    mixed = own + np.convolve(reference, [2, -1, 0.5])[: len(own)]
    [cleaned] = rls.without_leakage(mixed[None], [reference], block=1)
    np.testing.assert_allclose(cleaned[50:], textbook_rls(mixed, reference)[50:], atol=1e-3)


@pytest.mark.parametrize("role", [Role.ECG, Role.EOG_LEFT])
def test_what_leaks_into_the_eeg_is_taken_out(role):
    own, leak = noise(0), noise(1)
    clean = prepare(recording_of(("C4", Role.EEG_CENTRAL, own))).eeg[0].samples.ravel()
    both = recording_of(("C4", Role.EEG_CENTRAL, own + 2 * leak), ("other", role, leak))
    assert np.corrcoef(prepare(both).eeg[0].samples.ravel(), clean)[0, 1] > 0.97


@pytest.mark.parametrize("rate_hz", [128, 200, 250, 512])
def test_the_pass_bands_are_the_papers(rate_hz):
    times = np.arange(40 * rate_hz) / rate_hz
    tones = 1e4 + sum(50 * np.sin(2 * np.pi * hz * times) for hz in (0.1, 2, 20, 50))
    leads = prepare(recording_of(("C4", Role.EEG, tones), ("chin", Role.CHIN, tones)))

    def levels(lead):
        spectrum = np.abs(np.fft.rfft(lead.samples[10:30].ravel()))
        return spectrum[[2, 40, 1000]] / spectrum[400]

    assert leads.eeg[0].samples.shape == (40, RATE_HZ)
    assert levels(leads.eeg[0]) == pytest.approx([0, 1, 0], abs=0.02)
    assert levels(leads.chin[0]) == pytest.approx([0, 0, 0], abs=0.02)


def test_a_dead_channel_gives_way_to_its_twin_and_one_eye_stands_in_for_both():
    leads = prepare(
        recording_of(
            ("C3", Role.EEG_CENTRAL, 0 * noise(0)),
            ("C4", Role.EEG_CENTRAL, noise(1)),
            ("E1", Role.EOG_LEFT, noise(2)),
            ("envelope", Role.CHIN, noise(3, rate_hz=1)),
        )
    )
    [frames] = frames_of(leads, spectral=True)
    assert leads.labels == ("C4", "E1")
    assert np.array_equal(frames.values[:, LEFT_EOG], frames.values[:, RIGHT_EOG])
    assert not frames.present[:, CHIN].any()


@pytest.mark.parametrize("samples", [0 * noise(0), np.nan * noise(0), noise(0, rate_hz=25)])
def test_no_usable_eeg_is_said(samples):
    with pytest.raises(Unavailable, match="needs an EEG"):
        prepare(recording_of(("C4", Role.EEG, samples), ("chin", Role.CHIN, noise(1))))


@pytest.mark.parametrize(
    "spoilt",
    [noise(0) + 900 * np.sin(2 * np.pi * 50 * np.arange(40 * 128) / 128), noise(0).clip(-11, 11)],
    ids=["mains", "clipped"],
)
def test_a_spoilt_eeg_gives_way_but_a_spoilt_moment_is_kept(spoilt):
    twins = recording_of(("C3", Role.EEG_CENTRAL, spoilt), ("C4", Role.EEG_CENTRAL, noise(1)))
    assert prepare(twins).labels == ("C4",)
    moment = np.concatenate([spoilt[: 5 * 128], noise(1, 35)])
    assert prepare(recording_of(("C3", Role.EEG_CENTRAL, moment))).eeg[0].good.all()
