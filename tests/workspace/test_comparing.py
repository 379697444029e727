from types import SimpleNamespace

import pytest

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.workspace.comparing import METHOD, Comparing
from sleepreview.workspace.workspace import Workspace


def stages(text):
    return Hypnogram.of(text.split())


@pytest.fixture
def comparing(tmp_path, monkeypatch):
    def make(method=None, **scorings):
        if method:
            staging = SimpleNamespace(hypnogram=stages(method))
            monkeypatch.setattr(Workspace, "analysis", SimpleNamespace(method="m", staging=staging))
        workspace = Workspace(Recording(tmp_path / "night.edf", 90, ()), user="tech")
        for name, text in scorings.items():
            workspace.scorings.add_imported(Scoring(name, stages(text)))
        return workspace, Comparing(workspace, {"m": "The rules"})

    return make


def names(pairing):
    return pairing.scored.name, [side.name for side in pairing.references]


def test_one_hypnogram_is_nothing_to_compare(comparing):
    assert comparing(a="W N1 N2")[1].pairing is None
    assert comparing(method="W N1 N2")[1].differences() == []


def test_a_lone_scoring_is_compared_with_the_method_even_once_corrected(comparing):
    workspace, model = comparing(method="W N1 N2", a="W W N2")
    assert (model.differences(), model.suggestion(1)) == ([1], "N1")
    workspace.edit.set_stages({1: Stage.N1})
    assert names(model.pairing) == ("a (corrected)", ["The rules"])
    assert model.differences() == []


def test_programs_do_not_vote_and_a_corrected_scoring_votes_once(comparing):
    workspace, model = comparing(method="R R R", a="W N1 N2", b="W N2 N2", c="W W W")
    workspace.edit.set_stages({2: Stage.N2})
    assert names(model.pairing) == ("c (corrected)", ["a", "b"])
    workspace.scorings.add_proposal("From the rules", stages("R R R"))
    model.choose_scored(METHOD)
    assert names(model.pairing) == ("The rules", ["a", "b", "c (corrected)"])


def test_a_chosen_scoring_that_is_removed_falls_back(comparing):
    workspace, model = comparing(a="W N1 N2", b="W N2 N2", c="W W W")
    model.reference_id = workspace.scorings.all[0].id
    assert names(model.pairing) == ("c", ["a"])
    workspace.scorings.remove(model.reference_id)
    assert names(model.pairing) == ("c", ["b"])


def test_long_names_lose_the_start_that_they_share(comparing):
    _, model = comparing(SN1_SleepStages_scorer1="W W W", SN1_SleepStages_scorer12="W W R")
    assert names(model.pairing) == ("…scorer12", ["…scorer1"])
