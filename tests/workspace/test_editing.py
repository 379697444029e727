import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.review.history_table import history_csv
from sleepreview.workspace.workspace import Workspace


def stages(workspace):
    return " ".join(workspace.hypnogram).rstrip("? ")


def test_a_key_scores_and_moves_on_and_undo_goes_back_there(workspace):
    workspace.cursor.go_to(2)
    workspace.edit.score(Stage.N2)
    assert (stages(workspace), workspace.cursor.index) == ("? ? N2", 3)
    assert workspace.history.undo_text == "Epoch 3: unscored → N2"
    workspace.history.undo()
    assert (stages(workspace), workspace.cursor.index) == ("", 2)
    assert not workspace.history.undo()


def test_a_range_is_one_step(workspace):
    workspace.cursor.select(3, 1)
    workspace.edit.score(Stage.R)
    assert (stages(workspace), workspace.cursor.index) == ("? R R R", 4)
    assert [entry.text for entry in workspace.history.entries] == ["Epochs 2–4: unscored → R"]


def test_an_epoch_outside_the_night_is_refused(workspace):
    with pytest.raises(IndexError):
        workspace.edit.set_stages({20: Stage.W})
    assert not workspace.history.entries


def test_a_new_edit_ends_redo_but_the_log_keeps_everything(workspace):
    workspace.edit.score(Stage.W)
    workspace.edit.score(Stage.N1)
    workspace.history.undo()
    workspace.edit.score(Stage.R)
    assert not workspace.history.can_redo
    assert [e.action for e in workspace.history.entries] == ["edit", "edit", "undo", "edit"]


def test_lights_bound_the_statistics_and_keep_their_order(workspace):
    refusals = []
    workspace.refused.connect(refusals.append)
    workspace.edit.set_stages(dict.fromkeys(range(20), Stage.N2))
    assert workspace.edit.set_lights_off(60)
    assert not workspace.edit.set_lights_on(30)
    assert refusals == ["Lights off must come before lights on."]
    assert workspace.statistics.tst_min == 9


def test_a_group_is_shown_and_undone_as_one(workspace):
    seen = []
    workspace.scorings.changed.connect(lambda: seen.append(stages(workspace)))
    with workspace.history.group("Both"):
        workspace.edit.set_stages({0: Stage.W})
        workspace.edit.set_stages({1: Stage.N1})
        workspace.values.put("queue", "1", True, text="Reviewed")
    workspace.history.undo()
    assert (seen, workspace.values.all("queue")) == (["W N1", ""], {})


def test_a_group_that_fails_leaves_nothing(workspace):
    workspace.edit.score(Stage.W)
    with pytest.raises(ZeroDivisionError), workspace.history.group("Half"):
        workspace.edit.set_stages({0: Stage.R})
        workspace.edit.comment(str(1 / 0))
    assert (stages(workspace), len(workspace.history.entries)) == ("W", 1)


def test_undo_passes_over_a_value_that_is_not_undoable(workspace):
    workspace.edit.score(Stage.W)
    workspace.values.put("chat", "log", ["why?"], text="Asked", undoable=False)
    workspace.history.undo()
    workspace.values.get("chat", "log").append("not stored")
    assert (stages(workspace), workspace.values.get("chat", "log")) == ("", ["why?"])


def test_the_history_table_has_before_and_after_and_no_formulas(workspace):
    workspace.edit.set_stages({4: Stage.N1})
    workspace.edit.set_stages({4: Stage.R})
    workspace.edit.comment("=1+1", 4)
    workspace.events.add("k_complex", 31.0, 1.5, "C4")
    workspace.history.undo()
    rows = list(csv.DictReader(io.StringIO(history_csv(workspace.history.entries))))
    assert [tuple(r[k] for k in ("action", "epoch", "before", "after")) for r in rows[-4:]] == [
        ("edit", "5", "N1", "R"),
        ("edit", "5", "", "'=1+1"),
        ("edit", "2", "", "K-complex at 31 s for 1.5 s on C4"),
        ("undo", "2", "K-complex at 31 s for 1.5 s on C4", ""),
    ]
    assert {(row["who"], row["scoring"]) for row in rows} == {("tech", "Scored by tech")}


_STEPS = st.one_of(
    st.builds(
        lambda index, stage: lambda w: w.edit.set_stages({index: stage}),
        st.integers(0, 2),
        st.sampled_from(AASM_STAGES),
    ),
    st.sampled_from(
        [
            lambda w: w.history.undo(),
            lambda w: w.history.redo(),
            lambda w: w.history.return_to(len(w.history.entries) // 2),
            lambda w: w.scorings.copy("Copy"),
            lambda w: w.scorings.new("New"),
            lambda w: w.scorings.add_proposal("Rules", w.hypnogram),
            lambda w: w.scorings.remove(w.scorings.active.id),
            lambda w: w.scorings.sign_off(),
            lambda w: w.scorings.return_to_signed(),
            lambda w: w.edit.toggle_unsure(),
            lambda w: w.events.add("arousal", 5.0, 3.0),
        ]
    ),
)


@given(steps=st.lists(_STEPS, min_size=5, max_size=20))
def test_every_point_of_any_history_can_be_returned_to(workspace, steps):
    workspace = Workspace(workspace.recording)

    def state():
        scorings = workspace.scorings.all
        return [(s.id, s.name, s.hypnogram, s.unsure, s.events, s.signature) for s in scorings]

    states = {0: state()}
    for step in steps:
        step(workspace)
        states[len(workspace.history.entries)] = state()
    for number, then in states.items():
        workspace.history.return_to(number)
        assert state() == then
    assert history_csv(workspace.history.entries).count("\n") > len(workspace.history.entries)
