"""Trouble found on opening: a moved or replaced recording, a damaged or newer review."""

import os
import random
import shutil

import pytest

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.formats.recording import open_recording
from sleepreview.review import database
from sleepreview.review.notice import Topic
from sleepreview.review.reading import read_log
from sleepreview.review.storage import SaveState
from sleepreview.workspace.workspace import Workspace
from tests.platforms import needs_posix

PAGE = 4096


def topics(workspace):
    return [notice.topic for notice in workspace.storage.notices]


def test_a_night_reopens_where_it_was_left_and_undo_goes_on(reviewed, open_night, score):
    workspace = open_night(reviewed)
    assert (workspace.cursor.index, topics(workspace)) == (3, [])
    assert workspace.history.undo()
    workspace.close()
    workspace = open_night(reviewed)
    assert score(workspace) == "W N1"
    assert workspace.history.redo()
    assert score(workspace) == "W N1 N2"


@pytest.mark.parametrize("name", ["a b#c?d%20.edf", "nuit d'été 睡眠.edf"])
def test_any_file_name_will_do(tmp_path, write_night, open_night, score, name):
    night = write_night(tmp_path / name.replace("?", "?" * (os.name == "posix")))
    workspace = open_night(night)
    score(workspace, "W N1")
    workspace.close()
    assert score(open_night(night)) == "W N1"


@needs_posix
def test_a_folder_moved_to_another_computer(reviewed, tmp_path, home, open_night, score):
    moved = reviewed.parent.rename(tmp_path / "moved")
    shutil.rmtree(home)
    workspace = open_night(moved / "night.edf")
    assert (score(workspace), topics(workspace)) == ("W N1 N2", [])


@needs_posix
def test_a_recording_moved_without_its_review(reviewed, review_path, tmp_path, open_night, score):
    workspace = open_night(reviewed.rename(tmp_path / "moved.edf"))
    assert (score(workspace), topics(workspace)) == ("W N1 N2", [Topic.MOVED])
    assert review_path.exists()
    assert len(database.read(tmp_path / "moved.edf.sleepreview").entries) == 3


@needs_posix
def test_a_recording_renamed_by_someone_else(reviewed, home, open_night, score):
    shutil.rmtree(home)
    assert score(open_night(reviewed.rename(reviewed.with_name("renamed.edf")))) == "W N1 N2"


def test_a_copy_of_a_recording_starts_its_own_review(reviewed, open_night, score):
    assert score(open_night(shutil.copyfile(reviewed, reviewed.with_name("copy.edf")))) == ""


@needs_posix
def test_a_replaced_recording_does_not_get_the_edits_and_they_are_kept(
    reviewed, review_path, write_night, open_night, score
):
    before = review_path.read_bytes()
    workspace = open_night(write_night(reviewed, seed=1))
    assert (score(workspace), topics(workspace)) == ("", [Topic.REPLACED])
    assert workspace.storage.notices[0].path.read_bytes() == before
    score(workspace, "R")
    workspace.close()

    workspace = open_night(write_night(reviewed, seed=0))
    assert score(workspace) == "W N1 N2"
    workspace.close()
    assert score(open_night(write_night(reviewed, seed=1))) == "R"


@needs_posix
def test_the_scorings_of_a_set_aside_review_can_be_brought_in(
    reviewed, write_night, open_night, score
):
    workspace = open_night(write_night(reviewed, seed=1))
    log = read_log(workspace.storage.notices[0].path)
    assert workspace.scorings.adopt(log, "before") == 1
    assert score(workspace) == "W N1 N2"
    assert workspace.scorings.adopt(log, "before") == 0


def test_a_newer_review_is_refused_untouched(
    reviewed, review_path, open_night, make_newer, files_in
):
    make_newer(review_path)
    before = files_in(reviewed.parent)
    workspace = open_night(reviewed)
    assert workspace.storage.state is SaveState.READ_ONLY
    assert "newer sleepreview" in workspace.storage.detail
    assert not workspace.edit.score(Stage.R)
    workspace.scorings.add_imported(Scoring("lab", Hypnogram.of(["W"])))
    workspace.close()
    assert files_in(reviewed.parent) == before


