import shutil

import numpy as np
import pytest

from sleepreview.analysis.own_sleepic import own_folder
from sleepreview.domain.body import Sensor, WatchFile
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.workspace.attachments import attach, attached_files
from sleepreview.workspace.reviewed import reviewed_stages
from sleepreview.workspace.workspace import Workspace
from tests.watch_nights import write_table, write_watch_night


def tracks(host):
    return [opinion.name for opinion in host.workspace.layers.opinions.values()]


@pytest.fixture
def counts(night_files):
    path = night_files[0].with_name("counts.csv")
    return write_table(path, "time_s,counts", np.arange(40) * 15, np.arange(40) % 7)


def test_the_pane_and_the_tracks_come_from_the_nights_own_channels(host, wait_for_jobs):
    pane = host.show_pane("images")
    wait_for_jobs()
    assert tracks(host) == ["Heart, wrist"]
    before = [picture.image for picture in pane.pictures.values()]
    host.workspace.cursor.go_to(7)
    assert pane.summary.text().startswith("Epoch 8: heart rate of")
    assert all(p.image != old for p, old in zip(pane.pictures.values(), before, strict=True))
    host.actions.trigger("wearables.show.sleepic")
    wait_for_jobs()
    assert tracks(host) == ["Heart, wrist", "SleePic"]
    assert not host.window.top.widget.left_out


def test_a_file_is_attached_with_an_offset_and_undone(host, dialog, counts, wait_for_jobs):
    host.open_files([counts])
    form = dialog()
    form.rows[Sensor.ACTIVITY].offset.setValue(9000)
    form.attach()
    wait_for_jobs()
    assert "outside the night" in form.message.text()
    assert attached_files(host.workspace) == ()
    form.rows[Sensor.ACTIVITY].offset.setValue(60)
    form.attach()
    wait_for_jobs()
    assert attached_files(host.workspace) == (WatchFile(counts, Sensor.ACTIVITY, 60),)
    assert "Heart, wrist" in tracks(host)
    host.workspace.history.undo()
    wait_for_jobs()
    assert attached_files(host.workspace) == ()


def test_an_attachment_is_kept_in_the_review_and_moves_with_the_study(night_files, counts):
    workspace = Workspace.open(night_files[0])
    attach(workspace, WatchFile(counts, Sensor.ACTIVITY, -5))
    workspace.close()
    moved = shutil.move(counts.parent, counts.parent.with_name("moved"))
    workspace = Workspace.open(moved / night_files[0].name)
    assert attached_files(workspace) == (WatchFile(moved / counts.name, Sensor.ACTIVITY, -5),)
    workspace.close()


def test_a_night_of_watch_files_opens(empty_window, wait_for_jobs, tmp_path):
    host = empty_window.host
    host.analyser.automatic = True
    host.open_files([write_watch_night(tmp_path) / "activity.csv"])
    wait_for_jobs()
    [opinion] = host.workspace.layers.opinions.values()
    assert (len(opinion.hypnogram), opinion.hypnogram[5]) == (100, Stage.W)


def test_sleepic_is_fitted_to_the_reviewed_epochs_and_forgotten(host, wait_for_jobs, monkeypatch):
    host.actions.trigger("wearables.fit")
    wait_for_jobs()
    assert not own_folder().exists(), "three epochs of wake are too few"
    host.workspace.edit.set_stages(dict.fromkeys(range(10), Stage.W))
    host.actions.trigger("wearables.fit")
    wait_for_jobs()
    own = host.workspace.layers.opinions.get("wearable/own")
    assert len(own.hypnogram.differences(host.workspace.hypnogram)) <= 4
    monkeypatch.setattr(host, "confirm", lambda *_: True)
    host.actions.trigger("wearables.forget")
    wait_for_jobs()
    assert "My SleePic" not in tracks(host)


def test_a_proposal_counts_as_reviewed_only_where_a_person_set_it(workspace):
    workspace.scorings.add_proposal("Rules", Hypnogram.of(["N2"] * 20))
    workspace.edit.set_stages({3: Stage.W})
    assert np.flatnonzero(reviewed_stages(workspace.scorings.active).scored()).tolist() == [3]
