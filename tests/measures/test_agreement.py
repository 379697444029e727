import json
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.measures.agreement import agreement, pooled

hypnograms = st.lists(st.sampled_from(Stage), max_size=30).map(Hypnogram.of)


def night(text):
    return Hypnogram.of(text.split())


def test_the_published_confusion_matrix_gives_the_published_figures():
    # Table 4 of "Staging by the book": rows are the reference.
    table = [
        [895, 228, 2676, 209, 2154],
        [2, 191, 1780, 10, 1272],
        [7, 553, 17228, 358, 2497],
        [0, 805, 2151, 4429, 1381],
        [36, 181, 2646, 11, 6294],
    ]
    reference, method = [], []
    for row, counts in zip(AASM_STAGES, table, strict=True):
        for column, count in zip(AASM_STAGES, counts, strict=True):
            reference += [row] * count
            method += [column] * count
    result = agreement(Hypnogram(tuple(method)), Hypnogram(tuple(reference)))
    assert round(100 * result.accuracy, 1) == 60.5
    assert round(result.kappa, 2) == 0.42
    assert [round(100 * r, 1) for r in result.recall.values()] == [14.5, 5.9, 83.5, 50.5, 68.7]
    assert [list(row.values()) for row in result.confusion.values()] == table


def test_only_epochs_that_both_scored_count():
    result = agreement(night("W ? N2 N2 R R"), night("W N1 ? N3 R"))
    assert (result.epochs, result.accuracy) == (3, pytest.approx(2 / 3))
    assert result.recall == {"W": 1, "N1": None, "N2": None, "N3": 0, "R": 1}


@pytest.mark.parametrize(
    ("coarse", "stages", "accuracy"),
    [("W NREM NREM NREM", ("W", "NREM", "R"), 0.75), ("W S S S", ("W", "S"), 1)],
)
def test_the_finer_side_is_coarsened(coarse, stages, accuracy):
    for pair in ((coarse, "W N1 N3 R"), ("W N1 N3 R", coarse)):
        result = agreement(*map(night, pair))
        assert (result.stages, result.accuracy) == (stages, accuracy)


def test_undefined_figures_are_none():
    assert agreement(night("N2 N2"), night("N2 N2")).kappa is None
    assert agreement(night("? W"), night("W ?")).accuracy is None


def test_pooling_equals_joining_the_nights():
    nights = [("W N1 N2 R", "W N2 N2 R"), ("N3 N3 W", "N3 N2 R")]
    joined = agreement(*(night(" ".join(side)) for side in zip(*nights, strict=True)))
    assert pooled(agreement(night(a), night(b)) for a, b in nights) == joined


@given(hypnograms, hypnograms)
def test_any_pair_is_symmetric_and_fits_json(a, b):
    result = agreement(a, b)
    json.dumps(asdict(result), allow_nan=False)
    assert result.kappa == agreement(b, a).kappa
    assert result.kappa is None or -1 <= result.kappa <= 1
