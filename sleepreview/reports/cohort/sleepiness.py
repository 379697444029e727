"""How the biomarkers go with an outcome such as sleep latency, after Brink-Kjaer et al. (2020)."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress

_FEWEST_SPARE_SUBJECTS = 5
_P_TO_ENTER, _P_TO_STAY = 0.05, 0.10
_LEAST_KNOWN_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Study:
    """A value for each night, NaN where it is missing. Each subject's nights are in time order.

    `covariates` have a column for each term. A biomarker that is named among them adjusts the
    others, but not itself.
    """

    outcome: Floats
    biomarkers: Mapping[str, Floats]
    covariates: Mapping[str, Floats]
    subjects: Ints


class Effect(NamedTuple):
    """`beta` is the change in the outcome when the biomarker plus its `offset` doubles."""

    name: str
    offset: float
    nights: int
    subjects: int
    beta: float
    standard_error: float
    low: float
    high: float
    p_value: float
    model: str
    q_value: float = np.nan


class Step(NamedTuple):
    """One model of the stepwise search, with the beta and p of each biomarker in it."""

    change: str
    terms: dict[str, tuple[float, float]]
    adjusted_r2: float
    subjects: int


@dataclass(frozen=True, eq=False)
class Sleepiness:
    """`correlations` are Pearson's, between the outcome (first) and the biomarkers in `names`."""

    names: tuple[str, ...]
    correlations: Floats
    effects: tuple[Effect, ...]
    steps: tuple[Step, ...]
    left_out: Mapping[str, str]


def log2_of(values: Floats) -> tuple[Floats, float]:
    """And what was added first: 1 if any value is zero, since that has no logarithm."""
    offset = float((values == 0).any())
    return np.log2(np.where(values >= 0, values, np.nan) + offset), offset


def analyse_sleepiness(study: Study, progress: Progress) -> Sleepiness:
    import pandas as pd
    from statsmodels.stats.multitest import fdrcorrection

    logs, effects, left_out = {}, [], {}
    for done, (name, values) in enumerate(study.biomarkers.items()):
        progress.report(done / len(study.biomarkers), "Fitting the outcome")
        try:
            effects.append(_effect(study, name))
            logs[name] = log2_of(values)[0]
        except Unavailable as lack:
            left_out[name] = str(lack)
    q_values = fdrcorrection([effect.p_value for effect in effects])[1] if effects else []
    effects = [e._replace(q_value=float(q)) for e, q in zip(effects, q_values, strict=True)]
    correlations = pd.DataFrame(np.column_stack([study.outcome, *logs.values()])).corr().to_numpy()
    ranked = tuple(sorted(effects, key=lambda effect: effect.p_value))
    return Sleepiness(tuple(logs), correlations, ranked, tuple(_stepwise(study, logs)), left_out)


def _effect(study: Study, name: str) -> Effect:
    import statsmodels.api as sm

    logs, offset = log2_of(study.biomarkers[name])
    covariates = [values for other, values in study.covariates.items() if other != name]
    rows = _complete([study.outcome, logs, *covariates])
    if not np.isfinite(logs).any():
        raise Unavailable("No night has it.")
    base, subjects = _base(covariates, rows), study.subjects[rows]
    outcome, count = study.outcome[rows], len(np.unique(subjects))
    if count < (fewest := base.shape[1] + 1 + _FEWEST_SPARE_SUBJECTS):
        raise Unavailable(f"It needs {fewest} subjects with every value, and has {count}.")
    if not _adds_to(base, logs[rows]) or not _adds_to(base, outcome):
        raise Unavailable("It or the outcome never varies, once the covariates are allowed for.")
    design = np.column_stack([logs[rows], base])
    with warnings.catch_warnings(action="ignore"):
        if count == len(subjects):
            # With one night a subject, these are GEE's estimates and its sandwich errors.
            fit, model = sm.OLS(outcome, design).fit(cov_type="HC0"), "one night each"
        else:
            fit, model = _gee(outcome, design, subjects)
    low, high = np.asarray(fit.conf_int())[0]
    figures = (fit.params[0], fit.bse[0], low, high, fit.pvalues[0])
    if not np.isfinite(figures).all():
        raise Unavailable("Its model could not be fitted.")
    beta, error, low, high, p_value = map(float, figures)
    return Effect(name, offset, len(subjects), count, beta, error, low, high, p_value, model)


