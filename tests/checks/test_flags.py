import numpy as np

from benchmarks.conditions import by_epoch, share_flagged, watch_nights
from sleepreview.checks.conditions import load_conditions
from sleepreview.checks.flags import find_flags
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from tests.checks.nights import obedient_night

CONDITIONS = load_conditions()


def test_movement_in_n3_is_flagged_against_this_nights_wake():
    hypnogram, signals = obedient_night()
    signals["AC"][60] = 500
    flags = find_flags(hypnogram, {"AC": signals["AC"]}, CONDITIONS)
    gravest = max(flags, key=lambda flag: flag.severity)
    assert gravest.text == "Scored N3, but movement here is above all of this night's wake."
    assert (gravest.epoch, gravest.condition) == (61, "[ACC] NREM < Awake")
    assert gravest.severity > 0.9


def test_units_do_not_matter():
    hypnogram, signals = obedient_night()
    wrong = hypnogram.with_stages({3: Stage.N3, 100: Stage.N3})
    flags = find_flags(wrong, {"AC": signals["AC"]}, CONDITIONS)
    assert {3, 100} <= {flag.index for flag in flags}
    assert find_flags(wrong, {"AC": signals["AC"] / 1024}, CONDITIONS) == flags


def test_a_night_that_meets_every_condition_cleanly_has_no_flag():
    assert find_flags(*obedient_night(), CONDITIONS) == ()


def test_a_night_with_no_wake_is_judged_by_its_sleep():
    hypnogram, signals = obedient_night()
    wrong = Hypnogram.of("N3" if stage == "W" else stage for stage in hypnogram)
    flagged = {flag.index for flag in find_flags(wrong, signals, CONDITIONS)}
    assert len(flagged & set(hypnogram.differences(wrong))) > 40


def test_a_bout_against_its_trend_has_one_flag():
    hypnogram, signals = obedient_night(cycles=8)
    signals["HR"][73:93] = np.linspace(74, 62, 20)
    flags = find_flags(hypnogram, signals, CONDITIONS)
    [flag] = [flag for flag in flags if flag.condition == "[HR] REM ↑"]
    assert (flag.index, flag.epochs) == (73, 20)
    assert flag.text == (
        "Scored R for 10 min from here, but heart rate falls by 12 bpm where it should rise."
    )


def test_real_watch_nights_have_few_flags_and_wake_scored_as_n3_has_many(real_data):
    nights = [
        by_epoch(n) for n, _ in zip(watch_nights(real_data / "watch"), range(2), strict=False)
    ]
    assert share_flagged(nights) <= 0.08
    assert share_flagged(nights, [(Stage.W, Stage.N3, 0.2)]) >= 0.5
