"""The cohort's CSV files."""

from collections.abc import Iterator, Sequence

import numpy as np

from sleepreview.checks.verdicts import Score, trend_sweep
from sleepreview.formats.results import csv_text
from sleepreview.measures.index_names import INDICES
from sleepreview.measures.sleep_statistics import STATISTICS
from sleepreview.reports.cohort.sleepiness import Effect, Sleepiness
from sleepreview.reports.cohort.summary import ALL, OUTCOMES, Cohort

NIGHT_ROWS = ("conditions.csv", "flags.csv", "scores.csv", "queue.csv")
TABLES = (
    *NIGHT_ROWS,
    *("nights.csv", "failures.csv", "by-condition.csv", "by-group.csv", "clusters.csv"),
    *("trend-sweep.csv", "sleepiness.csv", "sleepiness-correlations.csv", "sleepiness-steps.csv"),
)

_MEASURES = (*STATISTICS, *INDICES)
_SCORE = ("met", "tested", "score")
_Rows = Iterator[Sequence[object]]


def table_texts(cohort: Cohort) -> dict[str, str]:
    """By file name. A table for which there is no input is left out."""
    texts = {name: text for name in NIGHT_ROWS if (text := _joined(cohort, name))}
    tables = {
        "nights.csv": _nights(cohort),
        "failures.csv": _failures(cohort),
        "by-condition.csv": _by_condition(cohort),
        "clusters.csv": _clusters(cohort),
        "trend-sweep.csv": _sweep(cohort),
    }
    if cohort.clinical:
        tables["by-group.csv"] = _by_group(cohort)
    if cohort.sleepiness and cohort.model:
        tables["sleepiness.csv"] = _effects(cohort.sleepiness)
        tables["sleepiness-correlations.csv"] = _correlations(
            cohort.sleepiness, cohort.model.outcome
        )
        tables["sleepiness-steps.csv"] = _steps(cohort.sleepiness)
    return texts | {name: csv_text([*map(str, next(rows))], rows) for name, rows in tables.items()}


def _joined(cohort: Cohort, name: str) -> str:
    parts = [result.rows[name] for result in cohort.results if name in result.rows]
    return "".join([*parts[:1], *(part.partition("\n")[2] for part in parts[1:])])


def _cells(score: Score) -> tuple[int, int, float]:
    return score.met, score.tested, round(score.share, 4)


def _nights(cohort: Cohort) -> _Rows:
    signals = {name: columns for name, columns in cohort.signals.items() if name != ALL}
    clusters = {night: c.number for c in cohort.clusters[ALL] for night in c.nights.tolist()}
    yield (
        *("number", "id", "status", "stages_from", "scoring", "simulated", *_SCORE),
        *(f"score {name}" for name in signals),
        *("cluster", "flags", *_MEASURES, "detected", "warnings"),
    )
    for at, result in enumerate(cohort.results):
        yield (
            *(at + 1, result.id, "failed" if result.error else "done", result.stages_from),
            *(result.scoring_path, "yes" * result.simulated, *_cells(cohort.score(at))),
            *(round(cohort.score(at, columns).share, 4) for columns in signals.values()),
            *(clusters.get(at), None if result.error else result.flag_count),
            *map(result.measures.get, _MEASURES),
            *("; ".join(result.detected), " ".join(result.warnings)),
        )


def _failures(cohort: Cohort) -> _Rows:
    yield "id", "error"
    yield from ((result.id, result.error) for result in cohort.results if result.error)


def _by_condition(cohort: Cohort) -> _Rows:
    yield "by", "name", *_SCORE, "untestable"
    conditions = {name: np.array([at]) for at, name in enumerate(cohort.condition_names)}
    for by, parts in (
        ("condition", conditions),
        ("signal", cohort.signals),
        ("stage", cohort.stages),
    ):
        for name, columns in parts.items():
            score = cohort.score(columns=columns)
            yield by, name, *_cells(score), int(cohort.done.sum()) * len(columns) - score.tested


def _by_group(cohort: Cohort) -> _Rows:
    yield "column", "group", "nights", "by", "name", *_SCORE
    for column, name, nights in cohort.groups:
        group = (column, name, int(nights.sum()))
        for signal, columns in cohort.signals.items():
            yield *group, "signal", signal, *_cells(cohort.score(nights, columns))
        for at, condition in enumerate(cohort.condition_names):
            yield *group, "condition", condition, *_cells(cohort.score(nights, at))


def _clusters(cohort: Cohort) -> _Rows:
    names, groups = cohort.condition_names, cohort.groups
    yield "signal", "cluster", "nights", *names, *(f"{g.column} = {g.name}" for g in groups)
    members = np.array([group.nights for group in groups], bool).reshape(-1, len(cohort.results))
    for signal, clusters in cohort.clusters.items():
        for number, pattern, nights in clusters:
            said = dict(zip(cohort.signals[signal].tolist(), pattern.tolist(), strict=True))
            verdicts = (OUTCOMES[said[at]] if at in said else None for at in range(len(names)))
            shares = members[:, nights].mean(axis=1).round(4).tolist()
            yield signal, number, len(nights), *verdicts, *shares


def _sweep(cohort: Cohort) -> _Rows:
    yield "condition", "threshold", *_SCORE
    for name, scores in trend_sweep(cohort.trends()).items():
        yield from ((name, threshold, *_cells(score)) for threshold, score in scores.items())


def _effects(sleepiness: Sleepiness) -> _Rows:
    yield "biomarker", *Effect._fields[1:], "left_out"
    yield from ((*effect, None) for effect in sleepiness.effects)
    blank = [None] * (len(Effect._fields) - 1)
    yield from ((name, *blank, cause) for name, cause in sleepiness.left_out.items())


def _correlations(sleepiness: Sleepiness, outcome: str) -> _Rows:
    names = (outcome, *sleepiness.names)
    yield "variable", *names
    for name, values in zip(names, sleepiness.correlations, strict=True):
        yield name, *values.round(4)


def _steps(sleepiness: Sleepiness) -> _Rows:
    yield "step", "change", "subjects", "adjusted_r2", "biomarker", "beta", "p_value"
    for number, step in enumerate(sleepiness.steps):
        for name, figures in (step.terms or {"": (np.nan, np.nan)}).items():
            yield number, step.change, step.subjects, step.adjusted_r2, name, *figures
