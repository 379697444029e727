import csv
import json

import numpy as np
import pytest

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import read_scoring
from sleepreview.learned.images import backbones, ensembles
from sleepreview.learned.wearable import trees
from sleepreview.measures.agreement import agreement
from sleepreview.simulate.night import simulate_night
from tests.watch_nights import STAGES, write_beats_night, write_watch_night

WRIST = ("heart_rate", "activity", "acceleration")


def flags(folder, *signals):
    return [f"--{signal.replace('_', '-')}={folder / signal}.csv" for signal in signals]


def keep_rows(path, keep):
    header, *lines = path.read_text("utf-8").splitlines()
    path.write_text(
        "\n".join([header, *(x for x in lines if keep(float(x.split(",")[0])))]), "utf-8"
    )


def stages(rows):
    return Hypnogram.of(row["stage"] for row in rows)


@pytest.fixture
def night(tmp_path):
    return write_beats_night(write_watch_night(tmp_path / "night"))


@pytest.fixture
def wearable(run, tmp_path):
    def wearable(*args):
        result = run("wearable", *args, "--out", tmp_path / "out")
        assert result.exit_code == 0, result.stderr
        with (tmp_path / "out" / "hypnogram.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return wearable


@pytest.fixture
def train(run, tmp_path, monkeypatch):
    monkeypatch.setattr(ensembles, "_PASSES", 1)
    monkeypatch.setattr(ensembles, "_WEIGHT_SETS", 2)

    def train(*args):
        result = run("train", *args, "--out", tmp_path / "model.safetensors")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout), f"--model={tmp_path / 'model.safetensors'}"

    return train


@pytest.mark.parametrize("signals", [WRIST, *((signal,) for signal in WRIST)])
def test_any_of_the_files_will_do(wearable, night, signals):
    rows = wearable(*flags(night, *signals), "--classes", 2)
    assert list(rows[0]) == ["epoch", "onset_s", "stage", "confidence"]
    assert (len(rows), rows[-1]["epoch"], rows[-1]["onset_s"]) == (100, "100", "2970")
    assert {row["stage"] for row in rows} == {"W", "S"}
    assert agreement(stages(rows), STAGES).recall[Stage.W] > 0.8


@pytest.mark.parametrize(
    ("signals", "options"),
    [
        (WRIST, ["--classes=3"]),
        (["beats"], ["--classes=3"]),
        (["beats"], ["--method=sleepic"]),
        (["beats"], ["--method=sleepic", "--fixed-point"]),
        (["heart_rate"], ["--method=images", "--classes=3", "--ensemble=network"]),
    ],
)
def test_no_method_looks_ahead(wearable, night, signals, options):
    whole = wearable(*flags(night, *signals), *options)
    for signal in signals:
        keep_rows(night / f"{signal}.csv", lambda time_s: time_s < 72 * 30)
    early = wearable(*flags(night, *signals), *options)
    assert stages(early) == stages(whole[:72])
    assert Stage.UNSCORED not in stages(early)
    confidences = [[float(row["confidence"]) for row in rows] for rows in (early, whole[:72])]
    np.testing.assert_allclose(*confidences, atol=1.1e-4)


@pytest.mark.parametrize(
    ("signal", "method"),
    [("heart_rate", "trees"), ("heart_rate", "images"), ("beats", "trees"), ("beats", "sleepic")],
)
def test_a_late_start_and_a_gap_are_unscored(wearable, night, signal, method):
    keep_rows(night / f"{signal}.csv", lambda time_s: time_s >= 90 and not 590 < time_s < 900)
    rows = wearable(*flags(night, signal), "--method", method)
    silent = {index for index, row in enumerate(rows) if row["stage"] == "?"}
    assert {0, 1, 2, *range(21, 30)} <= silent <= {0, 1, 2, *range(20, 30)}


def test_a_value_a_minute_leaves_no_holes(wearable, night):
    keep_rows(night / "heart_rate.csv", lambda time_s: time_s % 60 == 0)
    assert Stage.UNSCORED not in stages(wearable(*flags(night, "heart_rate")))


def test_from_to_and_offset(wearable, night):
    rows = wearable(*flags(night, "activity"), "--offset=60", "--from=300", "--to=600")
    assert len(rows) == 102
    assert np.flatnonzero(stages(rows).scored()).tolist() == list(range(10, 20))


