"""Algorithm 1 of the paper, on events that are placed by the test."""

import inspect

import numpy as np
import pytest

from sleepreview.detectors.published.night import NightAttributes
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.rules.published import (
    PUBLISHED_RULES,
    PUBLISHED_STAGES,
    rules_tried_for,
    stage_published,
)
from sleepreview.rules.published_evidence import Signs
from sleepreview.rules.published_profile import load_published_profile

LIMITS = load_published_profile().rules
W = [("alpha", 0, 20)]
N2 = [("spindle", 2, 1)]
N3 = [("slow_wave", 0, 6)]
QUIET = [("lamf", 0, 20), ("low_chin_tone", 0, 30)]
R = [*QUIET, ("rem", 5, 0.5)]


def night_of(epochs, *, alpha=True, chin=True, without_eeg=()):
    count = len(epochs)
    has_eeg = np.array([index not in without_eeg for index in range(count)])
    searched = {Kind.LOW_CHIN_TONE: np.full(count, chin)}
    events = Events(
        Event(kind, 30 * index + onset_s, duration_s)
        for index, epoch in enumerate(epochs)
        for kind, onset_s, duration_s in epoch
    )
    return NightAttributes(range(count), has_eeg, searched, alpha, {}, (), {}), events


def staged(*epochs, **attributes):
    return stage_published(*night_of(epochs, **attributes), LIMITS)


def last_rule(*epochs, **attributes):
    return staged(*epochs, **attributes).rules[-1].removeprefix("published.")


@pytest.mark.parametrize(
    ("epochs", "rule"),
    [
        ([N3 + W + R + N2], "N3"),
        ([W + R + N2], "W"),
        ([R], "R"),
        ([R + N2], "N2"),
        ([W, QUIET], "N1"),
        ([[("slow_wave", 0, 5.9)]], "first"),
        ([[("slow_wave", 0, 4), ("slow_wave", 1, 4)]], "first"),
        ([[("alpha", 0, 15)]], "first"),
        ([[("alpha", 0, 15), ("blink", 20, 0.5)]], "W"),
        ([[("lamf", 0, 20), ("rem", 5, 0.5)]], "first"),
        ([[("spindle", 15, 1)]], "first"),
        ([[("spindle", 15, 1)], []], "N2"),
        ([[("k_complex", 2, 1)]], "N2"),
        ([[("k_complex", 2, 1), ("arousal", 3.5, 4)]], "first"),
        ([W, [("lamf", 0, 14)]], "inherit"),
        ([R, QUIET, QUIET], "R-continues"),
        ([R, [*QUIET, ("arousal", 9, 4)]], "inherit"),
        ([R, [("lamf", 0, 20)]], "inherit"),
        ([N2, [], []], "N2-continues"),
        ([N2, [("arousal", 9, 4)]], "inherit"),
    ],
)
def test_the_rule_that_decides_the_last_epoch(epochs, rule):
    assert last_rule(*epochs) == rule


def test_n1_needs_a_person_with_alpha_rhythm():
    assert last_rule(W, QUIET, alpha=False) == "inherit"


def test_r_without_a_chin_says_what_was_missing():
    (trace,) = staged([("lamf", 0, 20), ("rem", 5, 0.5)], chin=False).traces
    assert trace.stage == "R"
    assert "chin tone could not be measured" in trace.steps[-1].text


def test_undefined_epochs_inherit_and_those_without_eeg_stay_unscored():
    assert staged([], N3, [], [], [], without_eeg=[3]).hypnogram.stages == (
        ("W", "N3", "N3", "?", "N3")
    )


def test_yasa_decides_only_what_both_passes_leave():
    probabilities = np.tile([0, 1.0, 0, 0, 0], (5, 1))
    probabilities[4] = np.nan
    limits = LIMITS.model_copy(update={"undefined": "yasa"})
    opinion = Opinion("yasa", AASM_STAGES, probabilities)
    staging = stage_published(*night_of([N2, [], N3, [], []]), limits, opinion)
    assert staging.hypnogram.stages == ("N2", "N2", "N3", "N1", "N1")
    assert staging.rules[3:] == ("published.yasa", "published.inherit")


def test_a_trace_gives_each_stage_tried_with_its_value_limit_and_events():
    (trace,) = staged([("slow_wave", 0, 4.5), *N2]).traces
    assert [(step.stage, step.met) for step in trace.steps] == [
        ("N3", False),
        ("W", False),
        ("R", False),
        ("N2", True),
    ]
    assert trace.steps[0].text == "slow waves: 15.0% of the epoch (needs at least 20%)"
    assert trace.steps[-1].events == ("spindle@2.0",)


def test_the_rules_of_a_stage_can_be_tried_where_another_came_first():
    night, events = night_of([N2, N3])
    staging = stage_published(night, events, LIMITS)
    steps = rules_tried_for(Stage.N2, 1, staging, Signs(night, events), LIMITS)
    assert [(step.rule, step.met) for step in steps] == [
        ("published.N2", False),
        ("published.N2-continues", True),
    ]


def test_every_rule_has_a_stage_and_a_summary():
    assert PUBLISHED_STAGES.keys() == PUBLISHED_RULES.keys()
    assert all(map(inspect.getdoc, PUBLISHED_RULES.values()))
