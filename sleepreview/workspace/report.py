"""The open night's report, with the figures that the window shows."""

from dataclasses import replace

from sleepreview.analysis.checking import Checked
from sleepreview.checks import dismissals
from sleepreview.checks.flags import find_flags
from sleepreview.checks.verdicts import judge
from sleepreview.domain.errors import Unavailable
from sleepreview.reports.findings import Findings, Source
from sleepreview.reports.night.content import NightReport
from sleepreview.workspace.attachments import attached_files
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.night_indices import events_of, indices_in
from sleepreview.workspace.workspace import Workspace


def report_of(workspace: Workspace) -> NightReport:
    """As things stand. Later edits do not reach it, so another thread may write it."""
    if workspace.concealed:
        raise Unavailable("Leave practice to make the report.")
    recording, state, analysis = workspace.recording, workspace.scorings.active, workspace.analysis
    scoring, source = state.as_scoring(recording.start), Source.REVIEW
    if not scoring.hypnogram.scored().any():
        if analysis is None:
            raise Unavailable("Nothing is scored or staged yet, so there is nothing to report.")
        scoring, source = replace(scoring, hypnogram=analysis.staging.hypnogram), Source.PROGRAM
    staged = analysis if source is Source.PROGRAM else None
    checks = checks_of(workspace)
    judged = (scoring.hypnogram, checks.signals, checks.conditions)
    flags = find_flags(*judged)
    gone = dismissals.dismissed(flags, workspace.values.all(dismissals.NAMESPACE))
    still_open = tuple(flag for flag in flags if flag not in gone)
    checked = Checked("", scoring.hypnogram, checks.signals, judge(*judged), still_open, None)
    warnings = (*recording.warnings, *(staged.warnings if staged else ()))
    counted = indices_in(workspace), events_of(workspace).rule
    return NightReport(
        Findings(recording, scoring, source, checked, *counted, gone, staged, warnings),
        checks.conditions,
        staged.span if staged else None,
        state,
        tuple(workspace.history.entries),
        tuple(file.path for file in attached_files(workspace)),
    )
