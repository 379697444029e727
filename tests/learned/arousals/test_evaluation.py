import numpy as np
import pytest

from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.learned.arousals.evaluation import (
    Counts,
    event_counts,
    leave_one_scorer_out,
    second_counts,
)
from sleepreview.learned.arousals.figures import Outcome, figures, tuned_thresholds
from sleepreview.learned.arousals.labelled import labels_of
from sleepreview.learned.arousals.postprocessing import (
    Probabilities,
    Thresholds,
    arousal_seconds,
    wake_seconds,
)


def mask(*runs):
    seconds = np.zeros(120, bool)
    for start, stop in runs:
        seconds[start:stop] = True
    return seconds


def scoring(stages, *arousals):
    events = Events(Event("arousal", onset_s, duration_s) for onset_s, duration_s in arousals)
    return Scoring("scorer", Hypnogram.of(stages.split()), events)


@pytest.mark.parametrize(
    ("above", "wake", "kept"),
    [
        ([(20, 22)], [], []),
        ([(20, 23)], [], [(20, 23)]),
        ([(20, 23), (32, 35)], [], [(20, 35)]),
        ([(20, 23), (33, 36)], [], [(20, 23), (33, 36)]),
        ([(20, 21), (25, 26)], [], [(20, 26)]),
        ([(39, 45)], [(0, 30)], []),
        ([(40, 45)], [(0, 30)], [(40, 45)]),
        ([(40, 50)], [(40, 90)], [(40, 50)]),
    ],
)
def test_arousals_are_joined_then_dropped_and_need_sleep_before(above, wake, kept):
    found = arousal_seconds(Probabilities(0.9 * mask(*above), 0.9 * mask(*wake)), Thresholds())
    assert np.array_equal(found, mask(*kept))


def test_wake_is_joined_and_dropped_at_fifteen_seconds():
    above = mask((0, 5), (19, 24), (39, 53), (80, 95))
    assert np.array_equal(wake_seconds(0.9 * above, 0.5), mask((0, 24), (80, 95)))


def test_any_overlap_is_a_hit_and_touching_is_not():
    counts = event_counts(mask((10, 20), (40, 50), (70, 75)), mask((19, 25), (50, 55)))
    assert (counts.precision, counts.recall, counts.f1) == (1 / 3, 1 / 2, 2 / 5)


def test_one_long_event_finds_only_one():
    assert event_counts(mask((0, 120)), mask((10, 15), (50, 55), (90, 95))) == Counts(1, 0, 2)


def test_seconds_are_counted_and_a_ratio_of_nothing_is_unknown():
    assert second_counts(mask((0, 30)), mask((20, 60))) == Counts(10, 20, 30, 60)
    assert event_counts(mask(), mask()).f1 is None


def test_the_consensus_of_four_others_takes_two():
    early, late = (10, 15), (60, 65)
    scorers = [mask(early), mask(early, late), mask(late), mask(), mask(late)]
    pairs = leave_one_scorer_out(mask(early), scorers)
    assert pairs[0] == (Counts(0, 1, 1), Counts(0, 1, 1))
    assert pairs[2] == (Counts(1, 0, 1), Counts(1, 0, 1))
    assert pairs[3] == (Counts(0, 0, 2), Counts(1, 0, 1))


def test_stages_and_arousals_may_come_from_two_files():
    labels = labels_of([scoring("W N2 ? N2"), scoring("", (40.2, 0), (100, 6))], range(120))
    assert np.array_equal(labels.arousal, mask((40, 43), (100, 106)))
    np.testing.assert_array_equal(labels.wake[::30], [1, 0, np.nan, 0])
    assert np.isnan(labels.arousal_share[60:90]).all()


def test_a_night_without_scored_arousals_does_not_teach_that_there_were_none():
    assert np.isnan(labels_of([scoring("W N2 N2 N2")], range(120)).arousal_share).all()


def test_thresholds_are_tuned_to_the_scorers():
    scorings = [scoring("W N2 N2 N2", (60, 5)), scoring("W N2 N2 N2", (61, 5))]
    arousal = 0.3 * mask((60, 65)) + 0.21 * mask((90, 95))
    wake = 0.7 + 0.2 * mask((0, 30))
    outcomes = [Outcome(Probabilities(arousal, wake), labels_of(scorings, range(120)))]
    thresholds = tuned_thresholds(outcomes)
    measured = figures(outcomes, thresholds)
    assert 0.21 < thresholds.arousal < 0.3
    assert measured["arousal_events"]["f1"] == measured["wake"]["accuracy"] == 1
    assert measured["leave_one_scorer_out"]["detector"]["f1"] == 1
    loose = figures(outcomes, thresholds._replace(arousal=0.1))
    assert loose["false_positive_rate"] == {"W": 0, "N2": round(5 / 84, 4)}
