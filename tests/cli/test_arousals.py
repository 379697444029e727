import json

import pytest

from sleepreview.domain.events import Event, Events
from sleepreview.domain.scoring import Scoring
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import write_scoring
from sleepreview.simulate.night import simulate_night
from tests.tables import rows


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Three people, each with two simulated minutes and two scorers."""
    folder = tmp_path_factory.mktemp("lab")
    for seed in range(3):
        night = simulate_night(seed=seed, stages="W N2 N2 N2", disturbed=False)
        write_recording(night.recording, folder / f"night{seed}.edf")
        for scorer, onset_s in (("a", 70), ("b", 72)):
            scoring = Scoring(scorer, night.truth.hypnogram, Events([Event("arousal", onset_s, 5)]))
            write_scoring(scoring, folder / f"night{seed}-{scorer}.xml")
    return folder


def test_detect_uses_the_deep_detector_unless_told_otherwise(run, simulated_files, tmp_path):
    detect = ("detect", simulated_files[0], "--kinds", "arousal,spindle", "--out")
    assert run(*detect, tmp_path / "deep").exit_code == 0
    assert run(*detect, tmp_path / "rules", "--arousals", "rules").exit_code == 0
    events, seconds = (
        rows(tmp_path / "deep" / f"{name}.csv") for name in ("events", "probabilities")
    )
    assert {e["kind"] for e in events} == {"arousal", "spindle"}
    assert all((e["source"] == "deep") == (e["kind"] == "arousal") for e in events)
    assert list(seconds[0]) == ["onset_s", "arousal", "wake"]
    assert [int(row["onset_s"]) for row in seconds] == list(range(1800))
    assert [path.name for path in (tmp_path / "rules").iterdir()] == ["events.csv"]


def test_weights_that_are_none_are_refused_and_nothing_is_written(run, lab, tmp_path):
    for weights in (lab / "night0-a.xml", lab / "missing.safetensors"):
        result = run("detect", lab / "night0.edf", "--weights", weights, "--out", tmp_path)
        assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
        assert weights.name in result.stderr


def test_trained_weights_carry_their_figures_and_detect(run, lab, tmp_path):
    model = tmp_path / "lab.safetensors"
    report = json.loads(run("train", "arousals", lab, "--out", model, "--steps", 2).stdout)
    assert report["subjects"] == {"training": 1, "tuning": 1, "test": 1}
    assert report["test"]["leave_one_scorer_out"]["scorers"]["f1"] == 1
    assert list(tmp_path.iterdir()) == [model]
    detect = ("detect", lab / "night0.edf", "--kinds", "arousal", "--out")
    run(*detect, tmp_path / "own", "--weights", model)
    run(*detect, tmp_path / "shipped")
    own, shipped = (rows(tmp_path / name / "probabilities.csv") for name in ("own", "shipped"))
    assert len(own) == 120
    assert own != shipped


def test_one_persons_nights_cannot_be_held_out_from_each_other(run, lab, tmp_path):
    lines = (f"{lab}/night{n}.edf,{lab}/night{n}-a.xml,same" for n in range(3))
    (table := tmp_path / "nights.csv").write_text(
        "\n".join(["recording,scoring,subject", *lines]), "utf-8"
    )
    result = run("train", "arousals", table, "--out", tmp_path / "lab.safetensors")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [table])
    assert "at least 3 subjects" in result.stderr
