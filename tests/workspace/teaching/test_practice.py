import csv
import io
import json
from dataclasses import replace

import pytest

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.workspace.comparing import Side
from sleepreview.workspace.teaching import exercises
from sleepreview.workspace.teaching.choosing import waves_at
from sleepreview.workspace.teaching.feedback import answer_lines
from sleepreview.workspace.teaching.practice import Plan, Round
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.teaching.results import (
    Results,
    all_students,
    by_rule,
    confusion,
    results_csv,
)


def play(reference, results, plan, seed=0, says=None):
    """Answers right, or with `says`, and gives up on the marks."""
    round_ = Round(reference, results, plan, seed)
    while task := round_.task:
        if task.kind:
            round_.mark(None)
        else:
            round_.score(says or reference.hypnogram[task.index])
        round_.advance()
    return round_


def answered(reference, index, stage):
    round_ = Round(reference, Results("Ann"), Plan(1, start=index))
    round_.score(stage)
    return "\n".join(line.text for line in answer_lines(round_, round_.outcome))


def test_a_round_has_twenty_different_epochs_and_marks_between_them(reference):
    answers = play(reference, Results("Ann"), Plan()).answers
    staged = [answer for answer in answers if answer.task == "stage"]
    assert len({answer.epoch for answer in staged}) == len(staged) == 20
    assert len({answer.reference for answer in staged}) >= 4
    assert [answer.rule for answer in answers[5::6]] == [Kind.SPINDLE, Kind.K_COMPLEX] * 2


def test_only_the_first_answer_counts_and_none_is_skipped(reference):
    round_ = Round(reference, Results("Ann"), Plan(start=20))
    round_.advance()
    round_.score(Stage.W)
    round_.score(Stage.N2)
    assert [(a.epoch, a.answer, a.right) for a in round_.answers] == [(21, "W", False)]


def test_a_missed_rule_comes_back_until_it_is_right_twice_running(reference):
    index = reference.analysis.staging.rules.index("R.continues")

    def comes_first(results):
        firsts = (Round(reference, results, Plan(), seed).task.index for seed in range(100))
        return sum(reference.rule_at(first) == "R.continues" for first in firsts)

    unprompted = comes_first(Results("Ann"))
    play(reference, Results("Ann"), Plan(1, start=index), says=Stage.N1)
    for due in (True, True, False):
        assert by_rule(Results("Ann").answers)[0].due is due
        assert (
            comes_first(Results("Ann")) > 40 if due else comes_first(Results("Ann")) == unprompted
        )
        play(reference, Results("Ann"), Plan(1, start=index))
    assert unprompted < 25


@pytest.mark.parametrize(
    ("shift_s", "length_s", "right"), [(0.2, None, True), (-10, 20, False), (100, None, False)]
)
def test_a_mark_must_fit_the_wave(reference, shift_s, length_s, right):
    round_ = Round(reference, Results("Ann"), Plan(), 0)
    while not round_.task.kind:
        round_.score(Stage.W)
        round_.advance()
    wave = max(waves_at(reference, Kind.SPINDLE, round_.task.index), key=lambda w: w.duration_s)
    onset_s, duration_s = wave.onset_s + shift_s, length_s or wave.duration_s
    round_.mark(replace(wave, onset_s=onset_s, duration_s=duration_s))
    assert round_.outcome.right is right


def test_a_wrong_answer_gets_the_votes_and_the_check_that_fails(panel):
    text = answered(panel, 42, Stage.N3)
    assert "The scorers: R ×3, N3 ×2 (60% agree)." in text
    assert "Why the rules do not give N3" in text
    assert "at least 20% needed" in text


def test_where_the_rules_side_with_the_student_it_says_so(panel):
    text = answered(panel, 17, Stage.N2)
    assert "You said N2" in text
    assert "the rules agree with you" in text
    assert "Why the rules do not give W" in text


def test_without_a_scoring_in_five_stages_the_rules_are_the_reference(reference):
    coarse = Side("watch", "watch", Hypnogram((Stage.SLEEP,) * len(reference.staged)), "watch")
    alone = Reference(reference.analysis, [coarse])
    assert alone.hypnogram == reference.staged
    assert "Reference: the rules" in answered(alone, 17, Stage.N2)


def test_results_last_and_two_windows_lose_nothing(reference):
    one, other = Results("Ann Ng"), Results("ann  ng")
    play(reference, one, Plan(3, start=0), says=Stage.N1)
    play(reference, other, Plan(2, start=0))
    play(reference, Results("=Bo"), Plan(1, start=0))
    row = confusion(Results("Ann Ng").answers).confusion[Stage.W]
    assert [row[stage] for stage in AASM_STAGES] == [2, 3, 0, 0, 0]
    rows = list(csv.DictReader(io.StringIO(results_csv(all_students()[0].items())[1:])))
    assert [(r["student"], r["right"]) for r in rows[-2:]] == [("ann ng", "1"), ("'=Bo", "1")]


@pytest.mark.parametrize(
    ("text", "said"), [(json.dumps({"version": 2, "more": 1}), "newer"), ('{"vers', "damaged")]
)
def test_unreadable_results_are_left_untouched_and_practice_goes_on(reference, text, said):
    path = Results("Ann").path
    path.parent.mkdir(parents=True)
    path.write_text(text, "utf-8")
    results = play(reference, Results("Ann"), Plan(2)).results
    assert (path.read_text("utf-8"), len(results.answers)) == (text, 2)
    assert said in results.problem
    assert said in all_students()[1][0]


def test_an_exercise_keeps_its_order_answers_and_notes(reference, panel, tmp_path):
    path = tmp_path / "e.toml"
    indices = exercises.parse_epochs("43; 17 – 18, 43", 105)
    exercises.save_exercise(exercises.new_exercise(panel, indices, 'Week "1"'), path)
    path.write_text(
        path.read_text("utf-8").replace('note = ""', 'note = "Watch the chin."', 1), "utf-8"
    )
    exercise = exercises.load_exercise(path)
    assert exercises.epochs_text(exercise.indices) == "43, 17-18"
    assert exercise.note_at(42) == "Watch the chin."
    students = Reference(reference.analysis, set_stages=exercise.stages)
    answers = play(students, Results("Ann"), Plan(exercise=exercise)).answers
    assert [(a.epoch, a.reference) for a in answers] == [(43, "R"), (17, "W"), (18, "W")]
    with pytest.raises(InputError, match="another recording"):
        exercise.check(replace(reference.analysis.recording, fingerprint="other"), path)


@pytest.mark.parametrize("text", ["", "0", "106", "9-3", "3.5", "abc", "-2"])
def test_epochs_that_the_night_lacks_are_refused(text):
    with pytest.raises(InputError, match="from 1 to 105"):
        exercises.parse_epochs(text, 105)