def test_a_newer_bookmark_is_left_alone(reviewed, home, open_night):
    [bookmark] = home.rglob("*.json")
    bookmark.write_text('{"version": 2}')
    open_night(reviewed).close()
    assert bookmark.read_text("utf-8") == '{"version": 2}'


@pytest.fixture
def long_log(night, review_path):
    """Sixty steps, over several pages of the file."""
    workspace = Workspace(open_recording(night), user="tech")
    workspace.scorings.add_imported(Scoring("lab", Hypnogram.of(["N2"] * 20)))
    for step in range(59):
        workspace.edit.comment(f"remark {step} " * (600 if step == 30 else 5), step % 20)
    entries = tuple(workspace.history.entries)
    database.write(review_path, workspace.recording.fingerprint, entries)
    return entries


@pytest.mark.parametrize(
    ("damage", "least", "most"),
    [
        (lambda data: bytes(PAGE) + data[PAGE:], 60, 60),
        (lambda data: data[: 2 * PAGE] + bytes(PAGE) + data[3 * PAGE :], 60, 60),
        (lambda data: data[:PAGE] + bytes(PAGE) + data[2 * PAGE :], 60, 60),
        (lambda data: data.replace(b"remark 7 ", b"remark 8 ", 1), 59, 60),
        (lambda data: data[:-PAGE], 45, 59),
        (lambda data: b"", 0, 0),
        (lambda data: b"<html>Sign in to see this file</html>", 0, 0),
    ],
    ids=["header", "inner page", "fingerprint", "one letter", "cut short", "empty", "web page"],
)
def test_a_damaged_review_is_kept_and_what_can_be_read_is_recovered(
    long_log, night, review_path, open_night, damage, least, most
):
    damaged = damage(review_path.read_bytes())
    review_path.write_bytes(damaged)
    workspace = open_night(night)
    [notice] = workspace.storage.notices
    assert (notice.topic, notice.path.read_bytes()) == (Topic.DAMAGED, damaged)
    assert least <= len(workspace.history.entries) <= most
    assert all(entry in long_log for entry in workspace.history.entries)
    assert workspace.edit.set_stages({0: Stage.R})
    workspace.close()
    again = open_night(night)
    assert (again.hypnogram[0], topics(again)) == (Stage.R, [])


def test_one_changed_letter_of_the_fingerprint_is_damage_not_another_night(
    reviewed, review_path, open_night, score
):
    stored = database.read_fingerprint(review_path).encode()
    review_path.write_bytes(review_path.read_bytes().replace(stored, b"z" + stored[1:]))
    workspace = open_night(reviewed)
    assert (score(workspace), topics(workspace)) == ("W N1 N2", [Topic.DAMAGED])


def test_edits_whose_first_step_was_lost_are_still_listed(reviewed, review_path, open_night, score):
    review_path.write_bytes(review_path.read_bytes().replace(b"Epoch 1:", b"Epoch ?:"))
    workspace = open_night(reviewed)
    assert (workspace.scorings.active.name, score(workspace)) == ("Recovered scoring", "? N1 N2")


def test_random_damage_never_loses_or_changes_an_edit_in_silence(
    long_log, night, review_path, open_night
):
    whole, rng = review_path.read_bytes(), random.Random(0)
    for _ in range(40):
        data = bytearray(whole)
        # Half of the blows fall where a page keeps its structure.
        at = rng.randrange(0, len(data), PAGE) + rng.randrange(rng.choice([120, PAGE]))
        data[at] ^= 1 << rng.randrange(8)
        review_path.write_bytes(data)
        workspace = open_night(night)
        entries = [e for e in workspace.history.entries if e.text != "Recovered a scoring"]
        assert all(entry in long_log for entry in entries), at
        if workspace.editable:
            assert tuple(entries) == long_log or topics(workspace) == [Topic.DAMAGED], at
            assert workspace.edit.score(Stage.R)
            assert workspace.storage.state is SaveState.SAVED, at
        else:
            assert review_path.read_bytes() == data
            assert "newer" in workspace.storage.detail, at
        workspace.close()
        for kept in night.parent.glob("*.damaged-*"):
            kept.unlink()
