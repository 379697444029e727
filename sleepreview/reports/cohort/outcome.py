"""Which clinical columns the sleepiness analysis uses, and its data from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.errors import InputError
from sleepreview.measures.index_names import BIOMARKERS
from sleepreview.reports.cohort.clinical import SUBJECT_NAMES, Clinical, Column
from sleepreview.reports.cohort.night_result import NightResult
from sleepreview.reports.cohort.sleepiness import Study, log2_of

USUAL_OUTCOMES = ("mslt", "msl", "mslt latency", "mslt min", "msl min", "mean sleep latency")

_USUAL_COVARIATES = (("age",), ("sex", "gender"), ("bmi",))
_WASO = "waso_h"
_MOST_LEVELS = 12


@dataclass(frozen=True)
class Model:
    """Names of columns. A covariate may also be a biomarker's name."""

    outcome: str
    covariates: tuple[str, ...]
    subject: str = ""


def choose_model(
    clinical: Clinical, outcome: str = "", adjust: Sequence[str] | None = None, subject: str = ""
) -> Model | None:
    """None without an outcome. What is not named is looked for under its usual names."""
    column = clinical.require(outcome) if outcome else clinical.find(*USUAL_OUTCOMES)
    if column is None:
        return None
    if column.numbers is None:
        remedy = "An outcome is a number for each night."
        raise column.problem or InputError(clinical.path, f"{column.name!r} is not numbers", remedy)
    if adjust is None:
        usual = (clinical.find(*names) for names in _USUAL_COVARIATES)
        adjust = [*(found.name for found in usual if found and found is not column), _WASO]
    names = [name if name in BIOMARKERS else _covariate(clinical, name).name for name in adjust]
    if column.name in names:
        raise InputError(clinical.path, f"{column.name!r} is the outcome", "Do not adjust for it.")
    who = clinical.require(subject) if subject else clinical.find(*SUBJECT_NAMES)
    return Model(column.name, tuple(names), who.name if who else "")


def _covariate(clinical: Clinical, name: str) -> Column:
    column = clinical.require(name)
    if column.numbers is None and (column.problem or len(column.levels) > _MOST_LEVELS):
        cause = f"{column.name!r} has too many different words to adjust for"
        raise column.problem or InputError(clinical.path, cause, "Choose others with --adjust.")
    return column


def study_of(model: Model, clinical: Clinical, results: Sequence[NightResult]) -> Study:
    """`clinical` has a row for each result. A column named for a biomarker takes its place."""
    biomarkers = {name: _biomarker(name, clinical, results) for name in BIOMARKERS}
    outcome = _numbers(clinical.require(model.outcome))
    covariates = {
        name: log2_of(biomarkers[name])[0] if name in biomarkers else _terms(clinical.require(name))
        for name in model.covariates
    }
    subjects, order = _subjects(model, clinical), np.arange(len(results))
    if visit := clinical.find("visit", "visit number"):
        order = np.argsort(visit.texts if visit.numbers is None else visit.numbers, kind="stable")
    order = order[np.argsort(subjects[order], kind="stable")]
    return Study(
        outcome[order],
        {name: values[order] for name, values in biomarkers.items()},
        {name: values[order] for name, values in covariates.items() if np.isfinite(values).any()},
        subjects[order],
    )


def _biomarker(name: str, clinical: Clinical, results: Sequence[NightResult]) -> Floats:
    # WASO and TST alone could as well be in minutes, or what the person reported.
    names = (name,) if BIOMARKERS[name].unit == "h" else (name, BIOMARKERS[name].short)
    if column := clinical.find(*names):
        if column.problem:
            raise column.problem
        return _numbers(column)
    return np.array([result.measures.get(name) for result in results], float)


def _numbers(column: Column) -> Floats:
    return np.full(len(column.texts), np.nan) if column.numbers is None else column.numbers


def _terms(column: Column) -> Floats:
    """A number as it is, and words as a column of 0 and 1 for each."""
    if column.numbers is not None or not column.levels:
        return _numbers(column)
    texts = np.array(column.texts)[:, None]
    return np.where(texts == "", np.nan, texts == np.array(column.levels))


def _subjects(model: Model, clinical: Clinical) -> Ints:
    """A night whose subject is not given is a subject of its own."""
    names = clinical.require(model.subject).texts if model.subject else [""] * len(clinical.ids)
    numbers: dict[str | int, int] = {}
    return np.array(
        [numbers.setdefault(name or row, len(numbers)) for row, name in enumerate(names)]
    )
