import numpy as np

from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import AASM_STAGES
from sleepreview.rules.staging import rule_staging, rule_support
from sleepreview.rules.with_model import combined_staging, yasa_staging
from tests.rules.nights import N2, staged

SURE_OF_N3, LEANS_TO_N3, SURE_OF_N2 = [0, 0, 0.02, 0.98, 0], [0, 0, 0.45, 0.55, 0], [0, 0, 1, 0, 0]
NEARLY_N3 = [*N2, ("slow_wave", 10, 5.8)]
YASA = Opinion("yasa", AASM_STAGES, np.array([SURE_OF_N2, SURE_OF_N3, LEANS_TO_N3, [np.nan] * 5]))


def test_the_combined_trace_says_who_decided():
    stager = staged(N2, NEARLY_N3, N2, N2)
    support = rule_support(stager)
    staging = combined_staging(rule_staging(stager, support), support, YASA)
    assert list(staging.hypnogram) == ["N2", "N3", "N2", "N2"]
    deciders = ["both-agree", "yasa-decides", "rules-decide", "rules-decide"]
    assert [trace.rule for trace in staging.traces] == [f"combined.{d}" for d in deciders]
    assert "so YASA decides" in staging.traces[1].steps[-1].text
    assert "YASA is silent" in staging.traces[3].steps[-1].text


def test_a_narrow_margin_lowers_the_rules_confidence():
    stager = staged(*[N2] * 6, NEARLY_N3, *[N2] * 6)
    confidence = rule_staging(stager, rule_support(stager)).confidence
    assert confidence[6] < confidence[0] - 0.1


def test_yasa_alone_lists_each_probability_and_leaves_silence_unscored():
    staging = yasa_staging(YASA, ())
    assert list(staging.hypnogram) == ["N2", "N3", "N3", "?"]
    assert [(s.stage, s.met) for s in staging.traces[2].steps[-2:]] == [("N2", False), ("N3", True)]
