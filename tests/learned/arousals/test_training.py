import numpy as np
import pytest
import torch

from sleepreview.domain.errors import Cancelled, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.learned.arousals.frames import SPECTRAL_WIDTH, Frames
from sleepreview.learned.arousals.labelled import LabelledNight, Labels
from sleepreview.learned.arousals.training import Recipe, split_subjects, train
from sleepreview.learned.arousals.workbench import Workbench


def night(seed, width=SPECTRAL_WIDTH):
    """Made-up frames, in which an arousal is a fall: the shipped weights cannot know that."""
    aroused = np.arange(60) // 5 == 3 + seed
    values = np.random.default_rng(seed).normal(0, 0.3, (60, 4, width)) - 3 * aroused[:, None, None]
    frames = Frames(values.astype(np.float32), np.ones((60, 4), bool))
    labels = Labels((aroused,), np.ones(60, bool), np.zeros(60), {})
    return LabelledNight(str(seed), f"subject {seed}", [frames], labels)


NIGHTS = [night(seed) for seed in range(5)]


def test_no_subject_is_in_two_parts_and_the_held_out_have_arousals():
    split = split_subjects(set("abcdefghij"), set("abcdefghijxy"), seed=3)
    assert sorted(name for part in split for name in part) == list("abcdefghijxy")
    assert (len(split.tuning), len(split.test)) == (2, 2)
    assert {"x", "y"} <= set(split.training)
    with pytest.raises(Unavailable, match="at least 3 subjects"):
        split_subjects(set("ab"), set("abc"), seed=0)


def test_it_learns_what_the_lab_marks(tmp_path):
    recipe = Recipe("spectral", 40, from_scratch=True)
    card = train(NIGHTS, recipe, Workbench(tmp_path), Progress()).card
    assert card["test"]["arousal_events"]["f1"] == 1
    assert card["shipped_weights_on_test"]["arousal_seconds"]["f1"] < 0.5


def test_a_stopped_run_goes_on_to_the_same_weights(tmp_path):
    recipe, labels = Recipe("spectral", 4), []
    straight = train(NIGHTS, recipe, Workbench(tmp_path / "a"), Progress())
    stopping = Progress(lambda _, label: label.endswith("step 2") and stopping.cancel())
    with pytest.raises(Cancelled):
        train(NIGHTS, recipe, Workbench(tmp_path / "b"), stopping)
    listening = Progress(lambda _, label: labels.append(label))
    resumed = train(NIGHTS, recipe, Workbench(tmp_path / "b"), listening)
    assert labels[0] == "Training, step 3"
    torch.testing.assert_close(resumed.networks[0].state_dict(), straight.networks[0].state_dict())


def test_the_residual_network_trains_too(tmp_path):
    nights = [night(seed, width=128) for seed in range(3)]
    detector = train(nights, Recipe("small", 2), Workbench(tmp_path), Progress())
    assert (detector.size, detector.card["started_from"]) == ("small", "random weights")
