import csv
import json
from datetime import datetime

import pytest

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.formats.scoring import read_scoring, write_scoring


@pytest.fixture
def saved(tmp_path):
    def save(name, stages, start=None):
        write_scoring(Scoring(name, Hypnogram.of(stages.split()), start=start), tmp_path / name)
        return tmp_path / name

    return save


@pytest.fixture
def panel(saved):
    return [
        saved("a.csv", "W N1 N2 N2 R W"),
        saved("b.csv", "W N1 N2 N3 R W"),
        saved("c.csv", "W N2 N2 N3 R W"),
        saved("d.csv", "W N1 N2 N3 N1 W"),
    ]


def test_a_is_compared_with_the_majority_of_the_others(run, panel):
    result = json.loads(run("compare", *panel, "--json").stdout)
    assert (result["epochs"], result["accuracy"]) == (6, pytest.approx(5 / 6))
    assert result["kappa"] == pytest.approx(22 / 28)
    assert result["confusion"]["N3"] == {"W": 0, "N1": 0, "N2": 1, "N3": 0, "R": 0}
    assert result["recall"] == {"W": 1, "N1": 1, "N2": 1, "N3": 0, "R": 1}
    assert result["differing_epochs"] == [4]
    assert result["statistics"]["n3_min"] == {"scored": 0, "reference": 0.5, "difference": -0.5}
    assert [s["accuracy"] for s in result["scorers"]] == pytest.approx([5 / 6, 1, 5 / 6, 5 / 6])


def test_the_text_states_the_period_and_the_tie_rule(run, panel):
    text = run("compare", *panel, "--crop").stdout
    assert "a.csv against the majority of 3 scorings, epochs 2 to 5\n75.0% agree" in text
    assert "A tie goes to" in text
    assert "tie" not in run("compare", *panel[:2]).stdout


def test_the_saved_vote_is_a_scoring_and_the_plot_a_picture(run, panel, saved, tmp_path):
    vote, plot = tmp_path / "vote.csv", tmp_path / "plot.png"
    formula = saved("$x^$.csv", "W N1 N2 N2 R W")
    assert run("compare", formula, *panel[1:], "--majority", vote, "--plot", plot).exit_code == 0
    assert " ".join(read_scoring(vote).hypnogram) == "W N1 N2 N3 R W"
    row = list(csv.DictReader(vote.read_text("utf-8").splitlines()))[1]
    assert (row["agreement_ratio"], row["votes_N1"], row["votes_N2"]) == ("0.6667", "2", "1")
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_scorings_that_start_apart_are_aligned_by_the_clock(run, saved):
    early = saved("early.edf", "W W N1 N2 N3 R", datetime(2020, 1, 1, 23, 59))
    late = saved("late.edf", "N1 N2 N3 R", datetime(2020, 1, 2, 0, 0))
    for pair in ((early, late), (late, early)):
        done = run("compare", *pair, "--json")
        assert [json.loads(done.stdout)[key] for key in ("epochs", "accuracy")] == [4, 1]
        assert "late.edf: It starts 60 s after" in done.stderr


def test_clocks_of_different_days_and_uneven_lengths_are_told(run, saved):
    first = saved("first.edf", "W N1 N2 N3 R", datetime(2020, 1, 1, 23))
    second = saved("second.edf", "W N1 N2", datetime(2021, 1, 1, 23))
    done = run("compare", first, second, "--json")
    assert json.loads(done.stdout)["accuracy"] == 1
    assert "paired by number" in done.stderr
    assert "second.edf: It ends at epoch 3" in done.stderr


def test_bad_input_is_refused_and_nothing_is_written(run, panel, saved, tmp_path):
    a, b, *_ = panel
    awake, before = saved("awake.csv", "W W W W W W"), b.read_bytes()
    for arguments, cause in (
        ([a, tmp_path / "none.csv"], "none.csv"),
        ([a, b, "--majority", b], "is also an input"),
        ([a, b, "--plot", tmp_path / "out.doc"], ".png"),
        ([a, awake, "--crop", "--majority", tmp_path / "out.csv"], "no scored epoch in common"),
    ):
        done = run("compare", *arguments)
        assert (done.exit_code, done.stdout) == (2, "")
        assert cause in done.stderr
    assert b.read_bytes() == before
    assert not list(tmp_path.glob("*out*"))


def test_twelve_scorers_of_one_night(run, real_data):
    files = sorted((real_data / "scorers" / "psg-ipa").glob("*.edf"))
    result = json.loads(run("compare", *files, "--crop", "--json").stdout)
    kappas = sorted(round(scorer["kappa"], 2) for scorer in result["scorers"])
    assert (result["epochs"], len(kappas), kappas[0], kappas[-1]) == (895, 12, 0.54, 0.88)
