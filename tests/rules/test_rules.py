import pytest

from sleepreview.domain.stage import Stage
from sleepreview.domain.trace import Origin
from sleepreview.rules.catalogue import all_rules, rule_info
from sleepreview.rules.order import RULES
from tests.rules.nights import LAMF, LOW, N1, N2, N3, TONIC, R, W, staged
from tests.rules.rules_page import PAGE, current_page

MOVING = [("movement", 2, 20)]
BLINKING = [("blink", second, 0.3) for second in range(1, 20, 3)]
PHASIC = [LAMF, ("rem", 10, 0.4)]
AROUSAL = ("arousal", 2, 4)
SLOW_EYES = ("slow_eye_movement", 12, 3)

# The rule that must decide the epoch marked with a tuple, the night, and what it lacks.
CASES = [
    ("W.alpha", [([("alpha", 0, 15.1)],)], {}),
    ("N1.alpha-replaced", [W, ([("alpha", 0, 10), ("lamf", 10, 20)],)], {}),
    ("N1.remaining", [N1, ([("alpha", 0, 15), ("lamf", 15, 10)],)], {}),
    ("W.eyes", [([LAMF, *BLINKING],)], {}),
    ("N1.remaining", [([LAMF, LOW, *BLINKING],)], {}),
    ("W.waking-eeg", [([("alpha", 0, 8), ("lamf/fast", 8, 8)],)], {}),
    ("W.continues", [W, ([("lamf/fast", 0, 14), ("lamf", 14, 16)],)], {}),
    ("N1.without-alpha", [W, ([("vertex_wave", 5, 0.2)],)], {"alpha": False}),
    ("N1.without-alpha", [W, ([SLOW_EYES],)], {"alpha": False}),
    ("N1.slowing", [W, (N1,)], {"alpha": False}),
    ("N1.continues", [W, N1, (N1,)], {}),
    ("N2.start", [N1, ([LAMF, ("spindle", 14, 1)],)], {}),
    ("N2.start", [N1, ([LAMF, ("k_complex", 3, 1)],)], {}),
    ("N1.continues", [N1, ([LAMF, ("spindle", 16, 1)],)], {}),
    ("N2.start", [N1, [LAMF, ("spindle", 16, 1)], (N1,)], {}),
    ("N1.continues", [N1, ([LAMF, ("k_complex", 3, 1), ("arousal", 5, 3)],)], {}),
    ("N2.continues", [N2, N1, (N1,)], {}),
    ("N1.arousal-ends-N2", [N2, ([LAMF, AROUSAL],)], {}),
    ("N2.start", [N2, ([LAMF, AROUSAL, ("spindle", 12, 1)],)], {}),
    ("N2.continues", [N2, ([LAMF, ("arousal", 20, 4)],)], {}),
    ("N1.arousal-ends-N2", [N2, [LAMF, ("arousal", 20, 4)], (N1,)], {}),
    ("N2.majority", [N2, ([LAMF, ("arousal", 10, 4), ("spindle", 17, 1)],)], {}),
    ("N1.arousal-ends-N2", [N2, ([LAMF, AROUSAL, ("spindle", 25, 1)],)], {}),
    ("N1.slow-eyes-after-disturbance", [N2, ([LAMF, ("movement", 1, 6), SLOW_EYES],)], {}),
    ("N2.continues", [N2, ([LAMF, ("movement", 1, 6)],)], {}),
    ("N2.after-N3", [N3, (N1,)], {}),
    ("N2.background", [N1, ([],)], {}),
    ("N3.slow-waves", [N2, ([("slow_wave", 0, 6)],)], {}),
    ("N2.continues", [N2, ([("slow_wave", 0, 5.9)],)], {}),
    ("N3.slow-waves", [([*N3, *N2],)], {}),
    ("N3.continues", [N3, N3, ([("slow_wave", 0, 5)],), N3], {}),
    ("R.definite", [N2, (R,)], {}),
    ("R.continues", [R, TONIC, (TONIC,)], {}),
    ("R.continues", [R, ([*TONIC, AROUSAL],)], {}),
    ("R.leads-in", [N2, (TONIC,), TONIC, R], {}),
    ("N2.continues", [N2, (TONIC,), [*TONIC, *N2], N2, N2, N2, R], {}),
    ("N1.alpha-replaced", [W, ([*TONIC, SLOW_EYES],), R], {}),
    ("N1.slow-eyes-after-disturbance", [R, ([*TONIC, AROUSAL, SLOW_EYES],)], {}),
    ("N1.tone-ends-R", [R, R, R, (N1,)], {}),
    ("N2.ends-R", [R, ([*TONIC, *N2],), N2, N2], {}),
    ("R.despite-spindles", [R, ([*R, *N2],)], {}),
    ("R.surrounded", [R, R, R, ([*TONIC, *N2],), R, R, R], {}),
    ("R.despite-alpha", [R, ([("alpha", 0, 20), LOW],)], {}),
    ("W.alpha", [R, ([("alpha", 0, 20), LOW, AROUSAL],)], {}),
    ("R.by-eyes", [N2, (PHASIC,), *[PHASIC] * 8], {}),
    ("R.by-chin", [N2, (TONIC,), *[TONIC] * 8], {"eog": False}),
    ("N2.continues", [N2, (TONIC,), *[TONIC] * 8], {}),
    ("R.by-eeg", [N2, (N1,), *[N1] * 10], {"eog": False, "chin": False}),
    ("N1.continues", [W, N1, (N1,), *[N1] * 10], {"eog": False, "chin": False}),
    (
        "R.continues-without-chin",
        [N2, *[N1] * 12, (N1,), N2, N1, N2],
        {"eog": False, "chin": False},
    ),
    ("W.movement-with-alpha", [N2, ([*MOVING, ("alpha", 25, 2)],), N2], {}),
    ("W.movement-beside-wake", [W, (MOVING,), N2], {}),
    ("W.movement-beside-wake", [N2, (MOVING,), W], {}),
    ("W.movement-with-fast-activity", [N2, ([*MOVING, ("lamf/fast", 0, 28)],), N2], {}),
    ("N2.movement-as-next", [N2, ([*MOVING, ("lamf/fast", 0, 25)],), N2], {}),
    ("N1.movement-as-next", [N1, (MOVING,), N1], {}),
    ("N2.movement-as-next", [N1, (MOVING,), *[MOVING] * 8, N2], {}),
    ("N3.movement-as-next", [N2, (MOVING,), N3], {}),
    ("R.movement-as-next", [N2, (MOVING,), R], {}),
]


