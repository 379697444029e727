import re
from dataclasses import replace

import pytest

from sleepreview.analysis.epoch_facts import epoch_facts
from sleepreview.analysis.pipeline import analyse
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Event, Events
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.explain.answering import Enquiry, built_in_turn
from sleepreview.explain.facts import Doubts
from sleepreview.explain.prompt import build_prompt
from sleepreview.explain.server import CONTEXT_TOKENS_RANGE, Server
from sleepreview.rules.catalogue import all_rules

ROOMY = 100_000


def test_it_holds_the_trace_the_neighbours_the_flags_and_the_what_ifs(facts):
    doubted = replace(facts, scored=Stage.N2, doubts=Doubts(sendable=("It moves.",)))
    prompt = build_prompt(doubted, "Tell me more", ROOMY)
    system = prompt.messages[0]["content"]
    assert all(check.text in system for step in facts.trace.steps for check in step.checks)
    assert all(f"{index + 1} {stage}" in system for index, stage in facts.neighbours.items())
    assert all(facts.what_if(stage).text in system for stage in facts.other_stages)
    assert "It moves." in system and "under review has N2" in system
    assert prompt.messages[-1] == {"role": "user", "content": "Tell me more"}
    assert not prompt.left_out


def test_only_the_rules_that_were_tried_have_their_source_sent(facts):
    text = build_prompt(facts, "why not R?", ROOMY).text
    tried = {step.rule for step in facts.trace.steps}
    expected = [rule.function.__name__ for rule in all_rules() if rule.id in tried]
    assert sorted(re.findall(r"(?m)^def (\w+)", text)) == sorted(expected)


@pytest.mark.parametrize("context", [CONTEXT_TOKENS_RANGE[0], 2048, 4096])
def test_the_budget_holds_and_the_deciding_rule_stays(analysis, context):
    budget, earlier = Server("", "", context).prompt_tokens, [("Why?", "Because. " * 40)] * 30
    for index in range(0, 60, 20):
        facts = epoch_facts(analysis, index)
        prompt = build_prompt(facts, "why not N1?", budget, earlier)
        assert prompt.tokens <= budget
        assert all(check.text in prompt.text for check in facts.trace.steps[-1].checks)
        assert "earlier messages" in prompt.left_out


def test_what_is_left_out_is_said_and_is_no_evidence(facts):
    prompt = build_prompt(facts, "Tell me more", 520)
    assert "some rules that were tried" in prompt.left_out
    assert {step.rule for step in facts.trace.steps} - set(prompt.rules)


def test_a_question_that_cannot_fit_is_refused(facts):
    with pytest.raises(Unavailable, match="Shorten the question"):
        build_prompt(facts, "why " * 5000, 3000)


def test_no_text_from_a_file_is_in_it(analysis, facts):
    name = "Zebedee"
    named = [
        replace(event, id=f"from {name}:{event.id}", channel=name, source=name)
        for event in analysis.events
    ]
    foreign = Event(name, facts.trace.index * 30, 30)
    facts = epoch_facts(analysis.with_events(Events([*named, foreign])), facts.trace.index)
    trace = replace(facts.trace, notes=(f"Measured on {name}.",))
    facts = replace(facts, trace=trace, not_sought=(name,), doubts=Doubts(shown=(name,)))
    earlier = [built_in_turn("why?", facts)]
    prompt = Enquiry.of("why not W? what is a slow wave?", facts, Server("", "m"), earlier).prompt
    assert name in earlier[0].answer
    assert name not in prompt.text
    assert prompt.events and all(name in event_id for event_id in prompt.events.values())


def test_no_channels_label_is_in_it(simulated_night):
    recording = simulated_night.recording
    channels = tuple(replace(one, label=f"Zebedee {one.label}") for one in recording.channels)
    named = analyse(replace(recording, channels=channels), span=Span(0, 600), use_cache=False)
    assert any("Zebedee" in event.channel for event in named.events)
    for index in range(0, 20, 5):
        prompt = build_prompt(epoch_facts(named, index), "why not W, N1, N2, N3 or R?", ROOMY)
        assert "Zebedee" not in prompt.text


def test_history_is_this_servers_and_this_traces_alone(facts):
    server = Server("http://127.0.0.1:1/v1", "small")
    turn = Enquiry.of("First?", facts, server).turn("Kept.")
    others = [replace(turn, answer="Dropped.", **{key: "other"}) for key in ("server", "trace")]
    messages = Enquiry.of("Second?", facts, server, [turn, *others]).prompt.messages
    assert [message["content"] for message in messages[1:]] == ["First?", "Kept.", "Second?"]


def test_a_follow_up_keeps_the_rules_of_the_question_before(facts):
    rule = facts.nearest(Stage.N1)[1].rule
    assert rule not in build_prompt(facts, "And why is that?", ROOMY).rules
    assert rule in build_prompt(facts, "And why is that?", ROOMY, [("Why not N1?", "No.")]).rules
