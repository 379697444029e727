import json
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from sleepreview.formats.recording import open_recording
from sleepreview.review.reading import read_review


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the kills are made cheap by forking")
def test_every_edit_that_was_shown_survives_200_kills(tmp_path):
    script = Path(__file__).with_name("kill_while_editing.py")
    done = subprocess.run(
        [sys.executable, script, tmp_path, "200"],
        capture_output=True,
        text=True,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 0, done.stderr
    counts = json.loads(done.stdout)
    assert counts["kills"] == 200
    assert counts["steps"] > 30


def test_a_commit_cut_short_is_read_without_it_and_mended_by_the_next_edit(
    reviewed, review_path, tmp_path, open_night, score, files_in
):
    writer = sqlite3.connect(review_path, isolation_level=None)
    writer.executescript("PRAGMA cache_size = 1; BEGIN; DROP TABLE recording")
    writer.execute("INSERT INTO log VALUES (4, '', '', '', 0, '', 0, ?, '', 0)", ("x" * 99_999,))
    crashed = shutil.copytree(reviewed.parent, tmp_path / "crashed")
    writer.close()
    before = files_in(crashed)
    assert before[crashed / review_path.name] != review_path.read_bytes()

    assert len(read_review(open_recording(crashed / "night.edf")).entries) == 3
    assert files_in(crashed) == before

    workspace = open_night(crashed / "night.edf")
    workspace.cursor.go_to(3)
    assert (score(workspace, "N3"), workspace.storage.summary) == ("W N1 N2 N3", "Saved")
    workspace.close()
    assert not list(crashed.glob("*-journal"))
    assert score(open_night(crashed / "night.edf")) == "W N1 N2 N3"
