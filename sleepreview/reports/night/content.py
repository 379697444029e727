"""What a night's report says, gathered from the window or from files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sleepreview.checks.conditions import Conditions
from sleepreview.domain.errors import InputError
from sleepreview.domain.progress import Progress
from sleepreview.domain.span import Span
from sleepreview.formats.recording import open_recording
from sleepreview.formats.scoring import read_scoring
from sleepreview.reports.findings import Choices, Findings, findings_of, open_reviewed
from sleepreview.review.entry import Entry
from sleepreview.review.scorings import ScoringState


@dataclass(frozen=True, eq=False)
class NightReport:
    """`state` and `entries` are a review's. `files` are named in warnings, and may identify."""

    findings: Findings
    conditions: Conditions
    span: Span | None = None
    state: ScoringState | None = None
    entries: Sequence[Entry] = ()
    files: tuple[Path, ...] = ()


def report_from_files(
    path: Path, scoring_path: Path | None, choices: Choices, progress: Progress
) -> NightReport:
    """With a scoring file, the recording's review is not read."""
    scoring = review = None
    if scoring_path is None:
        recording, review = open_reviewed(path, choices)
    else:
        recording = open_recording(path, roles=choices.roles, scales=choices.scales)
        scoring = read_scoring(scoring_path, codes=choices.codes, recording=recording)
        if not scoring.hypnogram.scored().any():
            remedy = "Give the night's stages, or leave out --scoring."
            raise InputError(scoring_path, "has no stage for this recording", remedy)
    findings = findings_of(recording, choices, progress, scoring=scoring, review=review)
    report = NightReport(
        findings,
        choices.conditions,
        choices.span,
        files=tuple(filter(None, [scoring_path, review.path if review else None])),
    )
    return replace(report, state=review.scoring, entries=review.entries) if review else report
