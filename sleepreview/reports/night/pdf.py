"""The night's PDF, page by page."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from sleepreview.domain.errors import InputError, OutputError
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.formats.atomic import refuse_to_overwrite, replacing
from sleepreview.formats.edf_header import read_header
from sleepreview.formats.sample_file import SampleFile
from sleepreview.reports.document import Document, facts, picture
from sleepreview.reports.findings import cautions
from sleepreview.reports.identifiers import without_identifiers
from sleepreview.reports.night import record, results
from sleepreview.reports.night.content import NightReport
from sleepreview.reports.night.figure import night_figure, time_text
from sleepreview.reports.night.oxygen import night_saturation, oxygen_text

SIMULATED = "SIMULATED: not a real person's night"

_MOST_WARNINGS = 12


def refuse_other_than_pdf(path: Path) -> None:
    """A slip of the hand must not put a report in the place of a recording, scoring or review."""
    with suppress(OSError), path.open("rb") as file:
        if path.suffix.lower() != ".pdf" and file.read(4) not in (b"", b"%PDF"):
            raise OutputError(path, "exists and is not a PDF", "Choose another name.")


def write_report(
    report: NightReport, path: Path, *, identifiers: bool = False, progress: Progress | None = None
) -> None:
    recording, progress = report.findings.recording, progress or Progress()
    refuse_to_overwrite([path], [recording.path, *recording.files, *report.files])
    refuse_other_than_pdf(path)
    content = _document(report, identifiers, progress).content()
    progress.report(1, "Saving the report")
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def _document(report: NightReport, identifiers: bool, progress: Progress) -> Document:
    findings, recording = report.findings, report.findings.recording
    code = hashlib.sha256(recording.fingerprint.encode()).hexdigest()[:8].upper()
    document = Document(
        "Sleep study report" + " (simulated)" * recording.simulated,
        stamp=SIMULATED * recording.simulated,
        code=f"Recording {code}",
    )
    files = (recording.path, *recording.files, *report.files)
    screen = str if identifiers else partial(without_identifiers, files=files)
    document.add(facts(_about(report, identifiers)))
    for caution in cautions(findings.scoring, findings.indices):
        document.caution(caution)
    results.add_headline(document, findings.indices)
    saturation = night_saturation(recording, progress)
    image, caption = night_figure(findings, saturation, progress.part(0, 0.7))
    progress.report(0.8, "Writing the report")
    document.add(picture(image))
    document.note(caption)
    results.add_statistics(document, findings)
    if oxygen := oxygen_text(saturation, findings.scoring):
        document.heading("Oxygen", room_pt=50)
        document.text(oxygen)
    results.add_indices(document, findings.indices, screen)
    results.add_conditions(document, findings)
    results.add_flags(document, findings, identifiers=identifiers)
    record.add_changes(document, report, identifiers=identifiers)
    _add_warnings(document, findings.warnings, screen)
    record.add_settings(document, report)
    return document


def _about(report: NightReport, identifiers: bool) -> list[tuple[str, str]]:
    recording, name = report.findings.recording, report.findings.scoring.name
    minutes = round(recording.duration_s / 60)
    length = f"{minutes // 60} h {minutes % 60} min, {recording.epoch_count:,} epochs of 30 s"
    if recording.start:
        length += (
            f", from {recording.start:%H:%M}" + f" on {recording.start:%Y-%m-%d}" * identifiers
        )
    rows = [("Recording", f"{length}.")]
    if identifiers:
        rows += [("File", recording.path.name), ("Header", _identification(recording))]
        rows += [("Scoring", name), ("Scorer", report.state.scorer if report.state else "")]
    else:
        rows.append(("Identifiers", "Left out: file names, patient fields, dates and comments."))
    if span := report.span:
        start, stop = (time_text(recording, min(time_s, recording.duration_s)) for time_s in span)
        rows.append(("Covered", f"Only {start} to {stop}."))
    rows.append(("Stages", record.source_text(report)))
    rows.append(("Sign-off", record.sign_off_text(report, identifiers=identifiers)))
    return [row for row in rows if row[1]]


def _identification(recording: Recording) -> str:
    """The patient and recording fields, which only EDF and BDF have."""
    try:
        return read_header(SampleFile(recording.path)).identification.strip()
    except InputError:
        return ""


def _add_warnings(
    document: Document, warnings: Sequence[str], screen: Callable[[str], str]
) -> None:
    if warnings:
        document.heading("Warnings", room_pt=50)
    for warning in warnings[:_MOST_WARNINGS]:
        document.note(screen(warning))
    if len(warnings) > _MOST_WARNINGS:
        document.note(f"And {len(warnings) - _MOST_WARNINGS} more, which are not listed.")
