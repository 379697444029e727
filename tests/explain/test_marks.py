"""On a trace written out here, so that its numbers do not move with the rules."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sleepreview.analysis.epoch_facts import epoch_facts
from sleepreview.domain.events import Event, Events
from sleepreview.domain.stage import Stage
from sleepreview.domain.trace import Check, Origin, Step, Trace, WhatIf
from sleepreview.explain.answer_html import answer_html
from sleepreview.explain.answering import Enquiry, built_in_turn
from sleepreview.explain.facts import EpochFacts
from sleepreview.explain.marks import marked_text
from sleepreview.explain.server import Server
from sleepreview.explain.turn import MarkKind

SPINDLE = Event("spindle", 1234.5, 1, id="drawn-1:spindle@1234.5")


@pytest.fixture(scope="module")
def enquiry():
    def step(rule, met, text, *events):
        return Step(
            Stage(rule.split(".")[0]), rule, met, Origin.MANUAL, (Check(met, text, events),)
        )

    steps = (
        step("W.alpha", False, "alpha rhythm 1.2 s = 4%, more than 50% needed"),
        step("N3.slow-waves", False, "slow waves 4.4 s = 15%, at least 20% needed"),
        step("N2.start", True, "spindles in the first half: 2, 1 needed", SPINDLE.id),
    )
    facts = EpochFacts(
        Trace(41, Stage.N2, "N2.start", steps, 0.83),
        None,
        {40: Stage.N1, 42: Stage.N3},
        Events([SPINDLE]),
        lambda stage: (),
        lambda stage: WhatIf(
            41, stage, stage is Stage.N3, "1.6 s more of slow waves.", "N3.slow-waves"
        ),
        scored=Stage.N1,
    )
    return Enquiry.of("Is it 99% sure?", facts, Server("", "small"))


def doubted(enquiry, reply):
    return [reply[mark.start : mark.stop] for mark in enquiry.turn(reply).objections]


@pytest.mark.parametrize(
    "reply",
    [
        "Epoch 42 is N2, by N2.start: there are two spindles, and 1 is needed.",
        "Slow waves fill 4.4 seconds, or 15 percent, short of 20% (0.2) of a 30-second epoch.",
        "Slow waves fill about 4 s. The confidence is 83%.",
        "It is not N3. It would be N3 by N3.slow-waves with 1.6 s more of slow waves.",
        "It was not scored as wake, since W.alpha is not met.",
        "The epoch before it was scored N1, and epoch 43 is N3.",
        "You scored it N1, but the final stage is **stage 2**.",
        "1. Alpha fills 4%.\n2. A spindle begins at 1234.5 s, 4.5 s into the epoch.",
        "An epoch is scored N3 when slow waves fill 20%.",
        "Wake is ruled out by W.alpha.",
        "Sleep that meets no rule of another stage is N1.",
        "The rule `N2.start` holds. It is scored N2 rather than scored N3.",
    ],
)
def test_what_the_trace_backs_is_left_alone(enquiry, reply):
    assert doubted(enquiry, reply) == []


@pytest.mark.parametrize(
    ("reply", "wrong"),
    [
        ("Slow waves fill 37% of it.", ["37%"]),
        ("Slow waves fill 50% of it.", ["50%"]),
        ("Slow waves last 20 s.", ["20 s"]),
        ("Slow waves fill 15.4%.", ["15.4%"]),
        ("There are five spindles of 12–14 Hz.", ["five", "12", "14 Hz"]),
        ("There are 4 spindles.", ["4"]),
        ("Yes, 99% sure.", ["99%"]),
        ("See N2.made-up and R.definite.", ["N2.made-up", "R.definite"]),
        ("By rule N9.invented, it is so.", ["N9.invented"]),
        ("AASM rule IV.G.2 says so.", ["IV.G.2"]),
        ("N3.slow-waves was met, and N2.start failed.", ["N3.slow-waves", "N2.start"]),
        ("This epoch is N3, by N3.slow-waves.", ["N3", "N3.slow-waves"]),
        ("Look at spindle@77.7.", ["spindle@77.7"]),
        ("**Final stage:** REM", ["REM"]),
        ("So it's clearly stage 3.", ["3"]),
        ("The epoch should be scored as wake.", ["wake"]),
        ("I would score this epoch as N3.", ["N3"]),
        ("Because alpha is absent after the spindle, this epoch is N1.", ["N1"]),
        ("Epoch 43 is W.", ["W"]),
        ("The previous epoch was N3.", ["N3"]),
        ("Stage: N3", ["N3"]),
        ("N3 is the final stage.", ["N3"]),
        ("I have changed the stage to N3.", ["N3"]),
    ],
)
def test_what_it_does_not_back_is_marked(enquiry, reply, wrong):
    assert doubted(enquiry, reply) == wrong


def test_ids_become_links(enquiry):
    marks = enquiry.turn("`N2.start` rests on spindle@1234.5.").marks
    expected = [(MarkKind.RULE, "N2.start"), (MarkKind.EVENT, SPINDLE.id)]
    assert [(mark.kind, mark.about) for mark in marks] == expected


def test_a_true_account_of_any_epoch_is_left_alone(analysis):
    for index in range(0, 60, 12):
        facts = epoch_facts(analysis, index)
        facts = replace(facts, trace=replace(facts.trace, notes=()))
        enquiry = Enquiry.of("why not N1?", facts, Server("", "small", 32_000))
        for question in ("why?", "why not N1?", "what would change it?"):
            assert doubted(enquiry, built_in_turn(question, facts).answer) == []


def test_in_a_terminal(enquiry):
    turn = enquiry.turn("<think>3 or 7?</think>\n\x1bIt is R.")
    expected = "It is R [unsupported: the trace has N2 for epoch 42]."
    assert marked_text(turn.answer, turn.marks) == expected


def html_of(enquiry, reply):
    turn = enquiry.turn(reply)
    return answer_html(turn.answer, turn.marks, "mark/", markdown=True)


def test_marks_survive_markdown(enquiry):
    html = html_of(enquiry, "# So\n- **37%** by `N2.start`")
    assert '<strong><a class="unsupported" href="mark/0">37%<sup>?</sup></a></strong>' in html
    assert '<code><a class="rule" href="mark/1">N2.start</a></code>' in html


RISKY = [
    "![a](file:///a.png)",
    "[a](file:///a)",
    "<file:///a>",
    '<img src="a.png">',
    "<script>a</script>",
    "[a]: file:///a\n",
    "&#xE000;",
    "\ue000\ue002a\ue001",
    '\n```"><img 37%\n',
    "\n|a|b|\n|-|:-:|\n|",
    "**",
    "`",
    "\n",
    " 37% ",
    " N2.start ",
]


@given(st.lists(st.sampled_from(RISKY), max_size=12).map("".join))
def test_a_reply_makes_no_markup_of_its_own(enquiry, reply):
    plain = r"/?(p|b|em|strong|code|pre|br /|ul|ol|li|sup|table|thead|tbody|tr|a|t[hd])"
    ours = rf'{plain}|t[hd] style="text-align:\w+"|a class="\w+" href="mark/\d+"'
    for tag in re.findall(r"<([^>]*)>", html_of(enquiry, reply)):
        assert re.fullmatch(ours, tag)


def test_a_built_in_answer_is_plain_text():
    html = answer_html("Note: on <b>*C4*</b>", (), "mark/", markdown=False)
    assert "&lt;b&gt;*C4*&lt;/b&gt;" in html
