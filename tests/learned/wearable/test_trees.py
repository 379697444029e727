from dataclasses import replace

import numpy as np
import pytest

from sleepreview.analysis.body_signals import body_signals
from sleepreview.analysis.wearable import shipped
from sleepreview.domain.body import Series
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.formats.watch_night import watch_files_in
from sleepreview.learned.wearable.evaluation import Example, figures, held_out_models
from sleepreview.learned.wearable.features import night_features
from sleepreview.learned.wearable.forest import forest_of
from tests.watch_nights import write_beats_night, write_watch_night


@pytest.fixture(scope="module")
def body(tmp_path_factory):
    folder = write_beats_night(write_watch_night(tmp_path_factory.mktemp("night")))
    return body_signals(None, watch_files_in(folder))


def test_the_arrays_answer_as_lightgbm_does():
    import lightgbm

    rng = np.random.default_rng(0)
    rows = rng.normal(size=(500, 4))
    targets = rows[:, 0] * rows[:, 1] + rows[:, 2] > 0
    rows[::5, 0] = np.nan
    settings = {"objective": "binary", "num_leaves": 8, "verbose": -1, "num_threads": 1}
    booster = lightgbm.train(settings, lightgbm.Dataset(rows, targets), 10)
    rows[::7, 2] = np.nan
    expected = booster.predict(rows, raw_score=True, num_threads=1)
    assert forest_of(booster.dump_model()).log_odds(rows) == pytest.approx(expected)


def test_the_shipped_model_finds_every_feature_that_it_was_trained_on(body):
    used = {name for expert in shipped("trees").experts.values() for name in expert.features}
    assert used == set(night_features(body))


def test_counts_of_another_make_give_the_same_features(body):
    other = replace(body, activity=Series(body.activity.times_s, 37 * body.activity.values))
    ours, theirs = night_features(body), night_features(other)
    assert theirs["activity.mean_6"] == pytest.approx(ours["activity.mean_6"])


def test_no_subject_is_on_both_sides_of_a_fold():
    examples = [Example(name, None, Hypnogram(())) for name in "aabcdefgg"]
    seen = held_out_models(examples, lambda training: {e.subject for e in training})
    assert all(e.subject not in subjects for e, subjects in zip(examples, seen, strict=True))
    assert len(set(map(frozenset, seen))) == 5


def test_balanced_accuracy_weighs_classes_alike_and_skips_silence():
    example = Example("a", None, Hypnogram.of(["W", "W", "N2", "N2", "R", "N3", "?", "W"]))
    wake = np.array([0.9, 0.1, 0.1, 0.1, 0.1, 0.1, 0.9, np.nan])
    found = figures([example], [np.column_stack([wake, 1 - wake])])
    assert (found.pooled, found.epochs, found.spoken) == (0.75, 6, 6 / 7)
