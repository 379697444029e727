"""Trouble while a night is open: a full disk, a lost drive, a second window."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from sleepreview.domain.errors import OutputError
from sleepreview.domain.stage import Stage
from sleepreview.paths import HOME_VARIABLE
from sleepreview.review import database
from sleepreview.review.notice import Topic
from sleepreview.review.storage import SaveState
from tests.platforms import needs_posix


def topics(workspace):
    return [notice.topic for notice in workspace.storage.notices]


@contextmanager
def no_room_anywhere():
    """The system refuses every write, as it does when the only disk is full."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_looking_at_a_night_leaves_nothing_beside_it(night, open_night):
    open_night(night).close()
    assert list(night.parent.iterdir()) == [night]


def test_editing_never_writes_to_the_recording(night, review_path, open_night, score):
    before = night.read_bytes()
    workspace = open_night(night)
    score(workspace, "W N1")
    workspace.close()
    assert night.read_bytes() == before
    assert sorted(night.parent.iterdir()) == [night, review_path]


def test_an_edit_is_on_disk_before_it_is_shown(night, review_path, open_night, score):
    workspace, on_disk = open_night(night), []
    workspace.scorings.changed.connect(
        lambda: on_disk.append(len(database.read(review_path).entries))
    )
    score(workspace, "W N1")
    assert on_disk == [1, 2]


def test_a_full_disk_is_told_at_once_and_the_edits_go_to_the_data_folder(
    reviewed, review_path, open_night, monkeypatch
):
    connect = database._connect

    def connect_to_full_disk(path, mode):
        connection = connect(path, mode)
        if path == review_path:
            connection.execute("PRAGMA max_page_count = 1")
        return connection

    workspace, told = open_night(reviewed), []
    workspace.storage.changed.connect(lambda: told.append(workspace.storage.detail))
    with monkeypatch.context() as patch:
        patch.setattr(database, "_connect", connect_to_full_disk)
        workspace.edit.comment("long " * 2000, 0)
        assert workspace.storage.state is SaveState.SPARE
        assert "the disk is full" in told[0]
        assert not workspace.storage.retry()
        workspace.close()
    assert len(database.read(review_path).entries) == 3

    again = open_night(reviewed)
    assert again.scorings.active.comments[0].startswith("long long")
    assert topics(again) == [Topic.CAUGHT_UP]
    assert len(database.read(review_path).entries) == 4


def test_with_no_room_anywhere_edits_stay_in_memory_until_there_is(
    reviewed, review_path, open_night, score
):
    workspace = open_night(reviewed)
    with no_room_anywhere():
        stages, state = score(workspace, "N3 R"), workspace.storage.state
    assert (stages, state) == ("W N1 N2 N3 R", SaveState.UNSAVED)
    assert len(database.read(review_path).entries) == 3
    assert workspace.storage.retry()
    assert len(database.read(review_path).entries) == 5


def test_a_first_edit_with_no_room_leaves_no_broken_file(night, open_night, score):
    workspace = open_night(night)
    with no_room_anywhere():
        score(workspace, "W")
        workspace.close()
    assert list(night.parent.iterdir()) == [night]


@needs_posix
def test_a_drive_that_goes_and_comes_back(reviewed, review_path, tmp_path, open_night, score, home):
    workspace = open_night(reviewed)
    away = reviewed.parent.rename(tmp_path / "away")
    score(workspace, "N3")
    assert workspace.storage.state is SaveState.SPARE
    assert "no longer there" in workspace.storage.detail
    score(workspace, "R")
    assert not workspace.storage.retry()
    assert not reviewed.parent.exists()

    away.rename(reviewed.parent)
    assert workspace.storage.retry()
    assert len(database.read(review_path).entries) == 5
    assert not list(home.rglob("*.sleepreview"))


@needs_posix
def test_nothing_is_written_into_the_empty_mount_point_of_a_lost_drive(
    reviewed, tmp_path, open_night, score
):
    workspace = open_night(reviewed)
    reviewed.parent.rename(tmp_path / "away")
    reviewed.parent.mkdir()
    score(workspace, "N3")
    assert not workspace.storage.retry()
    assert not list(reviewed.parent.iterdir())


@needs_posix
def test_edits_made_without_the_drive_are_found_wherever_it_turns_up(
    reviewed, tmp_path, open_night, score
):
    workspace = open_night(reviewed)
    away = reviewed.parent.rename(tmp_path / "other letter")
    score(workspace, "N3")
    workspace.close()
    assert score(open_night(away / "night.edf")) == "W N1 N2 N3"


