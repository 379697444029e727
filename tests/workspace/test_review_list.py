import numpy as np
import pytest

from sleepreview.checks.conditions import load_conditions
from sleepreview.checks.sequence import allowed_by
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.formats.edf_writer import write_recording
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.workspace import Workspace
from tests.checks.nights import hypnogram_of

TRUTH = hypnogram_of("W*10 N1*5 N2*20 N3*15 N2*10 R*20")
ERRORS = {4: Stage.N3, 22: Stage.R, 23: Stage.R, 24: Stage.R, 70: Stage.N2}


def opinion_of(hypnogram):
    return Opinion("yasa", AASM_STAGES, np.where(allowed_by(hypnogram), 0.996, 0.001))


@pytest.fixture
def open_night(tmp_path):
    """Opens the same night each time, and ranks at once whenever it is asked to."""
    eeg = Channel.of("C4-M1", np.sin(np.arange(30 * len(TRUTH))), rate_hz=1, role=Role.EEG_CENTRAL)
    write_recording(Recording(tmp_path, 30.0 * len(TRUTH), (eeg,)), tmp_path / "night.edf")
    opened = []

    def open_night():
        if opened:
            opened.pop().close()
        opened.append(workspace := Workspace.open(tmp_path / "night.edf", user="tech"))
        workspace.scorings.add_imported(Scoring("theirs", TRUTH.with_stages(ERRORS)))
        checks = checks_of(workspace)
        checks.set_yasa(opinion_of(TRUTH))
        return workspace, ranked(checks)

    yield open_night
    opened.pop().close()


def ranked(checks):
    checks.set_queue(checks.ranking()())
    return checks


def test_enter_takes_each_suggestion_and_no_entry_moves(open_night):
    workspace, checks = open_night()
    order = list(checks.list.entries)
    assert set(order[:5]) == set(ERRORS) and range(22, 25) in checks.list.groups()
    workspace.jumps.next()
    for index in order[:5]:
        assert workspace.cursor.index == index
        workspace.jumps.take_suggestion()
        assert list(ranked(checks).list.entries) == order
    assert workspace.hypnogram == TRUTH
    assert checks.list.progress_text == f"5 of {len(order)} reviewed"


def test_keeping_and_a_stage_key_count_and_undo_takes_them_back(open_night):
    workspace, checks = open_night()
    checks.list.visit(4)
    workspace.jumps.keep_stage()
    workspace.edit.set_stages({22: Stage.R})
    workspace.edit.set_stages({70: Stage.N1})
    assert ranked(checks).list.reviewed == {4, 22, 70}
    for _ in range(3):
        workspace.history.undo()
    assert not checks.list.reviewed


def test_the_list_and_its_progress_are_there_the_next_day(open_night):
    workspace, checks = open_night()
    order = list(checks.list.entries)
    workspace.edit.set_stages({order[0]: TRUTH[order[0]]})
    checks.list.visit(order[1])
    workspace.jumps.keep_stage()
    ranked(checks)
    workspace, checks = open_night()
    assert (list(checks.list.entries), checks.list.reviewed) == (order, set(order[:2]))
    workspace.cursor.go_to(0)
    workspace.jumps.next()
    assert workspace.cursor.index == order[2]


def test_new_evidence_reorders_a_list_only_until_it_is_used(open_night):
    workspace, checks = open_night()
    checks.set_yasa(opinion_of(TRUTH.with_stages(ERRORS)))
    before = list(ranked(checks).list.entries)
    assert 23 not in before
    workspace.jumps.next()
    checks.set_yasa(opinion_of(TRUTH))
    after = list(ranked(checks).list.entries)
    assert after[: len(before)] == before and 23 in after and checks.list.can_be_better
    checks.list.sort_again()
    assert set(list(checks.list.entries)[:5]) == set(ERRORS) and not checks.list.can_be_better


