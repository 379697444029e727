from itertools import accumulate, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.labelled import ucddb018
from benchmarks.review_queue import found_in_first_tenth, planted
from sleepreview.analysis.check_inputs import night_spectra
from sleepreview.checks.evidence import Evidence
from sleepreview.checks.flags import Flag
from sleepreview.checks.likeness import seconds_by_kind
from sleepreview.checks.queue import rank
from sleepreview.checks.sequence import _running_products, allowed_by
from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.stage import AASM_STAGES, Stage
from tests.checks.nights import hypnogram_of, obedient_night

TRUTH = hypnogram_of("W*10 N1*5 N2*20 N3*15 N2*10 R*20")


def support_for(hypnogram):
    return np.where(allowed_by(hypnogram), 0.9, 0.025)


def test_wrong_epochs_come_first_in_groups_with_reasons_and_the_right_suggestion():
    wrong = TRUTH.with_stages({22: Stage.R, 23: Stage.R, 35: Stage.N2, 36: Stage.N2})
    queue = rank(wrong, Evidence(support=support_for(TRUTH)))
    assert sorted(queue.groups(queue.order[:4]), key=min) == [range(22, 24), range(35, 37)]
    assert queue.entry(22)[2:] == (
        "R",
        "N2",
        ("The rules give N2 (90%).", "A run of 2 epochs of R breaks a stretch of N2."),
    )
    assert queue.entry(36).reasons[-1] == "The change to N3 at epoch 38 may be scored late."
    assert queue.entry(70)[2:] == ("R", "R", ("Nothing speaks against it.",))


def test_the_sequence_alone_finds_n3_in_wake():
    queue = rank(TRUTH.with_stages({4: Stage.N3}), Evidence())
    entry = queue.entry(queue.order[0])
    assert (entry.index, entry.suggested) == (4, "W")
    assert entry.reasons[0] == "N3 straight after W is rare."


def test_the_nights_own_signals_find_a_run_that_the_sequence_cannot():
    truth, signals = obedient_night()
    run = range(73, 81)
    queue = rank(truth.with_stages(dict.fromkeys(run, Stage.N3)), Evidence(signals=signals))
    assert set(queue.order[: len(run)]) == set(run)
    assert "It looks more like this night's R than its N3." in queue.entry(75).reasons


def test_a_stage_that_the_scorer_never_used_is_found():
    truth, signals = obedient_night(cycles=10)
    wrong = Hypnogram.of("N2" if stage == "R" else stage for stage in truth)
    queue = rank(wrong, Evidence(support=support_for(truth), signals=signals))
    missed = wrong.differences(truth)
    assert np.mean(np.isin(missed, queue.order[: len(missed)])) > 0.8


def at_25(row):
    rows = np.full((len(TRUTH), len(row)), np.nan)
    rows[25] = row
    return rows


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        (
            {"yasa": Opinion("yasa", AASM_STAGES, at_25([0, 0, 0.1, 0.9, 0]))},
            "YASA gives N3 (90%).",
        ),
        (
            {"opinions": [Opinion("wrist", (Stage.W, Stage.SLEEP), at_25([0.8, 0.2]))]},
            "“wrist” gives W (80%).",
        ),
        ({"scorers": {"Kim": TRUTH.with_stages({25: Stage.N3}).fitted(26)}}, "Kim has N3."),
        ({"flags": [Flag(25, Stage.N2, "c", 1.0, "It moves.")]}, "It moves."),
        ({"without_eeg": np.arange(len(TRUTH)) == 25}, "There is no usable EEG here."),
        ({"unsure": frozenset([25])}, "It is marked unsure."),
    ],
)
def test_each_kind_of_evidence_raises_the_priority_and_is_named(more, reason):
    queue = rank(TRUTH, Evidence(**more))
    assert queue.priority[25] > rank(TRUTH, Evidence()).priority[25]
    assert reason in queue.entry(25).reasons


def test_a_confirmed_epoch_is_no_longer_in_doubt():
    wrong, support = TRUTH.with_stages({4: Stage.N3}), support_for(TRUTH)
    assert 4 not in rank(wrong, Evidence(support=support, confirmed=frozenset([4]))).doubtful


def test_a_scoring_of_wake_and_sleep_is_offered_sleep():
    queue = rank(hypnogram_of("W*10 S*30 W S*39"), Evidence(support=support_for(TRUTH)))
    assert queue.entry(queue.order[0])[::3] == (40, "S")


@given(st.lists(st.sampled_from(Stage), min_size=1, max_size=120), st.integers(0, 9))
def test_every_scored_epoch_is_ranked_once_whatever_the_night(stages, seed):
    rng, hypnogram = np.random.default_rng(seed), Hypnogram(tuple(stages))
    support = rng.dirichlet([0.05] * 5, len(stages))
    support[rng.random(len(stages)) < seed / 9] = np.nan
    signals = {"AC": np.zeros(len(stages)), "HR": support[:, 0]}
    queue = rank(hypnogram, Evidence(support=support, signals=signals))
    assert sorted(queue.order) == np.flatnonzero(hypnogram.scored()).tolist()
    entries = list(map(queue.entry, queue.order))
    assert all(0 <= entry.priority <= 1 and entry.reasons for entry in entries)
    assert all(a.priority >= b.priority for a, b in pairwise(entries))


def test_an_event_counts_in_each_epoch_that_it_touches():
    events = Events([Event("alpha", 25, 40), Event("spindle", 31, 1), Event("spindle", 40, 1.5)])
    assert seconds_by_kind(events, 4).T.tolist() == [[5, 30, 5, 0], [0, 2.5, 0, 0]]


def test_running_products_are_the_plain_ones():
    matrices = np.random.default_rng(0).random((11, 5, 5))
    plain = np.array(list(accumulate(matrices, np.matmul)))
    assert _running_products(matrices) == pytest.approx(plain / plain.sum((1, 2), keepdims=True))


def test_most_errors_planted_in_a_real_night_lead_the_queue(real_data):
    _, recording, expert = ucddb018(real_data)
    expert = expert.fitted(recording.epoch_count)
    evidence = Evidence(spectra=night_spectra(recording, progress=Progress()))
    found = [found_in_first_tenth(rank(s, evidence).order, s, expert) for s in planted(expert)[:5]]
    assert np.mean(found) > 0.7
