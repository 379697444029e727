"""The report's account of itself: whose stages these are, who changed them, and how it was made."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from sleepreview.analysis.indices import DETECTED
from sleepreview.domain.recording import Channel, ScaleOrigin
from sleepreview.domain.role import Role
from sleepreview.domain.stage import EPOCH_S
from sleepreview.reports.document import Document, facts, table
from sleepreview.reports.findings import Source
from sleepreview.reports.night import changes
from sleepreview.reports.night.content import NightReport
from sleepreview.reports.night.figure import time_text
from sleepreview.reports.provenance import conditions_text, method_text, versions_text
from sleepreview.review.scorings import ScoringKind, ScoringState
from sleepreview.rules.profile import load_profile

_MOST_ROWS = 100
_BASES = {
    ScoringKind.IMPORTED: "an imported scoring",
    ScoringKind.PROPOSED: "stages proposed by the program",
    ScoringKind.PERSON: "scored from the start",
}
_HYPOPNEA_RULES = {"3": "a 3% fall or an arousal", "4": "a 4% fall"}


def source_text(report: NightReport) -> str:
    findings, state = report.findings, report.state
    if findings.source is Source.PROGRAM and findings.analysis:
        return f"Staged automatically by {method_text(findings.analysis.method)}; not reviewed."
    if state is None:
        return "From a scoring file, as it was given."
    base = _BASES[state.base_kind if state.kind is ScoringKind.PERSON else state.kind]
    set_by_person = f"{len(state.by_person):,} of {len(state.hypnogram):,} epochs"
    return f"From the recording's review: {base}, with {set_by_person} set by a person."


def sign_off_text(report: NightReport, *, identifiers: bool) -> str:
    signature = report.state.signature if report.state else None
    if signature is None or report.findings.source is not Source.REVIEW:
        return "Not signed off."
    signed = f"Signed off by {signature.who}" + f" on {_when(signature.at)}" * identifiers
    return f"{signed}." if signature.intact else f"No longer valid. {signed}, and changed since."


def add_changes(document: Document, report: NightReport, *, identifiers: bool) -> None:
    state = report.state
    made = changes.changes_in(state, report.entries) if state else []
    document.heading("Who changed what", room_pt=100 if made else 45)
    if not made:
        document.text("No change to this scoring is on record.")
    else:
        document.text(sign_off_text(report, identifiers=identifiers))
        _add_totals(document, made)
        listed = [c for c in made if c.kind not in (changes.SCORED, changes.CONFIRMED)]
        _add_list(document, report, listed, identifiers)
    if state:
        _add_remarks(document, state, identifiers)


def _add_totals(document: Document, made: list[changes.Change]) -> None:
    totals: dict[str, Counter[str]] = {}
    for change in made:
        totals.setdefault(change.entry.who, Counter())[change.kind] += change.count
    rows = [(who, *(str(n[kind]) for kind in changes.KINDS)) for who, n in totals.items()]
    document.add(table([("Who", *changes.KINDS), *rows], (1.2, *[1] * len(changes.KINDS))))


def _add_list(
    document: Document, report: NightReport, listed: list[changes.Change], identifiers: bool
) -> None:
    recording = report.findings.recording
    # Hundreds of accepted events must not crowd out a changed stage.
    kept = sorted(listed, key=lambda change: change.kind == changes.EVENTS)[:_MOST_ROWS]
    rows = [
        (
            change.epochs,
            time_text(recording, change.index * EPOCH_S),
            change.text,
            change.entry.who + f", {_when(change.entry.time)}" * identifiers,
        )
        for change in sorted(kept, key=lambda change: change.index)
    ]
    if rows:
        document.add(
            table([("Epochs", "Time", "Change", "By"), *rows], (1, 1, 3, 4), left=range(4))
        )
    if len(listed) > len(kept):
        document.note(f"{len(listed) - len(kept):,} more are in the history (File › Export).")


def _add_remarks(document: Document, state: ScoringState, identifiers: bool) -> None:
    if state.unsure:
        epochs = [str(index + 1) for index in sorted(state.unsure)]
        more = " and more" * (len(epochs) > _MOST_ROWS)
        document.text(f"Epochs marked unsure: {', '.join(epochs[:_MOST_ROWS])}{more}.")
    if not identifiers and state.comments:
        document.text(f"Comments, left out since they may identify: {len(state.comments)}.")
    for index, comment in sorted(state.comments.items()) if identifiers else ():
        document.text(f"Comment on epoch {index + 1}: {comment}")


def add_settings(document: Document, report: NightReport) -> None:
    findings = report.findings
    rows = [("Versions", versions_text()), ("Conditions", conditions_text(report.conditions))]
    if analysis := findings.analysis:
        shipped = dict(_flat(load_profile().model_dump()))
        own = [f"{k} = {v}" for k, v in _flat(analysis.profile.model_dump()) if shipped[k] != v]
        limits = f"limits changed: {', '.join(own)}" if own else "the shipped limits"
        by_profile = analysis.method in ("rules", "combined")
        rows.append(
            ("Staging", f"By {method_text(analysis.method)}{f', with {limits}' * by_profile}.")
        )
    if findings.indices.sources["breathing events"] == DETECTED:
        rows.append(("Hypopneas", f"Detected with {_HYPOPNEA_RULES[findings.hypopnea_rule]}."))
    used = findings.recording.with_role(*(role for role in Role if role is not Role.OTHER))
    rows.append(("Channels", "; ".join(map(_channel_text, used)) or "None was recognised."))
    document.heading("Versions and settings")
    document.add(facts(rows))


def _channel_text(channel: Channel) -> str:
    scale = {ScaleOrigin.ESTIMATED: ", scale estimated", ScaleOrigin.USER: ", scale given"}
    return f"{channel.label} ({channel.rate_hz:g} Hz{scale.get(channel.scale_origin, '')})"


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _when(at: datetime) -> str:
    return f"{at:%Y-%m-%d %H:%M}"
