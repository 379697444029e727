from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.measures.comparison import against_the_rest, compare
from sleepreview.measures.consensus import consensus, sleep_period

five_stages = st.lists(st.sampled_from([*AASM_STAGES, Stage.UNSCORED]), max_size=12)
any_stages = st.lists(st.sampled_from(Stage), max_size=12).map(Hypnogram.of)


def nights(*texts):
    return [Hypnogram.of(text.split()) for text in texts]


def test_the_most_votes_win_and_the_unscored_do_not_vote():
    vote = consensus(nights("W N2 ? ? R", "W N2 ? ?", "W N3 N1 ?"))
    assert " ".join(vote.hypnogram) == "W N2 N1 ? R"
    assert vote.ratio == pytest.approx([1, 2 / 3, 1, np.nan, 1], nan_ok=True)
    assert not vote.tied.any()
    assert list(vote.votes_at(1).items()) == [("N2", 2), ("N3", 1)]


def test_a_tie_goes_to_the_scorer_who_agrees_most_with_the_others():
    scorers = nights("W N1 N2", "N1 N2 N2", "N3 N2 R")
    for order in (scorers, scorers[::-1]):
        vote = consensus(order)
        assert (vote.hypnogram[0], vote.tied.tolist()) == ("N1", [True, False, False])


def test_between_equals_a_tie_goes_to_the_first():
    scorers = nights("W N2", "N1 N2")
    assert consensus(scorers).hypnogram[0] == "W"
    assert consensus(scorers[::-1]).hypnogram[0] == "N1"


def test_the_vote_is_in_the_coarsest_stages():
    vote = consensus(nights("N1 R", "N2 R", "NREM W", "W R"))
    assert (" ".join(vote.hypnogram), vote.ratio.tolist()) == ("NREM R", [0.75, 0.75])


@given(st.lists(five_stages.map(Hypnogram.of), min_size=1, max_size=5))
def test_the_winner_always_has_the_most_votes(scorers):
    vote = consensus(scorers)
    for index, stage in enumerate(vote.hypnogram):
        votes = Counter(s[index] for s in scorers if index < len(s) and s[index] != "?")
        assert votes[stage] == max(votes.values(), default=0)
        assert vote.votes_at(index) == votes


def test_cropping_keeps_what_any_reference_called_sleep_and_the_wake_within():
    scored, *references = nights("R W N2 W N2 W W", "W W N2 W N2 N1 W", "W N1 N2 W N2 W W")
    assert sleep_period(references) == range(1, 6)
    assert compare(scored, references).differences[0] == 0
    cropped = compare(scored, references, crop=True)
    assert cropped.agreement.epochs == 5
    assert 0 not in cropped.differences
    assert compare(scored, nights("W W"), crop=True).agreement.epochs == 0


def test_statistics_are_of_the_epochs_that_both_scored():
    scored, reference = nights("W N2 N2 N3 ? ?", "W W N2 N2 R R")
    statistics = compare(scored, [reference]).statistics
    assert (*statistics["tst_min"], statistics["tst_min"].difference) == (1.5, 1.0, 0.5)
    assert statistics["rem_latency_min"].difference is None


def test_no_scorer_votes_in_their_own_reference():
    results = against_the_rest(nights("W W W", "N2 N2 W", "N2 N2 W"))
    assert results[0].agreement.accuracy == pytest.approx(1 / 3)
    assert results[0].mean_ratio == 1
    assert results[1].ties == 2


@given(any_stages, st.lists(any_stages, min_size=1, max_size=4), st.booleans())
def test_every_view_of_a_comparison_counts_the_same_epochs(scored, references, crop):
    result = compare(scored, references, crop=crop)
    confusion = result.agreement.confusion
    cells = {(r, c): result.confused(r, c) for r in confusion for c in confusion}
    assert all(len(found) == confusion[r][c] for (r, c), found in cells.items())
    wrong = sorted(i for (r, c), found in cells.items() if r is not c for i in found)
    assert wrong == result.differences
    assert sum(part.epochs for part in result.by_ratio().values()) == result.agreement.epochs
