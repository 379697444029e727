"""What holds for every command, as a lab's scripts rely on it."""

import edfio
import numpy as np
import pytest


def write_eeg(path, *, label="C4-M1", seconds=60, rate_hz=100, size_uv=20):
    samples = np.random.default_rng(0).normal(0, size_uv, round(seconds * rate_hz))
    signal = edfio.EdfSignal(
        samples, rate_hz, label=label, physical_dimension="uV", physical_range=(-500, 500)
    )
    edfio.Edf([signal]).write(path)
    return path


@pytest.mark.parametrize(
    "words",
    [
        "convert BAD -",
        "indices BAD",
        "compare BAD BAD",
        "check BAD --out OUT",
        "cohort BAD --out OUT",
        "wearable --beats BAD --classes 2 --out OUT",
        "score OUT --out BAD",
    ],
)
def test_a_path_that_the_system_refuses_is_named(run, tmp_path, words):
    paths = {"BAD": tmp_path / ("x" * 300), "OUT": tmp_path / "out"}
    result = run(*(paths.get(word, word) for word in words.split()))
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith(f"Error: {tmp_path}")


@pytest.mark.parametrize("method", ["rules", "published"])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"label": "X1"}, "there is none"),
        ({"seconds": 5}, "lasts 5 s"),
        ({"rate_hz": 32}, "(C4-M1) is stored at under 40 Hz"),
        ({"size_uv": 0}, "(C4-M1) is missing, flat"),
    ],
)
def test_a_night_that_cannot_be_staged_is_told_why(run, tmp_path, method, fault, cause):
    path = write_eeg(tmp_path / "night.edf", **fault)
    result = run("score", path, "--out", tmp_path / "out", "--method", method)
    assert result.exit_code == 2
    assert f"Error: {path}: " in result.stderr
    assert cause in result.stderr
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("count", "record_s"), [(400, 3), (512, 5), (256, 3), (1000, 7)])
def test_a_rate_that_is_not_whole_makes_no_artefact(run, tmp_path, count, record_s):
    path = write_eeg(tmp_path / "night.edf", seconds=105, rate_hz=count / record_s)
    assert run("detect", path, "--out", tmp_path, "--kinds", "artefact").exit_code == 0
    assert (tmp_path / "events.csv").read_text().splitlines()[1:] == []


def test_with_nothing_to_search_detect_could_not_run(run, tmp_path):
    path = write_eeg(tmp_path / "night.edf", label="X1")
    for kinds in ([], ["--kinds", "artefact"]):
        result = run("detect", path, "--out", tmp_path / "out", *kinds)
        assert (result.exit_code, "Could not look for artefact" in result.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == [path]


def test_a_kind_without_a_detector_is_not_reported_as_absent(run, tmp_path):
    path = write_eeg(tmp_path / "night.edf")
    for kinds, code in (("rera", 2), ("rera,spindle", 0)):
        result = run("detect", path, "--out", tmp_path, "--kinds", kinds)
        assert (result.exit_code, "Could not look for RERA" in result.stderr) == (code, True)


def test_a_file_from_an_earlier_run_is_kept_and_named(run, tmp_path):
    path, table = write_eeg(tmp_path / "night.edf"), tmp_path / "table.csv"
    table.write_text("Stage,HR\nW,70\nN2,60\n")
    for name, words in (
        ("probabilities.csv", ("detect", path, "--arousals", "rules")),
        ("queue.csv", ("check", table, "--no-queue")),
    ):
        assert "earlier run" not in run(*words, "--out", tmp_path).stderr
        (tmp_path / name).write_text("old")
        assert f"{name} is from an earlier run" in run(*words, "--out", tmp_path).stderr
        assert (tmp_path / name).read_text() == "old"


def test_a_misspelt_command_is_not_taken_for_a_recording(run):
    result = run("scoer", "night.edf", "--out", "results")
    assert (result.exit_code, "Did you mean 'score'?" in result.stderr) == (2, True)
