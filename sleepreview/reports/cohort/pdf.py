"""The cohort's PDF."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from sleepreview.measures.index_names import BIOMARKERS
from sleepreview.reports.cohort import figures, sheets
from sleepreview.reports.cohort.outcome import Model
from sleepreview.reports.cohort.sleepiness import Sleepiness
from sleepreview.reports.cohort.summary import ALL, Cohort
from sleepreview.reports.document import Document, facts, picture, table
from sleepreview.reports.provenance import conditions_text, method_text, versions_text

_MOST_NIGHTS = 40
_LARGEST_CLUSTERS = 5
_MOST_GROUPS = 300
_FEW_SUBJECTS = 40
_SOURCES = {"table": "the table", "file": "a scoring file", "review": "a review"}


def cohort_pdf(cohort: Cohort, pictures: Mapping[str, bytes], *, identifiers: bool) -> bytes:
    simulated = sum(result.simulated for result in cohort.results)
    stamp = f"SIMULATED: {simulated:,} of the {len(cohort.results):,} nights" * (simulated > 0)
    document = Document("Cohort report", stamp=stamp)
    document.add(facts(_about(cohort, identifiers)))
    document.heading("Sleep")
    document.add(table(sheets.measures_sheet(cohort), (3, 1, 1, 2, 2)))
    if cohort.score().tested:
        _add_scores(document, cohort, pictures)
        _add_patterns(document, cohort, pictures)
    if cohort.sleepiness and cohort.model:
        _add_sleepiness(document, cohort.sleepiness, cohort.model, pictures)
    _add_nights(document, cohort, identifiers)
    _add_failures(document, cohort, identifiers)
    document.heading("Versions and settings")
    document.add(facts(_settings(cohort)))
    return document.content()


def _about(cohort: Cohort, identifiers: bool) -> list[tuple[str, str]]:
    sources = Counter(result.stages_from for result in cohort.results if not result.error)
    stages = (
        f"{count:,} from {_SOURCES.get(name) or f'{method_text(name)}, not reviewed'}"
        for name, count in sources.items()
    )
    rows = [("Result", cohort.headline), ("Stages", f"{'; '.join(stages)}.")]
    if detected := Counter(group for result in cohort.results for group in result.detected):
        counts = ", ".join(f"{group} in {count:,}" for group, count in detected.items())
        rows.append(("Events", f"Detected by the program and not reviewed: {counts}."))
    if doubtful := sum(bool(result.warnings) for result in cohort.results):
        rows.append(("Warnings", f"nights.csv has warnings for {doubtful:,} of the nights."))
    if not identifiers:
        rows.append(("Identifiers", "Left out. Nights go by their number in nights.csv."))
    return rows


def _add_scores(document: Document, cohort: Cohort, pictures: Mapping[str, bytes]) -> None:
    document.heading("Does the body agree with the stages?", room_pt=130)
    document.text("A score is the share of testable verdicts that are met.")
    parts = (sheets.parts_sheet(cohort, by) for by in ("Signal", "Stage"))
    document.add(*(table(rows, (2, 1, 2), share=0.5) for rows in parts))
    document.add(picture(pictures[figures.BARS]))
    document.heading("Every night and condition", room_pt=480 if len(cohort.results) > 15 else 330)
    document.add(picture(pictures[figures.HEATMAP]))
    if cohort.groups:
        document.heading("Scores by clinical group")
        rows = sheets.groups_sheet(cohort)[: _MOST_GROUPS + 1]
        document.add(table(rows, (1.3, 1.5, 0.7, *[1.1] * len(cohort.signals)), left=(0, 1)))
        document.note("Numbers are split at their quartiles. by-group.csv has each condition.")


def _add_patterns(document: Document, cohort: Cohort, pictures: Mapping[str, bytes]) -> None:
    clusters = cohort.clusters[ALL]
    shown = min(len(clusters), figures.MOST_PATTERNS)
    document.heading("Patterns", room_pt=230 + 10 * shown)
    alone = sum(len(cluster.nights) == 1 for cluster in clusters)
    document.text(
        f"Nights with the same verdicts form a cluster. Over all conditions there are "
        f"{len(clusters):,}, of which {alone:,} hold one night. The largest {shown} are drawn."
    )
    document.add(picture(pictures[figures.CLUSTERS]))
    document.heading("The largest clusters of each signal")
    rows = sheets.clusters_sheet(cohort, _LARGEST_CLUSTERS)
    document.add(table(rows, (1.8, 0.8, 0.8, 4, 3)[: len(rows[0])], left=range(5)))


def _add_sleepiness(
    document: Document, sleepiness: Sleepiness, model: Model, pictures: Mapping[str, bytes]
) -> None:
    document.heading(f"Biomarkers and {model.outcome}", room_pt=150)
    if effects := sleepiness.effects:
        names = [BIOMARKERS[n].short if n in BIOMARKERS else n for n in model.covariates]
        document.text(
            f"The change in {model.outcome} when a biomarker doubles, one biomarker at a time, "
            f"adjusted for {', '.join(names) or 'nothing'}. Model: "
            f"{'; '.join(sorted({e.model for e in effects}))}, with sandwich standard errors. "
            "q is p corrected for the false discovery rate. These are associations, not causes."
        )
        if min(effect.subjects for effect in effects) < _FEW_SUBJECTS:
            document.caution(f"With under {_FEW_SUBJECTS} subjects the intervals are too narrow.")
        document.add(table(sheets.effects_sheet(sleepiness), (2, 1, 1, 1.4, 2, 1, 1)))
    for note in sheets.left_out_notes(sleepiness):
        document.note(note)
    if sleepiness.steps:
        document.heading("Stepwise regression")
        document.text(f"On the first night of {sleepiness.steps[0].subjects:,} subjects.")
        document.add(table(sheets.steps_sheet(sleepiness), (0.6, 7, 1.3), left=(0, 1)))
    if figures.CORRELATIONS in pictures:
        document.heading(
            "Correlations, with the biomarkers as log₂", room_pt=140 + 12 * len(effects)
        )
        document.add(picture(pictures[figures.CORRELATIONS]))


def _add_nights(document: Document, cohort: Cohort, identifiers: bool) -> None:
    header, *rows = sheets.nights_sheet(cohort)
    nights = np.flatnonzero(cohort.done).tolist()
    document.heading("Nights")
    if len(nights) > _MOST_NIGHTS and not cohort.score().tested:
        document.text(f"The first {_MOST_NIGHTS}. All are in nights.csv.")
    elif len(nights) > _MOST_NIGHTS:
        nights.sort(key=lambda night: np.nan_to_num(cohort.score(night).share, nan=2))
        document.text(f"The {_MOST_NIGHTS} with the lowest scores. All are in nights.csv.")
    widths = (0.7, 2.6, 1.3, 0.9, 0.9, 0.8, 0.9, 1.3, 1.5, 0.7)
    kept = [at for at in range(len(widths)) if identifiers or at != 1]
    shown = [
        [row[at] for at in kept] for row in (header, *(rows[n] for n in nights[:_MOST_NIGHTS]))
    ]
    document.add(table(shown, [widths[at] for at in kept], left=range(2 + identifiers)))


def _add_failures(document: Document, cohort: Cohort, identifiers: bool) -> None:
    failed = np.flatnonzero(~cohort.done).tolist()
    if not failed:
        return
    document.heading("Nights that failed", room_pt=50)
    numbers = ", ".join(str(night + 1) for night in failed[:_MOST_NIGHTS])
    more = " and more" * (len(failed) > _MOST_NIGHTS)
    document.text(f"Number {numbers}{more}. They count in no figure. failures.csv says why.")
    for night in failed[:_MOST_NIGHTS] if identifiers else ():
        document.note(f"{cohort.results[night].id}: {cohort.results[night].error}")


def _settings(cohort: Cohort) -> list[tuple[str, str]]:
    choices = cohort.choices
    rows = [
        ("Versions", versions_text(*["statsmodels"] * bool(cohort.sleepiness))),
        ("Conditions", conditions_text(choices.conditions)),
    ]
    if choices.span:
        rows.append(("Covered", "From {:g} s to {:g} s of each recording.".format(*choices.span)))
    if any("breathing events" in result.detected for result in cohort.results):
        rows.append(("Hypopneas", f"Detected by the {choices.breathing.hypopnea.rule}% rule."))
    if choices.with_wake:
        rows.append(("Biomarkers", "Awakenings count as arousals."))
    return rows
