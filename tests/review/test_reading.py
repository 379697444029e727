import pytest

from sleepreview.domain.errors import InputError
from sleepreview.domain.role import Role
from sleepreview.formats.recording import open_recording
from sleepreview.review.reading import read_review
from tests.platforms import needs_posix


def stages(review):
    return " ".join(review.scoring.hypnogram).rstrip("? ")


def test_a_night_without_a_review(night, home):
    assert read_review(open_recording(night)) is None
    assert list(night.parent.iterdir()) == [night]
    assert not list(home.iterdir())


def test_reading_changes_nothing(reviewed, review_path, home, files_in):
    before = files_in(reviewed.parent), files_in(home)
    review = read_review(open_recording(reviewed))
    assert (stages(review), review.path, review.warnings) == ("W N1 N2", review_path, ())
    assert [entry.text for entry in review.entries][-1] == "Epoch 3: unscored → N2"
    assert (files_in(reviewed.parent), files_in(home)) == before


def test_it_follows_an_open_window_without_holding_it_up(reviewed, open_night, score):
    workspace = open_night(reviewed)
    workspace.channels.set(roles={"C4-M1": Role.EEG_FRONTAL})
    workspace.values.put("queue", "1", True, text="Reviewed")
    review = read_review(workspace.recording)
    assert (review.roles, review.values("queue")) == ({"C4-M1": Role.EEG_FRONTAL}, {"1": True})
    score(workspace, "N3")
    assert stages(read_review(workspace.recording)) == "W N1 N2 N3"


def test_it_gives_the_scoring_that_the_window_was_left_on(reviewed, open_night):
    workspace = open_night(reviewed)
    first = workspace.scorings.active.id
    workspace.scorings.new("Second")
    assert read_review(workspace.recording).scoring.name == "Second"
    workspace.scorings.activate(first)
    workspace.close()
    review = read_review(workspace.recording)
    assert (review.scoring.id, len(review.scorings)) == (first, 2)


@needs_posix
def test_it_follows_a_moved_recording_and_ignores_a_replaced_one(reviewed, tmp_path, write_night):
    assert stages(read_review(open_recording(reviewed.rename(tmp_path / "b.edf")))) == "W N1 N2"
    assert read_review(open_recording(write_night(reviewed, seed=1))) is None


def test_a_newer_or_damaged_review_is_refused(reviewed, review_path, make_newer):
    make_newer(review_path)
    with pytest.raises(InputError, match="newer"):
        read_review(open_recording(reviewed))
    review_path.write_bytes(b"broken")
    with pytest.raises(InputError, match=r"damaged.*Open the night in the window"):
        read_review(open_recording(reviewed))
    assert review_path.read_bytes() == b"broken"
