import pytest

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage

LAB = Scoring("lab", Hypnogram.of(["N2"] * 20))


@pytest.fixture
def scorings(workspace):
    workspace.scorings.add_imported(LAB)
    return workspace.scorings


def names(scorings):
    return [scoring.name for scoring in scorings.all]


def test_the_first_edit_makes_a_copy_and_the_original_stays(workspace, scorings):
    workspace.edit.score(Stage.W)
    original, copy = scorings.all
    assert (original.hypnogram, copy.name, copy.by_person) == (
        LAB.hypnogram,
        "lab (corrected)",
        {0},
    )
    assert not scorings.remove(original.id)
    workspace.history.return_to(0)
    assert (names(scorings), workspace.hypnogram) == (["lab"], LAB.hypnogram)


def test_each_person_has_one_copy_of_an_original(workspace, scorings):
    original = scorings.active.id
    for user in ("tech", "doctor", "tech"):
        workspace.user = user
        scorings.activate(original)
        workspace.edit.score(Stage.W)
    assert [(s.scorer, s.by_person) for s in scorings.all[1:]] == [
        ("tech", {0, 2}),
        ("doctor", {1}),
    ]


def test_importing_again_resumes_the_corrections(workspace, scorings):
    workspace.edit.score(Stage.W)
    scorings.new("Other")
    scorings.add_imported(LAB)
    assert (len(scorings.all), scorings.active.name) == (3, "lab (corrected)")


def test_a_copy_goes_its_own_way_and_names_stay_unique(workspace, scorings):
    workspace.edit.score(Stage.W)
    scorings.copy("lab")
    workspace.edit.score(Stage.R)
    assert names(scorings) == ["lab", "lab (corrected)", "lab 2"]
    assert [s.hypnogram.stages[:2] for s in scorings.all[1:]] == [("W", "N2"), ("W", "R")]


def test_undo_shows_the_scoring_that_it_changes(workspace, scorings):
    workspace.edit.score(Stage.W)
    workspace.edit.score(Stage.W)
    scorings.activate(scorings.all[0].id)
    workspace.history.undo()
    assert scorings.active.name == "lab (corrected)"


def test_a_removed_scoring_comes_back_with_undo(workspace, scorings):
    scorings.new("Mine")
    scorings.remove(scorings.active.id)
    assert names(scorings) == ["lab"]
    workspace.history.undo()
    assert scorings.active.name == "Mine"


def test_a_proposed_stage_is_the_persons_own_once_it_is_kept(workspace):
    workspace.scorings.add_proposal("Rules", LAB.hypnogram)
    assert not workspace.scorings.active.by_person
    workspace.jumps.keep_stage()
    active = workspace.scorings.active
    assert (active.by_person, active.base_kind) == ({0}, "proposed")


@pytest.mark.parametrize(
    "edit",
    [
        lambda w: w.edit.score(Stage.R),
        lambda w: w.edit.comment("look"),
        lambda w: w.edit.toggle_unsure(),
        lambda w: w.edit.set_lights_off(30),
        lambda w: w.events.add("arousal", 5, 3),
    ],
)
def test_any_edit_shows_that_it_is_no_longer_the_signed_one(workspace, scorings, edit):
    scorings.sign_off()
    edit(workspace)
    assert (scorings.active.signature.who, scorings.active.signature.intact) == ("tech", False)
    workspace.history.undo()
    assert scorings.active.signature.intact


def test_pressing_an_epochs_own_stage_or_renaming_keeps_the_sign_off(workspace, scorings):
    scorings.sign_off()
    workspace.edit.score(Stage.N2)
    assert workspace.history.undo_text == "Epoch 1: N2 kept"
    scorings.rename("Final")
    assert scorings.active.signature.intact
    scorings.copy("Copy")
    assert scorings.active.signature is None


def test_going_back_to_what_was_signed_leaves_other_scorings_alone(workspace, scorings):
    workspace.edit.score(Stage.W)
    scorings.sign_off()
    signed = scorings.active.id
    workspace.edit.score(Stage.R)
    scorings.new("Other")
    workspace.edit.score(Stage.N3)
    scorings.activate(signed)
    scorings.return_to_signed()
    assert scorings.active.signature.intact
    assert scorings.all[-1].hypnogram[2] is Stage.N3


def test_practice_hides_everything_and_changes_nothing(workspace, scorings):
    answers = []
    workspace.layers.markers.set("flags", ())
    workspace.conceal(lambda index, stage: answers.append((index, stage)))
    workspace.edit.score(Stage.R)
    assert not workspace.edit.comment("peek")
    assert not workspace.hypnogram.scored().any()
    assert (names(scorings), workspace.history.entries) == (["Practice"], ())
    assert not workspace.layers.markers
    with workspace.unconcealed():
        assert workspace.hypnogram == LAB.hypnogram
    workspace.reveal()
    assert (answers, names(scorings)) == ([(0, Stage.R)], ["lab"])
