from dataclasses import replace

import pytest

from sleepreview.analysis.epoch_facts import epoch_facts
from sleepreview.analysis.pipeline import analyse
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.explain.answering import Enquiry, built_in_turn
from sleepreview.explain.facts import Doubts, fingerprint
from sleepreview.explain.server import Server
from sleepreview.explain.turn import MarkKind
from sleepreview.rules.catalogue import rule_info


def answer(question, facts):
    return built_in_turn(question, facts).answer


def test_why_gives_the_rule_and_its_measurements(facts):
    turn = built_in_turn("why this stage?", facts)
    assert turn.answer.startswith(f"Epoch {facts.trace.epoch} is N3, by {facts.trace.rule}.")
    assert all(f"✓ {check.text}" in turn.answer for check in facts.trace.steps[-1].checks)
    assert (turn.marks[0].kind, turn.marks[0].about) == (MarkKind.RULE, facts.trace.rule)


def test_why_not_gives_what_failed_and_what_would_do_it(facts):
    text = answer("why not wake?", facts)
    failed = next(check for check in facts.nearest(Stage.W)[0].checks if not check.met)
    assert f"✗ {failed.text}" in text
    assert facts.what_if(Stage.W).text in text


def test_a_question_with_a_wrong_premise_is_put_right(facts):
    assert answer("why is this N1?", facts) == answer("why not N1?", facts)
    assert answer("why not N3?", facts) == answer("why?", facts)
    assert "Ask that in epoch 999" in answer("why is epoch 999 N3", facts)


def test_what_would_change_it(facts):
    text = answer("what would change it?", facts)
    assert all(facts.what_if(stage).text in text for stage in facts.other_stages)


def test_flags(facts):
    question = "why is it flagged?"
    assert "No scoring has been checked" in answer(question, facts)
    assert "is not flagged" in answer(question, replace(facts, doubts=Doubts()))
    text = answer(question, replace(facts, doubts=Doubts(("It moves.",)), scored=Stage.W))
    assert "• It moves." in text and "scoring has W" in text


def test_the_difference_counts_overlapping_waves_once(facts):
    start_s = facts.trace.index * 30
    waves = [Event(Kind.SLOW_WAVE, start_s + at, 4) for at in (-1, 1)]
    events = Events([*waves, Event(Kind.SPINDLE, start_s - 9, 1)])
    text = answer("what changed?", replace(facts, events=events))
    assert "slow wave: 1.0 s → 5.0 s" in text and "spindle: 1 → none" in text
    assert f"{facts.before.stage}, by {facts.before.rule}" in text
    assert "first epoch" in answer("what changed?", replace(facts, before=None))


def test_a_term_links_to_its_waves(facts):
    turn = built_in_turn("what is a slow wave?", facts)
    assert "75 µV" in turn.answer
    assert {facts.events.get(mark.about).kind for mark in turn.marks} == {Kind.SLOW_WAVE}
    unseen = replace(facts, events=Events(), not_sought=("blink",))
    assert "could not be looked for" in answer("what is a blink", unseen)


def test_a_rule_is_explained_and_tried(facts):
    text = answer(f"what does {facts.trace.rule} mean?", facts)
    assert rule_info(facts.trace.rule).summary in text and "it holds" in text


def test_another_question_needs_an_llm(facts):
    assert built_in_turn("Is this patient depressed?", facts).needs_llm


def test_the_fingerprint_follows_the_measurements(analysis, facts):
    index = facts.trace.index
    wave = facts.events_in(index).of_kind(Kind.SLOW_WAVE)
    edited = analysis.with_events(analysis.events.edited(remove=[event.id for event in wave]))
    assert fingerprint(analysis.staging.traces[index]) == fingerprint(facts.trace)
    assert fingerprint(edited.staging.traces[index]) != fingerprint(facts.trace)


@pytest.mark.parametrize("method", ["rules", "published"])
def test_every_question_has_an_answer_also_where_nothing_is_staged(simulated_night, method):
    staged = analyse(simulated_night.recording, method=method, span=Span(0, 300), use_cache=False)
    for index in (0, 9, 59):
        facts = epoch_facts(staged, index)
        for question in ("why", "why not", "why not R", "what would change it", "what changed"):
            turn = built_in_turn(question, facts)
            assert turn.answer and not turn.needs_llm
        assert facts.trace.rule in Enquiry.of("why not R", facts, Server("", "")).prompt.text
