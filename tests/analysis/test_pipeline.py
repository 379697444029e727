from dataclasses import replace

import numpy as np
import pytest

from sleepreview.analysis import cache
from sleepreview.analysis.pipeline import analyse
from sleepreview.detectors import night
from sleepreview.domain.errors import Cancelled, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel
from sleepreview.domain.role import EEG_ROLES, Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.formats.recording import open_recording
from sleepreview.formats.results import traces_jsonl
from sleepreview.measures.agreement import agreement
from sleepreview.rules.profile import load_profile

FAULTS = {
    "flat": lambda x, t: np.full(len(x), 12.0),
    "missing": lambda x, t: np.full(len(x), np.nan),
    "clipped": lambda x, t: np.clip(3000 * np.sin(2 * np.pi * t) + x, -200, 200),
    "mains": lambda x, t: x + 800 * np.sin(2 * np.pi * 50 * t),
}


def spoiled(recording, roles_or_labels, fault, span):
    def spoil(channel):
        if not {channel.role, channel.label} & set(roles_or_labels):
            return channel
        samples = channel.read()
        part = slice(*(round(edge_s * channel.rate_hz) for edge_s in span))
        samples[part] = FAULTS[fault](
            samples[part], np.arange(part.start, part.stop) / channel.rate_hz
        )
        return Channel.of(channel.label, samples, rate_hz=channel.rate_hz, role=channel.role)

    return replace(recording, channels=tuple(map(spoil, recording.channels)))


@pytest.fixture(scope="module")
def plain(simulated_night):
    return analyse(simulated_night.recording)


def test_the_simulated_night_is_staged_and_traces_name_real_events(plain, simulated_night):
    assert agreement(plain.staging.hypnogram, simulated_night.truth.hypnogram).accuracy > 0.8
    named = {name for trace in plain.staging.traces for step in trace.steps for name in step.events}
    assert named
    assert all(plain.events.get(name) for name in named)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_backup_takes_over_from_a_bad_eeg(plain, fault):
    first = plain.recording.with_role(Role.EEG_FRONTAL)[0].label
    start = plain.staging.hypnogram.stages.index(Stage.N3) + 1
    span = Span(30 * start, 30 * start + 60)
    analysis = analyse(spoiled(plain.recording, [first], fault, span))
    assert analysis.staging.hypnogram[start] is Stage.N3
    assert any(f"stands in for {first}" in note for note in analysis.staging.traces[start].notes)
    artefacts = analysis.events.of_kind("artefact").overlapping(*span)
    assert [(event.channel, event.subtype) for event in artefacts] == [(first, fault)]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_stretch_without_any_eeg_is_unscored_and_holds_no_waves(plain, fault):
    analysis = analyse(spoiled(plain.recording, [*EEG_ROLES, Role.CHIN], fault, Span(600, 690)))
    assert analysis.staging.rules[20:23] == ("unscored.no-eeg",) * 3
    assert not analysis.events.overlapping(602, 688).kinds & {"slow_wave", "low_chin_tone", "lamf"}
    assert np.isnan(analysis.staging.confidence[21])


def test_missing_channels_are_said_and_are_not_the_same_as_finding_nothing(plain):
    eeg = plain.recording.with_role(Role.EEG_CENTRAL)[0]
    analysis = analyse(replace(plain.recording, channels=(eeg,)))
    assert set(analysis.failures) == {"rem", "blink", "slow_eye_movement", "low_chin_tone"}
    notes = " ".join(analysis.staging.traces[5].notes)
    assert all(words in notes for words in ("Only one EEG", "No EOG", "No chin"))
    assert not plain.failures


def test_without_an_eeg_there_is_no_staging(plain):
    others = tuple(c for c in plain.recording.channels if c.role not in EEG_ROLES)
    with pytest.raises(Unavailable, match="needs an EEG"):
        analyse(replace(plain.recording, channels=others))


@pytest.mark.parametrize(("duration_s", "stages"), [(20, 1), (120, 4), (130, 4), (140, 5)])
def test_a_short_recording_and_a_last_epoch_cut_short(plain, duration_s, stages):
    cut = [replace(c, sample_count=int(duration_s * c.rate_hz)) for c in plain.recording.channels]
    analysis = analyse(replace(plain.recording, duration_s=duration_s, channels=tuple(cut)))
    assert len(analysis.staging.hypnogram) == -(-duration_s // 30)
    assert analysis.staging.hypnogram.scored().sum() == stages
    assert all(event.end_s <= duration_s for event in analysis.events)


def test_a_span_keeps_the_clock_and_leaves_the_rest_unscored(plain):
    analysis = analyse(plain.recording, span=Span(300, 1500))
    assert np.flatnonzero(analysis.staging.hypnogram.scored()).tolist() == list(range(10, 50))
    spindles = {event.id for event in analysis.events.of_kind("spindle")}
    assert len(spindles & {event.id for event in plain.events}) > 0.6 * len(spindles)


def test_a_detector_that_fails_is_reported_and_not_cached(simulated_files, monkeypatch):
    recording = open_recording(simulated_files[0])
    with monkeypatch.context() as patch:
        patch.setattr(night, "detect_spindles", lambda *_: 1 / 0)
        analysis = analyse(recording)
    assert "ZeroDivisionError" in analysis.failures["spindle"]
    assert "a detector failed: spindle" in " ".join(analysis.staging.traces[0].notes)
    assert "spindle" in analyse(recording).events.kinds


def test_cancelling_stops_the_analysis(plain):
    progress = Progress(lambda share, label: share > 0.3 and progress.cancel())
    with pytest.raises(Cancelled):
        analyse(plain.recording, progress=progress)


def test_the_cache_gives_the_same_result_until_a_setting_changes(
    simulated_files, monkeypatch, home
):
    recording = open_recording(simulated_files[0])
    first = analyse(recording)
    with monkeypatch.context() as patch:
        patch.setattr(night, "read_signals", None)
        again = analyse(open_recording(simulated_files[0]))
    assert again.events == first.events
    assert traces_jsonl(again.staging.traces) == traces_jsonl(first.staging.traces)
    (home / "lab.toml").write_text("[detectors.spindles]\namplitude_factor = 50")
    assert "spindle" not in analyse(recording, profile=load_profile(home / "lab.toml")).events.kinds
    scaled = open_recording(simulated_files[0], scales={"F3-M2": 0.2, "F4-M1": 0.2})
    assert Stage.N3 not in analyse(scaled).staging.hypnogram


def test_a_damaged_cache_is_computed_again_and_the_cap_holds(simulated_files, monkeypatch, home):
    recording = open_recording(simulated_files[0])
    first = analyse(recording)
    (entry,) = home.rglob("*.npz")
    size = entry.stat().st_size
    entry.write_bytes(entry.read_bytes()[:100])
    assert analyse(recording).events == first.events
    monkeypatch.setattr(cache, "SIZE_CAP_BYTES", 1.5 * size)
    analyse(recording, span=Span(0, 1770))
    assert len(list(home.rglob("*.npz"))) == 1
    assert not entry.exists()


def test_other_limits_restage_the_same_events(plain):
    limits = plain.profile.limits.model_copy(update={"slow_wave_share": 0.99})
    stricter = plain.with_profile(plain.profile.model_copy(update={"limits": limits}))
    assert stricter.events is plain.events
    assert Stage.N3 in plain.staging.hypnogram
    assert Stage.N3 not in stricter.staging.hypnogram
