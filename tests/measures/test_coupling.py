import pytest

from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.measures.coupling import arousals_with_wake, couple
from sleepreview.measures.leg_series import apart_from_breathing, movements, periodic_series

# From 100.1 to 120.3 s, which floating point does not add up exactly.
APNEA = Event("apnea", 100.1, 20.2, id="apnea")


def legs(*onsets_s, duration_s=1.0):
    return [Event("leg_movement", onset_s, duration_s) for onset_s in onsets_s]


@pytest.mark.parametrize(
    ("onset_s", "coupled"), [(115.2, False), (115.3, True), (130.3, True), (130.4, False)]
)
def test_an_arousal_begins_from_5_s_before_to_10_s_after_the_end(onset_s, coupled):
    found = couple(Events([APNEA, Event("arousal", onset_s, 8, id="arousal")]))
    assert found.breathing_arousals == found.links == (("apnea", "arousal"),) * coupled


@pytest.mark.parametrize(
    ("nadir_s", "coupled"), [(125.2, False), (125.3, True), (155.3, True), (155.4, False)]
)
def test_the_lowest_saturation_comes_5_to_35_s_after_the_end(nadir_s, coupled):
    found = couple(Events([APNEA, Event("desaturation", nadir_s - 20, 20, id="fall")]))
    assert found.breathing_desaturations == (("apnea", "fall"),) * coupled


@pytest.mark.parametrize(("drop_pct", "coupled"), [(2.9, False), (3, True)])
def test_hypoxia_is_a_fall_of_3_percent(drop_pct, coupled):
    fall = Event("desaturation", 120, 20, properties={"drop_pct": drop_pct})
    assert bool(couple(Events([APNEA, fall])).breathing_desaturations) is coupled


@pytest.mark.parametrize(
    ("onset_s", "secondary"),
    [
        *((85.0, False), (85.1, True), (100.1, True), (100.2, False)),
        *((115.2, False), (115.3, True), (130.3, True), (130.4, False)),
    ],
)
def test_a_movement_secondary_to_breathing_is_in_no_series(onset_s, secondary):
    found = couple(Events([APNEA, *legs(onset_s, 170, 200, 230)]))
    assert len(found.breathing_legs) == secondary
    assert len(found.periodic) == (0 if secondary else 4)


@pytest.mark.parametrize(
    ("onset_s", "coupled"), [(44.9, False), (45, True), (55, True), (55.1, False)]
)
def test_an_arousal_begins_within_5_s_of_a_periodic_movement(onset_s, coupled):
    found = couple(Events([*legs(20, 50, 80, 110), Event("arousal", onset_s, 4, id="arousal")]))
    assert found.leg_arousals == (("leg_movement@50.0", "arousal"),) * coupled


def test_an_isolated_movement_explains_no_arousal():
    assert not couple(Events([*legs(50), Event("arousal", 51, 4)])).links


@pytest.mark.parametrize(
    ("onsets_s", "lengths"),
    [
        ((0, 30, 60), []),
        ((0.1, 5.1, 10.1, 15.1), [4]),
        ((0, 5, 10, 14.9), []),
        ((0.1, 90.1, 180.1, 270.1), [4]),
        ((0, 90, 180, 270.1), []),
        ((0, 0.3, 20, 20.2, 40, 60, 200, 220, 240, 260, 280), [4, 5]),
    ],
)
def test_a_series_is_four_movements_5_to_90_s_apart(onsets_s, lengths):
    assert list(map(len, periodic_series(movements(Events(legs(*onsets_s)))))) == lengths


@pytest.mark.parametrize(("duration_s", "count"), [(0.4, 0), (0.5, 1), (10, 1), (10.1, 0), (0, 1)])
def test_a_movement_lasts_half_a_second_to_ten(duration_s, count):
    assert len(movements(Events(legs(0, duration_s=duration_s)))) == count


@pytest.mark.parametrize(
    ("onset_s", "kept"), [(98.5, True), (98.6, False), (110, False), (120.8, False), (120.9, True)]
)
def test_the_manual_leaves_out_movements_within_half_a_second_of_breathing(onset_s, kept):
    assert len(apart_from_breathing(movements(Events(legs(onset_s))), Events([APNEA]))) == kept


@pytest.mark.parametrize(
    ("arousals", "expected"),
    [
        ([], [(90, 60)]),
        ([(97, 5)], [(97, 53)]),
        ([(75, 5.1)], [(75, 75)]),
        ([(75, 5)], [(75, 5), (90, 60)]),
    ],
)
def test_wake_joins_the_arousals_unless_10_s_of_sleep_part_them(arousals, expected):
    night = Hypnogram.of(["W", "N2", "N2", "W", "W", "N2", "W"])
    joined = arousals_with_wake(Events(Event("arousal", *a) for a in arousals), night)
    assert [(event.onset_s, event.duration_s) for event in joined] == expected
