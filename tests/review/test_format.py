"""A review of the simulated demo night, as each format version wrote it. Never write one again."""

import shutil
from collections import Counter
from pathlib import Path

import pytest

from sleepreview.domain.recording import Recording
from sleepreview.review import database
from sleepreview.review.history_table import history_rows
from sleepreview.review.places import Places
from sleepreview.review.reading import read_review
from sleepreview.workspace.workspace import Workspace


@pytest.fixture(params=range(1, database.FORMAT_VERSION + 1))
def demo(request, tmp_path):
    """It stands in for the demo night of that time, which the simulator may no longer make."""
    kept = Path(__file__).with_name(f"format-{request.param}.sleepreview")
    shutil.copyfile(kept, tmp_path / "demo.edf.sleepreview")
    fingerprint = "6e4001d857506817d9d7a6bd91c360aa"
    return Recording(tmp_path / "demo.edf", 27000.0, (), fingerprint=fingerprint)


def test_everything_in_it_is_read(demo):
    review = read_review(demo)
    original, corrected, second = review.scorings
    assert (original.name, original.kind) == ("simulated-scoring", "imported")
    assert Counter(original.hypnogram) == {"N2": 395, "R": 203, "N3": 158, "W": 82, "N1": 62}
    assert [(e.kind, e.onset_s) for e in original.events] == [("arousal", 3000), ("apnea", 6000)]
    assert corrected.hypnogram.differences(original.hypnogram) == [100]
    assert (corrected.by_person, corrected.unsure) == ({100, 101}, {200})
    assert (corrected.comments, corrected.lights_off_s) == ({200: "α ≥ 50 %?"}, 60)
    assert [(e.kind, e.onset_s) for e in corrected.events] == [("arousal", 3001), ("spindle", 4000)]
    assert (corrected.signature.who, corrected.signature.intact) == ("first scorer", True)
    assert review.scoring is second
    assert (second.scorer, second.hypnogram.stages[:2]) == ("second scorer", ("W", "?"))
    assert (review.scales, review.values("example")) == ({"C4-M1": 2}, {"key": {"version": 1}})
    assert {row.step for row in history_rows(review.entries)} == set(range(1, 21))


def test_work_goes_on_in_it(demo, monkeypatch):
    monkeypatch.setattr("sleepreview.workspace.workspace.open_recording", lambda *_, **__: demo)
    workspace = Workspace(demo, places=Places.of(demo))
    assert workspace.storage.notices == ()
    assert workspace.history.redo()
    workspace.close()
    assert read_review(demo).scoring.hypnogram.stages[:2] == ("W", "N1")


def test_an_older_file_is_kept_when_it_is_upgraded(
    reviewed, review_path, open_night, score, monkeypatch
):
    before = review_path.read_bytes()
    monkeypatch.setitem(database.MIGRATIONS, database.FORMAT_VERSION, lambda connection: None)
    monkeypatch.setattr(database, "FORMAT_VERSION", database.FORMAT_VERSION + 1)
    assert score(open_night(reviewed), "N3") == "W N1 N2 N3"
    [kept] = reviewed.parent.glob("*.format-*")
    assert kept.read_bytes() == before
    assert database.read(review_path).version == database.FORMAT_VERSION