@pytest.mark.parametrize(("rule", "epochs", "lacking"), CASES, ids=[case[0] for case in CASES])
def test_the_rule_that_decides(rule, epochs, lacking):
    (index,) = (at for at, epoch in enumerate(epochs) if isinstance(epoch, tuple))
    stager = staged(*(e[0] if isinstance(e, tuple) else e for e in epochs), **lacking)
    assert stager.deciding[index].id == rule
    assert stager.stages[index] == rule.partition(".")[0]
    *earlier, last = stager.steps(index)
    assert (last.rule, last.met) == (rule, True)
    assert not any(step.met for step in earlier)


def test_every_rule_that_gives_a_stage_has_a_case():
    assert {case[0] for case in CASES} == {r.id for r in RULES if r.stage is not Stage.UNSCORED}


def test_a_step_gives_the_value_the_limit_and_the_events():
    step = staged([("slow_wave", 0, 4), ("slow_wave", 10, 3.4)]).steps(0)[-1]
    assert step.text == "slow waves 7.4 s = 25%, at least 20% needed"
    assert step.events == ("slow_wave@0.0", "slow_wave@10.0")


def test_a_value_just_short_of_its_limit_is_not_rounded_up_to_it():
    (step,) = (s for s in staged([("slow_wave", 0, 5.98)]).steps(0) if s.rule == "N3.slow-waves")
    assert "5.98 s = 19.9%" in step.text


def test_overlapping_events_are_not_counted_twice():
    assert staged([("slow_wave", 0, 4), ("slow_wave", 1, 4)]).stages != [Stage.N3]


def test_the_catalogue_words_every_rule_and_tells_ours_from_the_manuals():
    assert all(info.summary.endswith(".") for info in all_rules())
    assert rule_info("N3.slow-waves").origin is Origin.MANUAL
    assert rule_info("R.by-eeg").origin is Origin.OURS
    assert "limits.slow_wave_share" in rule_info("N3.slow-waves").source


def test_the_manual_lists_the_rules_as_they_are():
    assert PAGE.read_text(encoding="utf-8") == current_page(), "python -m tests.rules.rules_page"
