from dataclasses import replace

import pytest

from sleepreview.analysis import published
from sleepreview.analysis.published import PublishedRun
from sleepreview.domain.errors import Cancelled, InputError, Unavailable
from sleepreview.domain.events import Event
from sleepreview.domain.progress import Progress
from sleepreview.domain.role import EEG_ROLES, Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.formats.recording import open_recording


def only(recording, *roles):
    channels = tuple(recording.with_role(role)[0] for role in roles)
    return replace(recording, channels=channels, derivations=())


def as_text(run):
    return repr([(e.id, e.onset_s, e.duration_s, e.channel, e.properties) for e in run.events]) + (
        repr(list(run.staging.traces))
    )


@pytest.fixture(scope="module")
def whole(simulated_night):
    return PublishedRun.of(simulated_night.recording)


def test_the_simulated_night_has_every_sign_and_its_deep_sleep(whole, simulated_night):
    assert whole.events.kinds >= {"alpha", "lamf", "spindle", "slow_wave", "rem", "low_chin_tone"}
    assert (whole.failures, whole.warnings) == ({}, ())
    deep = simulated_night.truth.hypnogram.mask(Stage.N3)
    assert whole.staging.hypnogram.mask(Stage.N3)[deep].mean() > 0.7


def test_the_same_input_gives_the_same_result_with_and_without_the_cache(
    simulated_files, monkeypatch
):
    recording, span = open_recording(simulated_files[0]), Span(300, 900)
    first = PublishedRun.of(recording, span=span)
    again = PublishedRun.of(recording, span=span, use_cache=False)
    monkeypatch.delattr(published, "annotate_night")
    assert as_text(first) == as_text(again) == as_text(PublishedRun.of(recording, span=span))
    assert first.staging.hypnogram.scored().nonzero()[0].tolist() == list(range(10, 30))
    assert 300 <= first.events.onset_s.min() < first.events.end_s.max() <= 900


def test_an_edited_event_restages(whole):
    edited = whole.with_events(whole.events.edited(add=[Event("slow_wave", 0, 10)]))
    assert (whole.staging.hypnogram[0], edited.staging.hypnogram[0]) == ("W", "N3")
    assert [run.why_not(0, Stage.N3)[0].met for run in (whole, edited)] == [False, True]


def test_one_eeg_is_enough_and_the_traces_say_what_is_missing(simulated_night):
    run = PublishedRun.of(only(simulated_night.recording, Role.EEG_CENTRAL), span=Span(0, 120))
    assert run.staging.hypnogram.scored().sum() == 4
    assert run.failures.keys() == {"rem", "low_chin_tone"}
    notes = " ".join(run.staging.traces[0].notes)
    assert all(f"no {part}" in notes for part in ("occipital EEG", "usable EOG", "usable chin"))


def test_no_eeg_cannot_be_staged(simulated_night):
    with pytest.raises(Unavailable, match="needs an EEG"):
        PublishedRun.of(only(simulated_night.recording, Role.CHIN))


def test_a_profile_may_ask_yasa_and_inherits_if_that_fails(simulated_night, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise Unavailable("YASA is broken.")

    monkeypatch.setattr(published.yasa_stager, "yasa_opinion", fail)
    (profile := tmp_path / "profile.toml").write_text('[rules]\nundefined = "yasa"')
    recording = only(simulated_night.recording, *EEG_ROLES[:3])
    run = PublishedRun.of(recording, profile_path=profile, span=Span(0, 120))
    assert run.failures["yasa"] == "YASA is broken."
    assert run.staging.hypnogram.scored().sum() == 4


@pytest.mark.parametrize("text", ["[rules]\nwake_share = 50", "\nversion = 2"])
def test_a_mistake_in_a_profile_is_named_by_its_line(simulated_night, tmp_path, text):
    (profile := tmp_path / "profile.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match="line 2"):
        PublishedRun.of(simulated_night.recording, profile_path=profile)


def test_it_can_be_cancelled(simulated_night):
    progress = Progress(lambda share, label: progress.cancel())
    with pytest.raises(Cancelled):
        PublishedRun.of(simulated_night.recording, progress=progress)
