"""What the deep arousal detector offers for the open night."""

from typing import TYPE_CHECKING

from sleepreview.domain.events import Events, Kind
from sleepreview.domain.stage import index_at
from sleepreview.workspace.jumps import JumpFilter
from sleepreview.workspace.layers import Track
from sleepreview.workspace.workspace import Workspace

if TYPE_CHECKING:
    from sleepreview.analysis.deep_arousals import DeepArousals

LAYER = "arousals"
WAKE = "wake"
"""The name of the wake track, and of the opinion on each epoch."""


def offer(workspace: Workspace, found: "DeepArousals") -> None:
    workspace.layers.tracks.set(LAYER, Track("Arousal", found.arousal))
    workspace.layers.tracks.set(WAKE, Track("Wake", found.wake))
    workspace.layers.opinions.set(WAKE, found.opinion)
    workspace.events.set_proposals(LAYER, found.events)

    def with_proposals() -> list[int]:
        return sorted({index_at(event.onset_s) for event in workspace.events.proposals(LAYER)})

    workspace.jumps.register(JumpFilter(LAYER, "Proposed arousals", with_proposals))


def withdraw(workspace: Workspace) -> None:
    """What the person has accepted or moved stays."""
    with workspace.unconcealed():
        if workspace.layers.opinions.get(WAKE) is None:
            return
    workspace.layers.tracks.remove(LAYER)
    workspace.layers.tracks.remove(WAKE)
    workspace.layers.opinions.remove(WAKE)
    workspace.events.set_proposals(LAYER, Events())


def unscored_proposals(workspace: Workspace) -> list[str]:
    """The ids of the open proposals, but for those that would count a scored arousal twice."""
    scored = workspace.scorings.active.events.of_kind(Kind.AROUSAL)
    proposals = workspace.events.proposals(LAYER)
    return [event.id for event in proposals if not scored.overlapping(event.onset_s, event.end_s)]
