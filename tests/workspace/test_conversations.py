from dataclasses import replace

import numpy as np
import pytest

from sleepreview.analysis.pipeline import analyse
from sleepreview.domain.stage import Stage
from sleepreview.explain.answering import Enquiry, built_in_turn
from sleepreview.explain.server import Server
from sleepreview.explain.turn import Mark, MarkKind, Turn
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.conversations import NAMESPACE, Conversations, facts_of
from sleepreview.workspace.workspace import Workspace

NAME = "Zebedee"
TURN = Turn("Why?", "It is R.", "abc", (Mark(6, 7, MarkKind.UNSUPPORTED, "no"),), "small", "url")


@pytest.fixture
def night(simulated_night):
    return Workspace(simulated_night.recording, user=NAME)


def test_turns_keep_their_order_and_their_epoch(night):
    chat = Conversations(night)
    turns = [replace(TURN, question=str(number)) for number in range(12)]
    for turn in turns:
        chat.add(0, turn)
    chat.add(10, TURN)
    assert (chat.turns(0), chat.turns(10)) == (turns, [TURN])
    chat.clear(0)
    assert (chat.turns(0), chat.turns(10)) == ([], [TURN])


def test_a_newer_versions_turn_is_left_alone(night):
    chat, newer = Conversations(night), {"version": 99, "question": "Why?"}
    night.values.put(NAMESPACE, "1/1", newer, text="", undoable=False)
    chat.add(0, TURN)
    assert (chat.turns(0), chat.unreadable(0)) == ([TURN], 1)
    chat.clear(0)
    assert night.values.all(NAMESPACE) == {"1/1": newer}


def test_names_in_the_review_are_shown_but_never_sent(night, simulated_night):
    truth = simulated_night.truth
    index = list(truth.hypnogram).index(Stage.N3) + 1
    other = truth.hypnogram.with_stages({index: Stage.W})
    night.set_analysis(analyse(night.recording, use_cache=False))
    night.scorings.add_imported(replace(truth, name=NAME, hypnogram=other))
    night.scorings.add_imported(replace(truth, name="Mine"))
    night.scorings.activate(night.scorings.all[-1].id)
    night.cursor.go_to(index)
    night.edit.comment(NAME, index)
    night.edit.toggle_unsure()
    checks = checks_of(night)
    movement = np.where(truth.hypnogram.mask(Stage.W), 50.0, 1.0) + np.arange(60) / 100
    movement[index] = 500
    checks.set_signals({"AC": movement}, checks.conditions)
    checks.set_queue(checks.ranking()())
    [flag, *_] = checks.flags_at(index)

    def prompt():
        return Enquiry.of("Why?", facts_of(night, index)(), Server("", "", 32_000)).prompt.text

    answer = built_in_turn("why is it flagged?", facts_of(night, index)()).answer
    assert flag.text in answer and f"{NAME} has W" in answer
    assert flag.text in prompt() and "Other scorings have W" in prompt()
    assert NAME not in prompt()
    signals = checks.conditions.signals
    renamed = {**signals, "AC": signals["AC"].model_copy(update={"title": NAME})}
    checks.set_signals({"AC": movement}, checks.conditions.model_copy(update={"signals": renamed}))
    assert NAME in checks.flags_at(index)[0].text and NAME not in prompt()
    checks.dismiss(checks.flags_at(index), NAME)
    assert NAME not in prompt()