def _gee(outcome: Floats, design: Floats, subjects: Ints) -> tuple[Any, str]:
    """The sandwich errors hold under either working correlation; AR(1) may fail on few visits."""
    import statsmodels.api as sm

    try:
        visits = sm.cov_struct.Autoregressive(grid=True)
        fit = sm.GEE(outcome, design, subjects, cov_struct=visits).fit()
        if fit.converged and abs(visits.dep_params) < 1 and np.isfinite(fit.bse).all():
            return fit, "GEE, AR(1)"
    except (ValueError, ZeroDivisionError, np.linalg.LinAlgError):
        pass
    return sm.GEE(outcome, design, subjects).fit(), "GEE, independence"


def _stepwise(study: Study, logs: Mapping[str, Floats]) -> list[Step]:
    """On each subject's first night, and the same subjects at every step."""
    import statsmodels.api as sm

    covariates = list(study.covariates.values())
    usable = np.flatnonzero(_complete([study.outcome, *covariates]))
    first = np.zeros(len(study.outcome), bool)
    first[usable[np.unique(study.subjects[usable], return_index=True)[1]]] = True
    candidates = {
        name: values
        for name, values in logs.items()
        if name not in study.covariates
        and np.isfinite(values[first]).sum() >= _LEAST_KNOWN_SHARE * first.sum()
    }
    rows = first & _complete([study.outcome, *candidates.values()])
    base, count = _base(covariates, rows), int(rows.sum())
    room = count - base.shape[1] - _FEWEST_SPARE_SUBJECTS
    if not candidates or room < 1:
        return []

    def design(names: Sequence[str]) -> Floats:
        return np.column_stack([*(candidates[name][rows] for name in names), base])

    def step(change: str, names: Sequence[str]) -> Step:
        with warnings.catch_warnings(action="ignore"):
            fit = sm.OLS(study.outcome[rows], design(names)).fit()
            terms = {n: (float(fit.params[i]), float(fit.pvalues[i])) for i, n in enumerate(names)}
            return Step(change, terms, float(fit.rsquared_adj), count)

    steps = [step("covariates only", [])]
    for _ in range(4 * len(candidates)):
        terms = steps[-1].terms
        if weak := [name for name, (_, p) in terms.items() if p > _P_TO_STAY]:
            weakest = max(weak, key=lambda name: terms[name][1])
            steps.append(step(f"removed {weakest}", [name for name in terms if name != weakest]))
            continue
        fresh = [n for n, x in candidates.items() if _adds_to(design([*terms]), x[rows])]
        tried = {name: step(f"added {name}", [*terms, name]) for name in fresh}
        good = [found for name, found in tried.items() if found.terms[name][1] < _P_TO_ENTER]
        if not good or len(terms) >= room:
            break
        steps.append(max(good, key=lambda found: found.adjusted_r2))
    return steps


def _complete(variables: Sequence[Floats]) -> Bools:
    return np.asarray(np.isfinite(np.column_stack(variables)).all(axis=1))


def _base(covariates: Sequence[Floats], rows: Bools) -> Floats:
    """A constant, and each term of the covariates that says something new about these nights."""
    base = np.ones((int(rows.sum()), 1))
    for term in np.column_stack(covariates)[rows].T if covariates else ():
        if _adds_to(base, term):
            base = np.column_stack([base, term])
    return base


def _adds_to(design: Floats, values: Floats) -> bool:
    if len(values) <= design.shape[1]:
        return False
    unexplained = values - design @ np.linalg.lstsq(design, values)[0]
    return bool(np.linalg.norm(unexplained) > 1e-7 * np.linalg.norm(values))
