"""The cohort's tables as a person reads them, in the window and the PDF. Each has a header."""

from collections import defaultdict

import numpy as np

from sleepreview.checks.verdicts import Score
from sleepreview.measures.index_names import BIOMARKERS, INDICES
from sleepreview.measures.sleep_statistics import STATISTICS
from sleepreview.reports.cohort.sleepiness import Sleepiness
from sleepreview.reports.cohort.summary import ALL, VIOLATED, Cluster, Cohort

Sheet = list[tuple[str, ...]]

_NIGHT_MEASURES = {"tst_min": "Sleep (min)", "sleep_efficiency_pct": "Efficiency (%)", "ahi": "AHI"}
_MOST_CLUSTERS = 50
_FEWEST_TO_DESCRIBE, _STANDS_OUT = 5, 0.2
_DESCRIBED = (
    *("tst_min", "sleep_efficiency_pct", "sleep_latency_min", "waso_min", "rem_latency_min"),
    *("n1_pct", "n2_pct", "n3_pct", "rem_pct", "ahi", "odi", "arousal_index", "plm_index"),
)


def all_sheets(cohort: Cohort) -> dict[str, Sheet]:
    """By title. One with nothing to say has only its header."""
    found: dict[str, Sheet] = {
        "Nights": nights_sheet(cohort),
        "Failed": [("Night", "Why"), *((r.id, r.error) for r in cohort.results if r.error)],
        "Conditions": conditions_sheet(cohort),
        "Groups": groups_sheet(cohort),
        "Clusters": clusters_sheet(cohort, _MOST_CLUSTERS),
        "Sleep": measures_sheet(cohort),
    }
    warnings = list(cohort.warnings)
    warnings += (f"{r.id}: {warning}" for r in cohort.results for warning in r.warnings)
    if sleepiness := cohort.sleepiness:
        found |= {"Outcome": effects_sheet(sleepiness), "Stepwise": steps_sheet(sleepiness)}
        warnings += left_out_notes(sleepiness)
    found["Warnings"] = [("Warning",), *((warning,) for warning in warnings)]
    return found


def nights_sheet(cohort: Cohort) -> Sheet:
    """A row for each night, in the cohort's order."""
    clusters = {night: c.number for c in cohort.clusters[ALL] for night in c.nights.tolist()}
    titles = _NIGHT_MEASURES.values()
    rows = [("No.", "Night", "Stages from", "Score", "Tested", "Flags", "Cluster", *titles, "Note")]
    for at, result in enumerate(cohort.results):
        score = cohort.score(at)
        counts = (score.tested, result.flag_count, clusters.get(at, "–"))
        figures = [_percent(score), *map(str, counts)]
        figures += (_decimal(result.measures.get(name)) for name in _NIGHT_MEASURES)
        shown = [""] * len(figures) if result.error else figures
        note = result.error or " ".join(result.warnings)
        rows.append((str(at + 1), result.id, result.stages_from or "failed", *shown, note))
    return rows


def conditions_sheet(cohort: Cohort) -> Sheet:
    rows: Sheet = [("Condition", "Score", "Met", "Violated", "Untestable")]
    for at, name in enumerate(cohort.condition_names):
        score = cohort.score(columns=at)
        counts = (score.met, score.tested - score.met, int(cohort.done.sum()) - score.tested)
        rows.append((name, _percent(score), *map(str, counts)))
    return rows


def parts_sheet(cohort: Cohort, by: str) -> Sheet:
    """`by` is Signal or Stage."""
    parts = cohort.signals if by == "Signal" else cohort.stages
    scores = {name: cohort.score(columns=columns) for name, columns in parts.items()}
    return [(by, "Score", "Met"), *((n, _percent(s), s.text) for n, s in scores.items())]


def groups_sheet(cohort: Cohort) -> Sheet:
    rows: Sheet = [("Column", "Group", "Nights", *cohort.signals)]
    for column, name, nights in cohort.groups:
        scores = (_percent(cohort.score(nights, columns)) for columns in cohort.signals.values())
        rows.append((column, name, str(nights.sum()), *scores))
    return rows


def clusters_sheet(cohort: Cohort, most: int) -> Sheet:
    """Each signal's largest clusters, with the groups that stand out in them."""
    rows: Sheet = [("Signal", "Cluster", "Nights", "Violated", "More than usual")]
    names = np.array(cohort.condition_names)
    for signal, columns in cohort.signals.items():
        for cluster in cohort.clusters[signal][:most] if signal != ALL else ():
            violated = "; ".join(names[columns][cluster.pattern == VIOLATED]) or "none"
            counts = (str(cluster.number), str(len(cluster.nights)))
            rows.append((signal, *counts, violated, _standing_out(cohort, cluster)))
    return rows if cohort.groups else [row[:-1] for row in rows]


def _standing_out(cohort: Cohort, cluster: Cluster) -> str:
    found = []
    for column, name, nights in cohort.groups:
        share, usual = nights[cluster.nights].mean(), nights[cohort.done].mean()
        if len(cluster.nights) >= _FEWEST_TO_DESCRIBE and share >= usual + _STANDS_OUT:
            found.append(f"{column} {name} ({share:.0%} against {usual:.0%})")
    return "; ".join(found)


def measures_sheet(cohort: Cohort) -> Sheet:
    rows: Sheet = [("Measure", "Nights", "Median", "Quartiles", "Range")]
    for name in _DESCRIBED:
        values = [v for result in cohort.results if (v := result.measures.get(name)) is not None]
        if values:
            low, first, median, third, high = np.quantile(values, (0, 0.25, 0.5, 0.75, 1))
            title, unit = STATISTICS.get(name) or (INDICES[name].short, INDICES[name].unit)
            spreads = (f"{first:.1f} to {third:.1f}", f"{low:.1f} to {high:.1f}")
            rows.append((f"{title} ({unit})", str(len(values)), f"{median:.1f}", *spreads))
    return rows


def effects_sheet(sleepiness: Sleepiness) -> Sheet:
    rows: Sheet = [("Biomarker", "Nights", "Subjects", "Per doubling", "95% interval", "p", "q")]
    for effect in sleepiness.effects:
        name = BIOMARKERS[effect.name].short + " + 1" * bool(effect.offset)
        figures = (f"{effect.beta:.2f}", f"{effect.low:.2f} to {effect.high:.2f}")
        tests = (_p_text(effect.p_value), _p_text(effect.q_value))
        rows.append((name, str(effect.nights), str(effect.subjects), *figures, *tests))
    return rows


def steps_sheet(sleepiness: Sleepiness) -> Sheet:
    rows: Sheet = [("Step", "Biomarkers in the model (per doubling)", "Adjusted R²")]
    for number, step in enumerate(sleepiness.steps):
        terms = (f"{BIOMARKERS[name].short} ({beta:.2f})" for name, (beta, _) in step.terms.items())
        rows.append((str(number), ", ".join(terms) or "none", f"{step.adjusted_r2:.3f}"))
    return rows


def left_out_notes(sleepiness: Sleepiness) -> list[str]:
    names_by_cause = defaultdict(list)
    for name, cause in sleepiness.left_out.items():
        names_by_cause[cause].append(BIOMARKERS[name].short)
    return [f"Not fitted: {', '.join(names)}. {cause}" for cause, names in names_by_cause.items()]


def _percent(score: Score) -> str:
    return f"{score.share:.1%}" if score.tested else "–"


def _decimal(value: float | None) -> str:
    return "–" if value is None else f"{value:.1f}"


def _p_text(p_value: float) -> str:
    return "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"
