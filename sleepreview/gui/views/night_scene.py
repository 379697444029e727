"""The scene of a pane, read from the open night."""

from sleepreview.domain.events import Kind
from sleepreview.domain.montage import Pane
from sleepreview.domain.stage import epoch_count, index_at
from sleepreview.gui.views.scene import EpochMark, Scene, epoch_span
from sleepreview.review.event_edits import EventOrigin
from sleepreview.review.scorings import ScoringKind, ScoringState
from sleepreview.workspace.event_display import slow_wave_total_s
from sleepreview.workspace.viewing import Viewing
from sleepreview.workspace.workspace import Workspace

_BY_PERSON = (EventOrigin.PERSON, EventOrigin.IMPORTED)


def scene_of(viewing: Viewing, pane: Pane) -> Scene:
    workspace, page, events = viewing.workspace, viewing.page(pane), viewing.events(pane)
    cursor, scoring, layers = workspace.cursor, workspace.scorings.active, workspace.layers
    origins = {event.id: workspace.events.origin(event.id) for event in events}
    selected, current = workspace.events.selected, epoch_span(cursor.index)
    main = pane is Pane.MAIN
    counts_slow_waves = main and viewing.shows(Kind.SLOW_WAVE)
    return Scene(
        page,
        events,
        proposed=frozenset(key for key, by in origins.items() if by is EventOrigin.PROPOSED),
        by_person=frozenset(key for key, by in origins.items() if by in _BY_PERSON),
        highlighted=workspace.events.highlighted,
        selected=selected.id if selected else "",
        links=[link for links in layers.links.values() for link in links if link[0] in origins],
        epochs=epoch_marks(
            workspace, range(index_at(page.start_s), min(epoch_count(page.stop_s), cursor.count))
        ),
        current=current,
        selection=epoch_span(chosen.start, len(chosen)) if (chosen := cursor.selection) else None,
        lights_off_s=scoring.lights_off_s,
        lights_on_s=scoring.lights_on_s,
        tracks=list(layers.tracks.values()) if main and viewing.overlays_shown else (),
        slow_waves_s=slow_wave_total_s(workspace.events.all, current) if counts_slow_waves else 0,
    )


def epoch_marks(workspace: Workspace, indices: range) -> list[EpochMark]:
    scoring = workspace.scorings.active
    markers = [m for ms in workspace.layers.markers.values() for m in ms if m.index in indices]
    markers.sort(key=lambda marker: -marker.severity)
    return [
        EpochMark(
            index,
            scoring.hypnogram[index],
            proposed=is_proposal(scoring) and index not in scoring.by_person,
            unsure=index in scoring.unsure,
            comment=scoring.comments.get(index, ""),
            flags=tuple(marker.text for marker in markers if marker.index == index),
        )
        for index in indices
    ]


def is_proposal(scoring: ScoringState) -> bool:
    """Whether the epochs that no person has touched are a program's."""
    return ScoringKind.PROPOSED in (scoring.kind, scoring.base_kind)
