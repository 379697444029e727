import sqlite3

import numpy as np
import pytest

from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.stage import Stage
from sleepreview.formats.edf_writer import write_recording
from sleepreview.workspace.workspace import Workspace


@pytest.fixture
def write_night():
    """Writes twenty epochs of noise. Another seed is another recording."""

    def write(path, seed=0):
        noise = np.random.default_rng(seed).normal(0, 20, 6000)
        channel = Channel.of("C4-M1", noise, rate_hz=10, role=Role.EEG_CENTRAL)
        write_recording(Recording(path, 600.0, (channel,)), path)
        return path

    return write


@pytest.fixture
def night(write_night, tmp_path):
    return write_night(tmp_path.resolve() / "drive" / "night.edf")


@pytest.fixture
def review_path(night):
    return night.with_name("night.edf.sleepreview")


@pytest.fixture
def open_night():
    opened = []

    def open_night(path, user="tech"):
        opened.append(Workspace.open(path, user=user))
        return opened[-1]

    yield open_night
    for workspace in opened:
        workspace.close()


@pytest.fixture
def score():
    """Scores from the current epoch, and gives all that is scored."""

    def score(workspace, stages=""):
        for stage in stages.split():
            assert workspace.edit.score(Stage(stage))
        return " ".join(workspace.hypnogram).rstrip("? ")

    return score


@pytest.fixture
def reviewed(night, open_night, score):
    """The night, closed after three edits."""
    workspace = open_night(night)
    score(workspace, "W N1 N2")
    workspace.close()
    return night


@pytest.fixture
def make_newer():
    def make_newer(path):
        connection = sqlite3.connect(path)
        connection.execute("PRAGMA user_version = 2")
        connection.close()

    return make_newer


@pytest.fixture
def files_in():
    return lambda folder: {p: p.read_bytes() for p in folder.rglob("*") if p.is_file()}
