"""Going to the next epoch that deserves a look, and settling it with one key."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sleepreview.domain.events import kind_name
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.wording import capitalised
from sleepreview.review.scorings import ScoringKind
from sleepreview.workspace.signal import Signal

if TYPE_CHECKING:
    from sleepreview.workspace.workspace import Workspace


@dataclass(frozen=True)
class JumpFilter:
    """`indices` gives the epochs to visit: by time, or in its own order if it is `ranked`.

    `suggest` gives the stage that Enter takes. `reviewed` is called when an epoch is settled,
    inside that undo step.
    """

    id: str
    title: str
    indices: Callable[[], Sequence[int]]
    ranked: bool = False
    suggest: Callable[[int], Stage | None] | None = None
    reviewed: Callable[[int], object] | None = None


class Jumps:
    def __init__(self, workspace: "Workspace") -> None:
        self.changed: Signal[[]] = Signal()
        self._workspace = workspace
        self._filters = {each.id: each for each in _built_in(workspace)}
        self._default = "disagreement"
        self._chosen = ""
        self._last_visited: int | None = None

    @property
    def filters(self) -> dict[str, JumpFilter]:
        kinds = sorted(self._workspace.events.all.kinds, key=lambda kind: kind_name(kind).lower())
        return self._filters | {each.id: each for each in map(self._event_filter, kinds)}

    @property
    def current(self) -> JumpFilter:
        if self._chosen.startswith("event:"):
            return self._event_filter(self._chosen.removeprefix("event:"))
        return self._filters.get(self._chosen) or self._filters[self._default]

    def choose(self, filter_id: str) -> None:
        self._chosen, self._last_visited = filter_id, None
        self.changed.emit()

    def register(self, jump_filter: JumpFilter, *, default: bool = False) -> None:
        """A default is used until the user chooses another, and comes first in the list."""
        self._filters[jump_filter.id] = jump_filter
        if default:
            self._default = jump_filter.id
            self._filters = {jump_filter.id: jump_filter} | self._filters
        self.changed.emit()

    def next(self) -> bool:
        return self._visit(self._ahead(1))

    def previous(self) -> bool:
        return self._visit(self._ahead(-1))

    @property
    def suggestion(self) -> Stage | None:
        workspace, suggest = self._workspace, self.current.suggest
        if workspace.concealed:
            return None
        stage = suggest(workspace.cursor.index) if suggest else None
        if stage is None and workspace.analysis is not None:
            stage = workspace.analysis.staging.hypnogram[workspace.cursor.index]
        return None if stage is Stage.UNSCORED else stage

    def take_suggestion(self) -> bool:
        """Give the epoch the suggested stage, and go to the next. False if it was not given."""
        stage = self.suggestion
        if stage is None:
            self._workspace.refused.emit("There is no suggestion for this epoch.")
        return stage is not None and self._settle(stage)

    def keep_stage(self) -> bool:
        """Leave the stage, and go to the next. A proposed stage becomes the person's own."""
        active, index = self._workspace.scorings.active, self._workspace.cursor.index
        confirms = active.base_kind is ScoringKind.PROPOSED and self._workspace.editable
        return self._settle(active.hypnogram[index] if confirms else None)

    def _settle(self, stage: Stage | None) -> bool:
        workspace, current = self._workspace, self.current
        index, ahead = workspace.cursor.index, self._ahead(1)
        with workspace.history.group():
            if stage is not None and not workspace.edit.set_stages({index: stage}):
                return False
            if current.reviewed and workspace.editable:
                current.reviewed(index)
        # The order is the one from before the edit, which may have taken this epoch off the list.
        remaining = set(self._indices())
        kept = [later for later in ahead if later in remaining]
        if not self._visit(kept if current.ranked else self._ahead(1)):
            workspace.refused.emit(f"That was the last of: {current.title}.")
        return True

    def _indices(self) -> list[int]:
        return [] if self._workspace.concealed else [int(i) for i in self.current.indices()]

    def _ahead(self, direction: int) -> list[int]:
        """The epochs in that direction, nearest first."""
        indices, here = self._indices(), self._workspace.cursor.index
        if not self.current.ranked:
            return [i for i in sorted(indices)[::direction] if (i - here) * direction > 0]
        # A look at the neighbouring epochs does not lose the place in the ranking.
        for place in (here, self._last_visited):
            if place is not None and place in indices:
                ordered = indices[::direction]
                return ordered[ordered.index(place) + 1 :]
        return indices if direction > 0 else []

    def _visit(self, indices: Sequence[int]) -> bool:
        if indices:
            self._last_visited = indices[0]
            self._workspace.cursor.go_to(indices[0])
        return bool(indices)

    def _event_filter(self, kind: str) -> JumpFilter:
        name = kind_name(kind)
        epochs = partial(_epochs_with, self._workspace, kind)
        return JumpFilter(f"event:{kind}", capitalised(name), epochs)


def _built_in(workspace: "Workspace") -> list[JumpFilter]:
    scorings = workspace.scorings
    return [
        JumpFilter("disagreement", "Disagreements", lambda: workspace.disagreements),
        JumpFilter(
            "unscored",
            "Unscored epochs",
            lambda: np.flatnonzero(~workspace.hypnogram.scored()).tolist(),
        ),
        JumpFilter("unsure", "Unsure epochs", lambda: list(scorings.active.unsure)),
        JumpFilter(
            "transition", "Transitions", lambda: [b.start for b in workspace.hypnogram.bouts()[1:]]
        ),
        JumpFilter("comment", "Comments", lambda: list(scorings.active.comments)),
    ]


def _epochs_with(workspace: "Workspace", kind: str) -> list[int]:
    indices = workspace.events.all.of_kind(kind).onset_s // EPOCH_S
    return [int(index) for index in np.unique(indices.clip(0, workspace.cursor.count - 1))]
