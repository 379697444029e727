import shutil

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel

from sleepreview.domain.role import EEG_ROLES, Role
from sleepreview.domain.stage import Stage
from sleepreview.learned.arousals import shipped_weights
from sleepreview.workspace.arousal_proposals import LAYER, WAKE


@pytest.fixture
def host(empty_window, simulated_files):
    assert empty_window.host.open_night(simulated_files[0], [simulated_files[1]])
    return empty_window.host


@pytest.fixture
def trigger(host, wait_for_jobs):
    def trigger(name):
        host.actions.trigger(f"arousals.{name}")
        wait_for_jobs()

    return trigger


def shown_text(host):
    QApplication.processEvents()
    return " ".join(w.text() for w in host.window.findChildren(QLabel) if w.isVisible())


def test_it_follows_the_staging_and_only_accepted_arousals_reach_the_rules(host, wait_for_jobs):
    workspace, events = host.workspace, host.workspace.events
    host.analyser.automatic = True
    host.analyser.start(workspace)
    wait_for_jobs()
    assert [track.title for track in workspace.layers.tracks.values()] == ["Arousal", "Wake"]
    assert workspace.layers.opinions.get(WAKE).stages == (Stage.W, Stage.SLEEP)
    first, second, third, *_ = events.proposals(LAYER)
    events.accept(first.id)
    events.delete(second.id)
    seen = [workspace.analysis.events.get(e.id) is not None for e in (first, second, third)]
    assert seen == [True, False, False]
    host.analyser.start(workspace)
    wait_for_jobs()
    assert events.proposals(LAYER)[0] is third


def test_accepting_all_counts_no_arousal_twice(host, trigger):
    trigger("detect")
    events = host.workspace.events
    first, *others = events.proposals(LAYER)
    events.add("arousal", first.onset_s + 1, 3)
    trigger("accept")
    assert list(events.proposals(LAYER)) == [first]
    trigger("reject")
    assert len(host.workspace.scorings.active.events.of_kind("arousal")) == 1 + len(others)
    assert not events.proposals(LAYER)


def test_a_cancelled_run_shows_nothing(host, trigger):
    host.actions.trigger("arousals.detect")
    assert host.jobs.find(LAYER)
    trigger("cancel")
    assert not host.workspace.layers.tracks


def test_without_an_eeg_the_old_result_goes_and_the_cause_is_shown(host, trigger):
    trigger("detect")
    eegs = host.workspace.recording.with_role(*EEG_ROLES)
    host.workspace.channels.set(roles={channel.label: Role.OTHER for channel in eegs})
    assert not host.workspace.layers.tracks
    assert not host.workspace.events.proposals(LAYER)
    trigger("detect")
    assert "needs an EEG" in shown_text(host)


def test_own_weights_are_kept_only_if_they_load(host, trigger, monkeypatch, tmp_path):
    chosen, errors = tmp_path / "lab.safetensors", []
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(chosen), ""))
    monkeypatch.setattr(host.jobs, "_report", lambda _, error: errors.append(error))
    chosen.write_text("not weights")
    trigger("weights")
    assert (len(errors), host.settings.get("arousals.weights", "")) == (1, "")
    shutil.copy(shipped_weights(), chosen)
    trigger("weights")
    assert host.settings.get("arousals.weights", "") == str(chosen)
    assert host.workspace.events.proposals(LAYER)
    chosen.unlink()
    trigger("detect")
    assert "lab.safetensors: could not be read" in shown_text(host)
