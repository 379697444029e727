"""The report's sections of numbers: sleep statistics, indices, conditions and flags."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from sleepreview.analysis.indices import DETECTED, SCORED, NightIndices
from sleepreview.checks.verdicts import Outcome, score, scores_by_group, scores_by_stage
from sleepreview.domain.stage import EPOCH_S
from sleepreview.measures.index_names import BIOMARKERS, CLINICAL, INDICES, Index
from sleepreview.measures.indices import BY_STAGE
from sleepreview.measures.scored_kinds import GROUPS
from sleepreview.measures.sleep_statistics import STATISTICS
from sleepreview.reports.colours import OUTCOME_INKS
from sleepreview.reports.document import Document, table, tiles
from sleepreview.reports.findings import Findings
from sleepreview.reports.night.figure import time_text

_TIMES = (
    *("tib_min", "spt_min", "tst_min", "sleep_efficiency_pct", "sleep_maintenance_pct"),
    *("sleep_latency_min", "waso_min", "final_wake_min", "awakenings", "stage_changes"),
)
_STAGES = {"wake": "W", "n1": "N1", "n2": "N2", "n3": "N3", "nrem": "NREM", "rem": "R"}
_HEADLINE_STATISTICS = ("tst_min", "sleep_efficiency_pct", "sleep_latency_min", "rem_latency_min")
_HEADLINE_INDICES = ("ahi", "arousal_index", "plm_index")
_MOST_FLAGS = 60
_SOURCES = {
    SCORED: "Scored",
    DETECTED: "* Detected by the program, and not all reviewed",
    None: "Not available",
}


def add_headline(document: Document, night: NightIndices) -> None:
    statistics, values = night.indices.statistics.as_dict(), night.indices.values
    figures = {STATISTICS[n].title: STATISTICS[n].text(statistics[n]) for n in _HEADLINE_STATISTICS}
    for name in _HEADLINE_INDICES:
        figures[INDICES[name].short + _mark(night, name)] = INDICES[name].text(values[name])
    document.add(tiles(figures))


def add_statistics(document: Document, findings: Findings) -> None:
    values, scoring = findings.indices.indices.statistics.as_dict(), findings.scoring

    def shown(name: str) -> str:
        return STATISTICS[name].text(values[name]) if name in values else ""

    times = [("Measure", "Value"), *((STATISTICS[name].title, shown(name)) for name in _TIMES)]
    stages: list[tuple[str, ...]] = [("Stage", "Time", "Of sleep", "Latency")]
    for key, name in (_STAGES | {"unscored": "Unscored"}).items():
        stages.append((name, *(shown(f"{key}_{end}") for end in ("min", "pct", "latency_min"))))
    document.heading("Sleep statistics", room_pt=170)
    document.add(table(times, (2, 1), share=0.5), table(stages, (1, 1, 1, 1), share=0.5))
    marks = {"off": scoring.lights_off_s, "on": scoring.lights_on_s}
    lights = (
        f"Lights {name} is not marked, so time in bed {end} scored epoch."
        if time_s is None
        else f"Lights {name} at {time_text(findings.recording, time_s)}."
        for (name, time_s), end in zip(
            marks.items(), ("starts at the first", "ends at the last"), strict=True
        )
    )
    more = "Stage latencies count from sleep onset. A dash is a value that is not known."
    document.note(" ".join([*lights, more]))


def add_indices(document: Document, night: NightIndices, screen: Callable[[str], str]) -> None:
    """`screen` takes the identifiers out of a message."""
    document.heading("Breathing, arousals and leg movements", room_pt=200)
    for source, words in _SOURCES.items():
        if groups := [group for group, found in night.sources.items() if found == source]:
            document.text(f"{words}: {', '.join(groups)}.")
    if any(night.sources.values()):
        _add_known(document, night, CLINICAL, "Index")
        _add_known(document, night, BIOMARKERS, "Biomarker")
        document.note(
            "Rates are per hour of sleep, or of the stage. The biomarkers are those of Brink-Kjaer "
            "et al. (2020), whose rules link arousals to breathing events and leg movements."
        )
    names_by_cause = defaultdict(list)
    for name, cause in night.indices.unknown.items():
        names_by_cause[cause].append(INDICES[name].short)
    for cause, names in names_by_cause.items():
        document.note(f"{screen(cause)} Not known: {', '.join(names)}.")
    for note in night.indices.notes:
        document.note(screen(note))


def _add_known(
    document: Document, night: NightIndices, names: Mapping[str, Index], title: str
) -> None:
    indices = night.indices
    rows: list[tuple[str, ...]] = [(title, "", "Events", "Night", *BY_STAGE)]
    for name, index in names.items():
        if (value := indices.values[name]) is not None:
            stages = (_one_decimal(indices.by_stage[stage], name) for stage in BY_STAGE)
            count = str(indices.counts.get(name, ""))
            short = index.short + _mark(night, name)
            rows.append((short, index.title, count, index.text(value), *stages))
    if len(rows) > 1:
        document.add(table(rows, (2.3, 4.7, 1.15, 1.35, *[1] * len(BY_STAGE)), left=(0, 1)))


def _one_decimal(values: Mapping[str, float | None], name: str) -> str:
    return "" if name not in values else "–" if values[name] is None else f"{values[name]:.1f}"


def _mark(night: NightIndices, name: str) -> str:
    detected = {k for group, s in night.sources.items() if s == DETECTED for k in GROUPS[group]}
    known = night.indices.values[name] is not None
    return "*" if known and detected.intersection(INDICES[name].needs) else ""


def add_conditions(document: Document, findings: Findings) -> None:
    verdicts = findings.checked.verdicts
    document.heading("Does the body agree with the stages?", room_pt=130)
    tested = [verdict for verdict in verdicts if verdict.outcome is not Outcome.UNTESTABLE]
    if tested:
        by_signal, by_stage = (
            ", ".join(f"{name} {found.text}" for name, found in scores.items())
            for scores in (scores_by_group(verdicts), scores_by_stage(verdicts))
        )
        document.text(
            f"{score(verdicts).text} testable conditions are met. By signal: {by_signal}. "
            f"By stage: {by_stage}. A violated condition is a reason to look again, not proof of "
            "a scoring error."
        )
        rows = [(v.condition, v.outcome.value, v.detail) for v in tested]
        header = ("Condition", "Verdict", "Values and test")
        document.add(table([header, *rows], (3.4, 1, 6.6), left=(0, 1, 2), colours=OUTCOME_INKS))
    else:
        document.text(f"None of the {len(verdicts)} conditions could be tested on this night.")
    names_by_cause = defaultdict(list)
    for verdict in verdicts:
        if verdict.outcome is Outcome.UNTESTABLE:
            names_by_cause[verdict.detail].append(verdict.condition)
    for cause, names in names_by_cause.items():
        document.note(f"{cause} Untestable: {'; '.join(names)}.")


def add_flags(document: Document, findings: Findings, *, identifiers: bool) -> None:
    flags, dismissed = findings.checked.flags, findings.dismissed
    document.heading("Open flags", room_pt=80 if flags else 45)
    if not flags and not score(findings.checked.verdicts).tested:
        document.text("None could be raised: no condition could be tested.")
        return
    cut = f" The {_MOST_FLAGS} gravest are listed." if len(flags) > _MOST_FLAGS else ""
    document.text(f"{len(flags)} open, {len(dismissed)} dismissed.{cut}")
    gravest = sorted(flags, key=lambda flag: -flag.severity)[:_MOST_FLAGS]
    rows = [
        (
            str(f.epoch),
            time_text(findings.recording, f.index * EPOCH_S),
            f"{f.severity:.2f}",
            f.text,
        )
        for f in sorted(gravest, key=lambda flag: flag.index)
    ]
    if rows:
        header = ("Epoch", "Time", "Severity", "Why")
        document.add(table([header, *rows], (0.8, 1, 1.05, 8), left=(0, 1, 2, 3)))
    for flag, note in dismissed.items() if identifiers else ():
        document.note(f"Dismissed in epoch {flag.epoch}, {flag.condition}: {note or 'no note'}")