def test_a_recordings_own_channels(wearable, run, tmp_path):
    path = tmp_path / "night.edf"
    write_recording(simulate_night(seed=1, stages=["W"] * 4 + ["N2"] * 4).recording, path)
    assert stages(wearable("--recording", path, "--classes=3")).scored().sum() == 8
    ignored = [f"--role={c}=none" for c in ("ECG", *(f"Wrist Accel {axis}" for axis in "XYZ"))]
    result = run("wearable", "--recording", path, *ignored, "--out", tmp_path)
    assert (result.exit_code, "Only breathing was used" in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give --heart-rate"),
        (["--heart-rate={}/activity.csv"], "no column 'bpm'"),
        (["--heart-rate={}/gone.csv"], "gone.csv"),
        (["--activity={}/activity.csv", "--method=sleepic"], "ECG, heartbeats or breathing"),
        (["--acceleration={}/acceleration.csv", "--method=images"], "needs heart rate"),
        (["--beats={}/beats.csv", "--method=sleepic", "--classes=3"], "only sleep from wake"),
        (["--beats={}/beats.csv", "--model={}/beats.csv"], "not a model"),
        (["--beats={}/beats.csv", "--fixed-point"], "is for SleePic"),
        (["--beats={}/beats.csv", "--from=9000"], "before --from"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(run, night, options, message):
    result = run("wearable", *(o.format(night) for o in options), "--out", night / "out")
    assert (result.exit_code, (night / "out").exists()) == (2, False)
    assert message in result.stderr


def test_the_shipped_trees_fit_a_real_night_as_exported(wearable, real_data):
    """The night was among those trained on: this guards the path from file to stage."""
    folder = real_data / "watch" / "9961348"
    rows = wearable(*flags(folder, *WRIST), "--classes=3")
    recall = agreement(stages(rows), read_scoring(folder / "scoring.csv").hypnogram).recall
    assert np.mean(list(recall.values())) > 0.75


def test_trees_are_trained_and_measured_by_subject(train, wearable, night, tmp_path, monkeypatch):
    monkeypatch.setattr(trees, "_WAKE_TREES", 30)
    monkeypatch.setattr(trees, "_REM_TREES", 5)
    for seed, name in enumerate(["p1a", "p1b", "p2a", "p2b", "p3a", "p3b"]):
        write_watch_night(tmp_path / "lab" / name, seed + 1)
    report, model = train("cardio", tmp_path / "lab", "--subject", r"p\d")
    assert list(report["classes"]["2"]["by_subject"]) == ["p1", "p2", "p3"]
    assert report["classes"]["2"]["balanced_accuracy"] > 0.8
    assert agreement(stages(wearable(*flags(night, *WRIST), model)), STAGES).accuracy > 0.8


def test_sleepic_on_one_person_is_measured_by_stretches(train, wearable, night):
    report, model = train("cardio", night, "--method=sleepic", "--window=10")
    assert report["held_out"] == "stretches of time"
    assert agreement(stages(wearable(*flags(night, "beats"), model)), STAGES).accuracy > 0.9


def test_a_lab_can_train_the_images_of_raw_acceleration(train, wearable, run, night, tmp_path):
    raw = write_watch_night(tmp_path / "raw", acceleration_step_s=0.5)
    _, model = train("images", raw, "--steps=2", "--transform=markov", "--no-measure")
    assert stages(wearable(*flags(raw, *WRIST), model, "--classes=3")).scored().all()
    result = run("wearable", *flags(night, *WRIST), model, "--out", tmp_path)
    assert "needs acceleration with several values an epoch" in result.stderr


def test_a_frozen_backbone_sees_each_view_once_in_colour(train, night, monkeypatch):
    shapes = []

    class Backbone:
        def __call__(self, pixel_values):
            shapes.append(tuple(pixel_values.shape))
            self.pooler_output = pixel_values[:, :, ::100, 50:51]
            return self

    monkeypatch.setattr(backbones, "_pretrained", lambda name: Backbone())
    train("images", night, "--backbone=efficientnet-b0", "--every=3", "--steps=2", "--no-measure")
    assert shapes == [(10, 3, 224, 224)] * 34


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["cardio", "{}/gone"], "is not a folder"),
        (["cardio", "{}", "--method=sleepic", "--input=ecg"], "needs ECG"),
        (["cardio", "{}", "--to=300"], "at least 10 scored epochs"),
        (["cardio", "{}", "--subject=("], "no regular expression"),
        (["images", "{}", "--backbone=vgg"], "is not known"),
    ],
)
def test_training_refuses_bad_input(run, night, options, message):
    result = run("train", *(o.format(night) for o in options), "--out", night / "model")
    assert (result.exit_code, (night / "model").exists()) == (2, False)
    assert message in result.stderr
