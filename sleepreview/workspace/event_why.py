"""Why the selected event was proposed, as lines for the Why pane."""

from sleepreview.review.event_edits import EventOrigin
from sleepreview.workspace.event_display import event_title
from sleepreview.workspace.night_indices import events_of
from sleepreview.workspace.why import Line, Style
from sleepreview.workspace.workspace import Workspace


def selected_event_lines(workspace: Workspace) -> list[Line]:
    """None unless a breathing event or a leg movement from the detectors is selected."""
    event = workspace.events.selected
    if event is None:
        return []
    edit = workspace.scorings.active.event_edits.get(event.id)
    was = edit.was if edit else None
    checks = events_of(workspace).reasons(was if was and was.kind == event.kind else event)
    if not checks:
        return []
    proposed = workspace.events.origin(event.id) is EventOrigin.PROPOSED
    title = event_title(event.kind, event.subtype)
    lines = [Line(Style.VERDICT, title, "proposed" if proposed else "accepted")]
    lines += (Line(Style.CHECK, check.text, met=check.met) for check in checks)
    if was and (was.onset_s, was.end_s, was.subtype) != (event.onset_s, event.end_s, event.subtype):
        lines.append(Line(Style.NOTE, "As measured before the event was changed."))
    return lines
