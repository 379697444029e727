"""On simulated subjects: no MSLT data is at hand."""

from dataclasses import replace

import numpy as np
import pytest

from sleepreview.domain.progress import Progress
from sleepreview.reports.cohort.sleepiness import Study, analyse_sleepiness, log2_of
from tests.reports.pdfs import rows_of, text_of

PLANTED = {"ari": -0.67, "me_spon_a_dur_s": -1.5, "plmi": 0.0}


def planted(people, visits):
    """Age drives both arousals and the outcome, and each person has a level of their own."""
    random, subjects = np.random.default_rng(4), np.repeat(np.arange(people), visits)
    age = random.uniform(40, 80, people)[subjects]
    logs = {name: random.normal(3, 1, len(subjects)) for name in PLANTED}
    logs["ari"] += 0.05 * age
    noise = random.normal(0, 0.7, people)[subjects] + random.normal(0, 0.3, len(subjects))
    outcome = 14 + 0.1 * age + sum(PLANTED[name] * logs[name] for name in PLANTED) + noise
    return Study(outcome, {name: 2**x for name, x in logs.items()}, {"age": age}, subjects)


@pytest.mark.parametrize(("visits", "model"), [(1, "one night each"), (3, "GEE, AR(1)")])
def test_planted_coefficients_are_recovered(visits, model):
    found = analyse_sleepiness(planted(600 // visits, visits), Progress())
    assert [effect.name for effect in found.effects] == ["me_spon_a_dur_s", "ari", "plmi"]
    for effect in found.effects:
        assert effect.beta == pytest.approx(PLANTED[effect.name], abs=0.17)
        assert (effect.model, effect.subjects) == (model, 600 // visits)
        assert (effect.q_value < 0.05) == bool(PLANTED[effect.name])
    betas = {name: beta for name, (beta, _) in found.steps[-1].terms.items()}
    assert [step.change for step in found.steps[1:3]] == ["added me_spon_a_dur_s", "added ari"]
    # One search in twenty lets the idle biomarker in too.
    assert {"plmi": 0} | betas == pytest.approx(PLANTED, abs=0.12)
    assert found.steps[-1].subjects == 600 // visits
    assert found.steps[-1].adjusted_r2 > found.steps[0].adjusted_r2 + 0.5
    assert found.correlations[0, 2] < -0.6 < -0.15 < found.correlations[0, 3] < 0.15


def test_without_the_covariate_the_estimate_is_confounded():
    found = analyse_sleepiness(replace(planted(600, 1), covariates={}), Progress())
    assert {effect.name: effect.beta for effect in found.effects}["ari"] > -0.3


def test_a_night_that_is_only_repeated_adds_no_certainty():
    once, rows = planted(60, 1), np.repeat(np.arange(60), 2)
    twice = Study(once.outcome[rows], {"ari": once.biomarkers["ari"][rows]}, {}, rows)
    once = Study(once.outcome, {"ari": once.biomarkers["ari"]}, {}, once.subjects)
    [first], [second] = (analyse_sleepiness(study, Progress()).effects for study in (once, twice))
    assert second.standard_error == pytest.approx(first.standard_error, rel=0.01)


def test_what_cannot_be_fitted_is_left_out_with_its_cause():
    study = planted(30, 1)
    few = np.where(np.arange(30) < 4, study.biomarkers["ari"], np.nan)
    odd = {"bdi": np.full(30, np.nan), "plmi": np.zeros(30), "ari": few}
    found = analyse_sleepiness(replace(study, biomarkers=odd), Progress())
    assert not found.effects and not found.steps
    assert [cause.split()[1] for cause in found.left_out.values()] == ["night", "or", "needs"]
    assert log2_of(np.array([0.0, 3.0]))[0].tolist() == [0, 2]


def test_the_command_recovers_an_effect_from_scored_events(run, tmp_path):
    random, folder = np.random.default_rng(0), tmp_path / "nights"
    folder.mkdir()
    clinical = ["id,subject,visit,sex,MSLT (min)"]
    for night in range(24):
        arousals, is_male = int(random.integers(2, 30)), night // 2 % 2
        rows = [f"{60 * n + 35}\t5\tarousal" for n in range(arousals)]
        rows = ["onset\tduration\ttrial_type", "0\t30\tW", "30\t3600\tN2", *rows]
        (folder / f"n{night}.tsv").write_text("\n".join(rows), "utf-8")
        latency = 15 - 2 * np.log2(arousals) + 3 * is_male + random.normal(0, 0.05)
        clinical.append(f"n{night},p{night // 2},{2 - night % 2},{'fm'[is_male]},{latency}")
    (folder / "facts.csv").write_text("\n".join(clinical), "utf-8")
    out = tmp_path / "results"
    result = run("cohort", folder, "--clinical", folder / "facts.csv", "--out", out, "--jobs", 1)
    assert result.exit_code == 0, result.output
    effects = {row["biomarker"]: row for row in rows_of(out / "sleepiness.csv")}
    assert float(effects["ari"]["beta"]) == pytest.approx(-2, abs=0.05)
    assert (effects["ari"]["nights"], effects["ari"]["subjects"]) == ("24", "12")
    assert effects["bdi"]["left_out"] == "No night has it."
    assert "Biomarkers and MSLT (min)" in text_of(out / "cohort.pdf")
