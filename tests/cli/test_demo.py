import shutil
from pathlib import Path

import pytest

from sleepreview.analysis import demo
from sleepreview.domain.errors import Cancelled
from sleepreview.domain.progress import Progress
from sleepreview.formats.recording import open_recording
from sleepreview.formats.scoring import read_scoring

DOWNLOAD = "pooch.retrieve"
"""What MNE downloads with."""


@pytest.fixture(autouse=True)
def _short_and_offline(monkeypatch):
    def unreachable(**_):
        raise ConnectionError("no route")

    monkeypatch.setattr(demo, "NIGHT_S", 600)
    monkeypatch.setattr(DOWNLOAD, unreachable)


@pytest.fixture
def windows(monkeypatch):
    opened = []

    def run_window(recording, scorings, **options):
        opened.append({"recording": recording, "scorings": scorings, **options})
        return ()

    monkeypatch.setattr("sleepreview.gui.app.run_window", run_window)
    return opened


def test_the_written_night_says_that_it_is_simulated(run, tmp_path):
    done = run("demo", "--write", tmp_path / "new")
    assert sorted(p.name for p in (tmp_path / "new").iterdir()) == ["demo-scoring.csv", "demo.edf"]
    recording = open_recording(tmp_path / "new" / "demo.edf")
    scoring = read_scoring(tmp_path / "new" / "demo-scoring.csv", recording=recording)
    assert recording.simulated
    assert "simulated" in done.stdout
    assert "simulated" in (tmp_path / "new" / "demo-scoring.csv").read_text("utf-8")
    assert scoring.hypnogram.scored().all()
    assert not (*recording.warnings, *scoring.warnings)


def test_the_truth_shows_the_mistakes(run, tmp_path):
    run("demo", "--write", tmp_path, "--truth")
    truth, scoring = (read_scoring(tmp_path / n) for n in ("demo-truth.tsv", "demo-scoring.csv"))
    assert truth.hypnogram.differences(scoring.hypnogram)
    assert {"spindle", "arousal"} <= truth.events.kinds


def test_the_window_opens_on_a_night_that_is_made_once(run, windows, home):
    run("demo")
    made = windows[0]["recording"].stat()
    run("demo", "--epoch", 3)
    first, second = windows
    assert first["recording"].is_relative_to(home / "data")
    assert (second["recording"].stat().st_ino, second["epoch"]) == (made.st_ino, 3)
    assert all("simulated" in path.name for path in (first["recording"], *first["scorings"]))


def test_a_cancelled_night_leaves_nothing(tmp_path):
    progress = Progress(lambda share, _: share > 0.4 and progress.cancel())
    with pytest.raises(Cancelled):
        demo.write_demo(tmp_path, progress)
    assert not list(tmp_path.iterdir())


def test_a_failed_download_says_so(run, windows):
    done = run("demo", "--real")
    assert (done.exit_code, windows) == (2, [])
    assert "could not be downloaded" in done.stderr
    assert "no route" in done.stderr


def test_a_downloaded_night_is_opened_or_copied(
    run, windows, simulated_files, monkeypatch, tmp_path
):
    downloads = []

    def download(path, fname, **_):
        downloads.append(Path(path, fname))
        shutil.copy(simulated_files["Hypnogram" in fname], downloads[-1])

    monkeypatch.setattr(DOWNLOAD, download)
    done = run("demo", "--real")
    assert (done.stdout, "Sleep-EDF" in done.stderr) == ("", True)
    assert [windows[0]["recording"], *windows[0]["scorings"]] == downloads
    run("demo", "--real", "--write", tmp_path / "copy")
    assert [path.name for path in downloads] == ["SC4001E0-PSG.edf", "SC4001EC-Hypnogram.edf"]
    for path in downloads:
        assert (tmp_path / "copy" / path.name).read_bytes() == path.read_bytes()


def test_the_real_night_opens_where_its_sleep_starts(real_data):
    hypnogram = read_scoring(real_data / "nights" / "SC4001EC-Hypnogram.edf").hypnogram
    assert [stage.is_sleep for stage in hypnogram].index(True) + 1 == demo.REAL_FIRST_SLEEP_EPOCH


def test_options_that_do_not_go_together_are_refused(run, tmp_path):
    (tmp_path / "file").write_text("mine")
    for arguments, cause in (
        (["--write", tmp_path / "file"], "is not a folder"),
        (["--write", tmp_path, "--epoch", 2], "is for the window"),
        (["--truth"], "--write"),
    ):
        done = run("demo", *arguments)
        assert done.exit_code == 2
        assert cause in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
