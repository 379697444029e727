import numpy as np
import pytest
from scipy import stats

from sleepreview.checks.conditions import load_conditions
from sleepreview.checks.statistics import rank_test, sign_test
from sleepreview.checks.verdicts import judge, score, scores_by_group, scores_by_stage, trend_sweep
from sleepreview.domain.hypnogram import Hypnogram
from tests.checks.nights import hypnogram_of, obedient_night

CONDITIONS = load_conditions()


def verdicts(hypnogram, signals, conditions=CONDITIONS):
    return {verdict.condition: verdict for verdict in judge(hypnogram, signals, conditions)}


def test_the_paper_has_six_six_and_seven():
    scores = scores_by_group(judge(*obedient_night(), CONDITIONS))
    assert list(scores.values()) == [(6, 6), (6, 6), (7, 7)]


@pytest.mark.parametrize("condition", CONDITIONS.conditions, ids=range(19))
def test_each_condition_can_hold_and_fail(condition):
    hypnogram, signals = obedient_night()
    holding = verdicts(hypnogram, signals)[condition.name]
    values = signals[condition.signal]
    if condition.to:
        values[hypnogram.mask(condition.stage)] = 0
    else:
        values[:] = values.max() + values.min() - values
    failing = verdicts(hypnogram, signals)[condition.name]
    assert (holding.outcome, failing.outcome) == ("met", "violated")
    assert holding.p_value < 0.5 < failing.p_value


def test_a_verdict_gives_its_values_and_its_test():
    signals = {"HR": np.array([70.0, 71, 72, 60, 61, 62])}
    verdict = verdicts(hypnogram_of("W*3 N2*3"), signals)["[HR] Awake > NREM"]
    assert verdict.detail == (
        "Mean heart rate (bpm): wake 71 (n = 3), NREM 61 (n = 3). Mann–Whitney p = 0.040."
    )


def test_values_that_differ_are_not_printed_alike():
    signals = {"HR": np.array([60.011] * 3 + [60.008] * 3)}
    detail = verdicts(hypnogram_of("W*3 N2*3"), signals)["[HR] Awake > NREM"].detail
    assert "wake 60.011 " in detail and "NREM 60.008 " in detail


def test_a_missing_signal_or_stage_is_untestable_and_leaves_the_rest():
    hypnogram, signals = obedient_night()
    del signals["AC"]
    without_n3 = Hypnogram.of("N2" if stage == "N3" else stage for stage in hypnogram)
    found = verdicts(without_n3, signals)
    untestable = {name for name, verdict in found.items() if verdict.outcome == "untestable"}
    assert untestable == {name for name in found if "ACC" in name or "N3" in name}
    assert found["[HF] N3 > NREM"].detail == "This night has no N3."
    assert score(found.values()) == (10, 10)
    assert scores_by_stage(found.values())["N3"].text == "untestable"


def test_a_night_of_r_alone_has_nothing_beside_it():
    found = verdicts(hypnogram_of("R*5"), {"AC": np.arange(5.0)})["[ACC] Higher Before/After REM"]
    assert (found.outcome, found.detail) == ("untestable", "This night has no scoring beside R.")


@pytest.mark.parametrize("value", [0.0, 60.0, np.nan])
def test_a_dead_signal_meets_nothing(value):
    hypnogram, signals = obedient_night()
    dead = dict.fromkeys(signals, np.full(len(hypnogram), value))
    assert score(judge(hypnogram, dead, CONDITIONS)) == (0, 0)


def test_a_spike_of_330_spoils_neither_heart_rate_nor_variability():
    hypnogram, signals = obedient_night()
    spikes = np.arange(20, 45)
    signals["HR"][spikes], signals["HRV"][spikes] = 330, 5000
    assert score(judge(hypnogram, signals, CONDITIONS)) == (19, 19)


def rem_trend(*slopes, conditions=CONDITIONS):
    rates = np.concatenate([[70, *(60 + slope * np.arange(5))] for slope in slopes])
    found = verdicts(hypnogram_of("W R*5 " * len(slopes)), {"HR": rates}, conditions)
    return found["[HR] REM ↑"]


@pytest.mark.parametrize(
    ("slopes", "outcome"),
    [
        ([1], "untestable"),
        ([1, -1], "violated"),
        ([1, 1], "met"),
        ([0, 0], "violated"),
        ([1, 1, -1, -1], "met"),
        ([1, 1, -1, -1, -1], "violated"),
    ],
)
def test_a_trend_needs_half_the_bouts_and_never_rests_on_one(slopes, outcome):
    assert rem_trend(*slopes).outcome == outcome


def test_the_sweep_agrees_with_judging_at_each_threshold():
    slopes = (1, 1, 1, -1, -1)
    sweep = trend_sweep([rem_trend(*slopes)])["[HR] REM ↑"]
    assert [found.met for found in sweep.values()] == [1] * 6 + [0] * 3
    for share, found in sweep.items():
        conditions = CONDITIONS.model_copy(update={"trend_share": share})
        outcome = rem_trend(*slopes, conditions=conditions).outcome
        assert (outcome == "met") == found.met


def test_significance_can_be_asked_for():
    strict = CONDITIONS.model_copy(update={"significance": 0.05})
    assert rem_trend(1, 1, conditions=strict).outcome == "violated"
    assert rem_trend(*[1] * 5, conditions=strict).outcome == "met"


@pytest.mark.parametrize("seed", range(3))
def test_the_tests_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    higher, lower = rng.poisson(1.3, 40), rng.poisson(1, 300)
    theirs = stats.mannwhitneyu(higher, lower, alternative="greater", method="asymptotic")
    assert rank_test(higher, lower) == pytest.approx(theirs.pvalue)
    assert sign_test(6 + seed, 11) == pytest.approx(
        stats.binomtest(6 + seed, 11, alternative="greater").pvalue
    )