def test_the_suggestion_on_screen_does_not_change(open_night):
    workspace, checks = open_night()
    checks.list.visit(70)
    for name in ("Kim", "Lee"):
        theirs = Scoring(name, TRUTH.with_stages({70: Stage.W}))
        workspace.scorings.add_imported(theirs, activate=False)
    checks.set_yasa(opinion_of(TRUTH.with_stages({70: Stage.W})))
    assert (ranked(checks).queue.rival(70), workspace.jumps.suggestion) == ("W", "R")


def test_paging_for_context_keeps_the_place_and_skipped_entries_come_round(open_night):
    workspace, checks = open_night()
    order = list(checks.list.entries)
    checks.list.visit(order[0])
    while workspace.cursor.index != order[-1]:
        workspace.cursor.step(1 if order[-1] > order[0] else -1)
    workspace.jumps.next()
    assert workspace.cursor.index == order[1]
    workspace.jumps.previous()
    assert workspace.cursor.index == order[0]
    checks.list.visit(order[-1])
    workspace.jumps.keep_stage()
    assert workspace.cursor.index == order[0]


def test_a_group_is_taken_in_one_step(open_night):
    workspace, checks = open_night()
    checks.list.visit(23)
    checks.list.settle_group(take=True)
    assert workspace.hypnogram.stages[22:25] == (Stage.N2,) * 3
    assert workspace.cursor.index not in checks.list.reviewed
    workspace.history.undo()
    assert (workspace.hypnogram[23], checks.list.reviewed) == ("R", set())


def test_a_slip_of_the_hand_joins_the_end(open_night):
    workspace, checks = open_night()
    workspace.jumps.next()
    workspace.edit.set_stages({42: Stage.W})
    assert list(ranked(checks).list.entries)[-1] == 42 and 42 not in checks.list.reviewed


def test_another_scorer_counts_but_the_original_of_a_correction_does_not(open_night):
    workspace, checks = open_night()
    workspace.edit.set_stages({4: Stage.W})
    workspace.scorings.add_imported(Scoring("Kim", TRUTH), activate=False)
    queue = ranked(checks).queue
    assert queue.entry(4).reasons == ("Nothing speaks against it.",)
    assert "Kim has R." in queue.entry(70).reasons


def test_an_opinion_counts_unless_its_model_is_a_weak_one(open_night):
    workspace, checks = open_night()
    dissenting = opinion_of(TRUTH.with_stages({42: Stage.W}))
    before = checks.queue.priority[42]
    workspace.layers.opinions.set("wearable/images", dissenting)
    assert ranked(checks).queue.priority[42] == before
    workspace.layers.opinions.set("wake", dissenting)
    assert ranked(checks).queue.priority[42] != before
    assert checks.queue.entry(42).reasons == ("“yasa” gives W (100%).",)


def with_movement(checks):
    movement = np.where(TRUTH.mask(Stage.W), 10.0 + np.arange(len(TRUTH)), 0)
    checks.set_signals({"AC": movement}, load_conditions())
    return checks


def test_flags_follow_edits_and_a_dismissal_lasts(open_night):
    workspace, checks = open_night()
    assert [flag.index for flag in with_movement(checks).flags] == [4]
    workspace.edit.set_stages({4: Stage.W, 8: Stage.N3})
    assert workspace.layers.markers_at(8) and not workspace.layers.markers_at(4)
    checks.dismiss(checks.flags_at(8), "bed partner")
    assert not workspace.layers.markers_at(8)
    workspace, checks = open_night()
    [(flag, note)] = with_movement(checks).dismissed.items()
    assert (checks.flags, note) == ((), "bed partner")
    checks.reopen(flag)
    assert checks.flags == (flag,)


def test_practice_hides_everything(open_night):
    workspace, checks = open_night()
    order = list(with_movement(checks).list.entries)
    workspace.conceal(lambda *_: None)
    assert not any((checks.queue, checks.flags, checks.verdicts, checks.list.entries))
    workspace.reveal()
    assert list(checks.list.entries) == order and workspace.layers.markers_at(4)