@needs_posix
def test_work_goes_on_in_another_place_which_is_found_again(reviewed, tmp_path, open_night, score):
    workspace, elsewhere = open_night(reviewed), tmp_path / "kept.sleepreview"
    away = reviewed.parent.rename(tmp_path / "away")
    score(workspace, "N3")
    workspace.storage.move_to(elsewhere)
    score(workspace, "R")
    assert workspace.storage.state is SaveState.SAVED
    workspace.close()
    away.rename(reviewed.parent)
    again = open_night(reviewed)
    assert (score(again), again.storage.path) == ("W N1 N2 N3 R", elsewhere.resolve())


def test_the_chosen_place_being_out_of_reach_is_told(reviewed, tmp_path, open_night, score):
    workspace, stick = open_night(reviewed), tmp_path / "stick"
    stick.mkdir()
    workspace.storage.move_to(stick / "kept.sleepreview")
    score(workspace, "N3")
    workspace.close()
    stick.rename(tmp_path / "pocket")
    assert topics(open_night(reviewed)) == [Topic.UNREACHABLE]


def test_another_place_is_never_a_file_with_other_work(reviewed, open_night):
    before = reviewed.read_bytes()
    with pytest.raises(OutputError, match="holds other work"):
        open_night(reviewed).storage.move_to(reviewed)
    assert reviewed.read_bytes() == before


def test_a_review_file_deleted_while_open_is_written_again(
    reviewed, review_path, open_night, score
):
    workspace = open_night(reviewed)
    review_path.unlink()
    score(workspace, "N3")
    assert len(database.read(review_path).entries) == 4


def test_a_file_that_another_computer_changed_is_not_overwritten(
    reviewed, review_path, tmp_path, open_night, score
):
    copy = shutil.copytree(reviewed.parent, tmp_path / "laptop")
    ours, theirs = open_night(reviewed), open_night(copy / "night.edf", "colleague")
    theirs.edit.set_stages({3: Stage.R})
    shutil.copyfile(copy / review_path.name, review_path)
    score(ours, "N3")
    assert "someone else" in ours.storage.detail
    ours.close()
    again = open_night(reviewed)
    assert (score(again), topics(again)) == ("W N1 N2 R", [Topic.DIVERGED])
    assert database.read(again.storage.notices[0].path).entries[-1].text.endswith("N3")


def test_the_second_window_is_read_only_until_the_first_closes(reviewed, open_night, score):
    first, second, refusals = open_night(reviewed), open_night(reviewed), []
    second.refused.connect(refusals.append)
    assert (second.storage.state, score(second)) == (SaveState.READ_ONLY, "W N1 N2")
    assert not second.edit.score(Stage.R)
    assert not second.history.undo()
    assert "open in another window" in refusals[0]
    second.close()
    assert not open_night(reviewed).editable
    score(first, "N3")
    first.close()
    assert score(open_night(reviewed), "R") == "W N1 N2 N3 R"


def test_another_process_is_kept_out_even_after_a_second_window_here(
    reviewed, review_path, open_night
):
    open_night(reviewed)
    open_night(reviewed).close()
    code = "import sys, pathlib, sleepreview.review.lock as m; m.Lock(pathlib.Path(sys.argv[1]))"
    done = subprocess.run([sys.executable, "-c", code, review_path], capture_output=True, text=True)
    assert "is open in another window" in done.stderr


@pytest.fixture
def own_folder(monkeypatch):
    """A folder of a user for whom permissions count, which they do not for root."""
    is_root = os.geteuid() == 0
    if is_root:
        if not hasattr(os, "setresuid"):
            pytest.skip("root may write everywhere")
        os.setresuid(65534, 65534, 0)
    try:
        with tempfile.TemporaryDirectory() as folder:
            monkeypatch.setenv(HOME_VARIABLE, f"{folder}/home")
            yield Path(folder).resolve()
    finally:
        if is_root:
            os.setresuid(0, 0, 0)


@needs_posix
@pytest.mark.parametrize("read_only", ["folder", "review file"])
def test_a_read_only_place_gives_a_review_in_the_data_folder(
    reviewed, files_in, own_folder, write_night, open_night, score, read_only
):
    # `reviewed` has done, as root, every import that the other user might not be able to.
    night = write_night(own_folder / "archive" / "night.edf")
    workspace = open_night(night)
    score(workspace, "W")
    workspace.close()
    place = night.parent if read_only == "folder" else workspace.storage.path
    place.chmod(0o555)
    before = files_in(night.parent)

    workspace = open_night(night)
    assert (score(workspace, "N1"), topics(workspace)) == ("W N1", [Topic.ELSEWHERE])
    assert workspace.storage.state is SaveState.SAVED
    assert workspace.storage.path.is_relative_to(own_folder / "home")
    assert not open_night(night).editable
    workspace.close()
    assert files_in(night.parent) == before

    place.chmod(0o755)
    workspace = open_night(night)
    assert (score(workspace), workspace.storage.path.parent) == ("W N1", night.parent)
