import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.measures.sleep_statistics import STATISTICS, SleepStatistics, sleep_statistics


def of(text, **lights):
    return sleep_statistics(Hypnogram.of(text.split()), **lights)


def test_the_values_equal_yasas():
    import yasa

    rng = np.random.default_rng(0)
    bouts = rng.choice(["W", "N1", "N2", "N3", "R", "?"], 120).repeat(rng.integers(1, 14, 120))
    labels = ["W"] * 21 + ["N1"] + bouts.tolist() + ["W"] * 9
    names = {"W": "WAKE", "R": "REM", "?": "UNS"}
    theirs = yasa.Hypnogram([names.get(label, label) for label in labels]).sleep_statistics()
    theirs["REM from onset"] = theirs["Lat_REM"] - theirs["SOL"]
    ours = sleep_statistics(Hypnogram.of(labels)).as_dict()
    keys = {
        "tib_min": "TIB",
        "spt_min": "SPT",
        "tst_min": "TST",
        "waso_min": "WASO",
        "sleep_efficiency_pct": "SE",
        "sleep_maintenance_pct": "SME",
        "sleep_latency_min": "SOL",
        "rem_latency_min": "REM from onset",
        "wake_min": "WAKE",
        "unscored_min": "UNS",
        **{f"{stage.lower()}_min": stage for stage in ("N1", "N2", "N3", "REM")},
        **{f"{stage.lower()}_pct": f"%{stage}" for stage in ("N1", "N2", "N3", "REM")},
    }
    expected = {key: theirs[name] for key, name in keys.items()}
    assert {key: ours[key] for key in keys} == pytest.approx(expected, abs=1e-3)


def test_unscored_is_never_wake():
    night = of("? ? W N2 ? N2 W ? W N2 W W ?")
    assert (night.tib_min, night.tst_min, night.waso_min, night.unscored_min) == (5, 1.5, 1, 1)
    assert (night.awakenings, night.stage_changes, night.final_wake_min) == (1, 2, 1)


def test_lights_bound_the_night():
    night = of("N2 W W W N1 R W W N2", lights_off_s=64, lights_on_s=205)
    assert (night.tib_min, night.tst_min, night.sleep_latency_min) == (2.5, 1, 1)
    assert night.rem_latency_min == 0.5


@pytest.mark.parametrize(("off_s", "on_s"), [(90, 30), (9000, None), (-500, 9000)])
def test_lights_outside_the_scoring_change_nothing(off_s, on_s):
    assert of("W N1 N2 W", lights_off_s=off_s, lights_on_s=on_s) == of("W N1 N2 W")


def test_what_cannot_be_known_is_none():
    assert of("? ?") == of("") == SleepStatistics()
    awake = of("W W")
    assert (awake.tst_min, awake.waso_min, awake.n2_pct) == (0, None, None)
    three = of("W NREM NREM R")
    assert (three.n2_min, three.nrem_min, three.rem_latency_min) == (None, 1, 1)
    two = of("W S S")
    assert (two.tst_min, two.nrem_min, two.rem_min) == (1, None, None)


def test_every_value_can_be_shown():
    assert list(STATISTICS) == list(SleepStatistics().as_dict())
    assert STATISTICS["tst_min"].text(412.5) == "412.5 min"
    assert STATISTICS["n2_pct"].text(50) == "50.0%"
    assert STATISTICS["awakenings"].text(12) == "12"
    assert STATISTICS["awakenings"].text(None) == "–"


@given(st.lists(st.sampled_from(Stage), min_size=1, max_size=40))
def test_the_parts_add_up(stages):
    night = sleep_statistics(Hypnogram(tuple(stages)))
    json.dumps(night.as_dict(), allow_nan=False)
    if night.tib_min is not None:
        assert night.tib_min == night.tst_min + night.wake_min + night.unscored_min
