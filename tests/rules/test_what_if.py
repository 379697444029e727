from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sleepreview.analysis.pipeline import analyse
from sleepreview.domain.events import Event
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.rules.stager import Stager
from sleepreview.rules.what_if import what_if
from tests.rules.nights import N1, N2, N3, TONIC, R, W, staged

KINDS = "alpha lamf lamf/fast spindle k_complex slow_wave rem slow_eye_movement blink arousal"
extra = st.tuples(
    st.sampled_from([*KINDS.split(), "low_chin_tone", "movement", "vertex_wave"]),
    st.integers(0, 2999).map(lambda n: n / 100),
    st.sampled_from([0.4, 1, 3.33, 16, 45]),
)
bouts = st.tuples(st.sampled_from([W, N1, N2, N3, R, TONIC, []]), st.integers(1, 8))


@st.composite
def nights(draw, most_bouts):
    epochs = [
        e for e, n in draw(st.lists(bouts, min_size=1, max_size=most_bouts)) for _ in range(n)
    ]
    for added in draw(st.lists(extra, max_size=12)):
        at = draw(st.integers(0, len(epochs) - 1))
        epochs[at] = [*epochs[at], added]
    return staged(*epochs, eog=draw(st.booleans()), chin=draw(st.booleans()))


def afresh(stager, answer):
    events = stager.events.edited(add=answer.add, remove=answer.remove)
    return Stager(stager.night, events, stager.limits)


def test_the_answer_is_the_exact_shortfall():
    stager = staged(N2, [("slow_wave", 3, 4.2)])
    answer = what_if(stager, 1, Stage.N3)
    assert (answer.text, answer.rule) == ("1.8 s more of slow waves.", "N3.slow-waves")
    (added,) = answer.add
    a_little_less = replace(answer, add=(replace(added, duration_s=added.duration_s - 0.1),))
    assert afresh(stager, a_little_less).stages[1] is Stage.N2


def test_the_way_out_of_n3_takes_no_more_than_it_must():
    answer = what_if(staged(N2, [("slow_wave", 3, 7.4)]), 1, Stage.N2)
    assert answer.text == "1.5 s less of slow waves."


def test_two_changes_of_one_kind_are_said_as_one():
    deep = [("slow_wave", 0, 15)]
    answer = what_if(staged(deep, deep, deep, deep), 2, Stage.N2)
    assert answer.text == "10.6 s less of slow waves."


@given(nights(3), st.data())
def test_applying_an_answer_gives_that_stage(stager, data):
    index = data.draw(st.integers(0, len(stager.stages) - 1))
    for stage in AASM_STAGES:
        answer = what_if(stager, index, stage)
        if answer.possible:
            assert afresh(stager, answer).stages[index] is stage
        else:
            assert not answer.add
            assert not answer.remove


def test_a_full_montage_has_an_answer_for_every_stage(simulated_night):
    analysis = analyse(simulated_night.recording)
    for index in range(0, 60, 3):
        for stage in AASM_STAGES:
            answer = analysis.what_if(index, stage)
            assert answer.possible, (index, stage, analysis.staging.rules[index])
            events = analysis.events.edited(add=answer.add, remove=answer.remove)
            assert analysis.with_events(events).staging.hypnogram[index] is stage


@pytest.mark.parametrize("stage", [Stage.UNSCORED, Stage.NREM])
def test_what_is_not_a_stage_has_no_answer(stage):
    assert not what_if(staged(N2), 0, stage).possible


@settings(max_examples=40)
@given(nights(14), extra, st.data())
def test_restaging_after_an_edit_equals_staging_afresh(stager, added, data):
    start_s = 30 * data.draw(st.integers(0, len(stager.stages) - 1))
    gone = [event.id for event in stager.events.overlapping(start_s, start_s + 30)][:1]
    new = Event(added[0].partition("/")[0], start_s + added[1], added[2])
    events = stager.events.edited(add=[new], remove=gone)
    before = list(stager.stages)
    quick, whole = stager.with_events(events), Stager(stager.night, events, stager.limits)
    assert quick.deciding == whole.deciding
    np.testing.assert_array_equal(quick.leanings, whole.leanings)
    assert stager.stages == before
