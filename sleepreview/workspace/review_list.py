"""The part of the queue that the reviewer works through, and how far they have come."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sleepreview.checks.queue import Queue
from sleepreview.domain.stage import Stage
from sleepreview.review.scorings import ScoringState
from sleepreview.workspace.jumps import JumpFilter
from sleepreview.workspace.signal import Signal
from sleepreview.workspace.workspace import Workspace

FILTER_ID = "queue"
NAMESPACE = "reviewed"

_LISTS = "review-lists"
_FORMAT_VERSION = 1
_MORE_EPOCHS = 25
# After an edit, or on another day, only an epoch that is more likely wrong than right is added.
_ADDED_LATER_FROM = 0.5


def lineage(scoring: ScoringState) -> str:
    """The same for an original and its corrected copies."""
    return scoring.base_id or scoring.id


class Listed(NamedTuple):
    """An epoch as it was when it was listed."""

    stage: Stage
    by_person: bool


class ReviewList:
    """Until it is first used, it follows the ranking. From then on no entry moves or leaves.

    What is found later joins the end, and `sort_again` takes up the new order. An epoch is
    reviewed once it is kept, or given a stage by any means.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.changed: Signal[[]] = Signal()
        self.can_be_better = False
        """Evidence that came after the list was begun would order it differently."""
        self._workspace = workspace
        self._lineage: str | None = None
        self._queue: Queue | None = None
        self._listed: dict[int, Listed] = {}
        self._begun = self._resumed = self._jumping = self._new_evidence = False
        self._reviewed: tuple[ScoringState, frozenset[int]] | None = None
        self._place: int | None = None
        self._here = workspace.cursor.index
        self._offer: Stage | None = None
        self._follow_scoring()
        workspace.scorings.changed.connect(self._follow_scoring)
        workspace.values.changed.connect(self._follow_marks)
        workspace.cursor.changed.connect(self._follow_cursor)
        jump = JumpFilter(FILTER_ID, "Review queue", self._route, True, self.suggestion, self._mark)
        workspace.jumps.register(jump, default=True)

    @property
    def queue(self) -> Queue | None:
        return None if self._workspace.concealed else self._queue

    @property
    def entries(self) -> dict[int, Listed]:
        """By index, in the order of the list."""
        return {} if self._workspace.concealed else self._listed

    @property
    def reviewed(self) -> frozenset[int]:
        active = self._workspace.scorings.active
        if self._reviewed is None or self._reviewed[0] is not active:
            self._reviewed = active, self._find_reviewed(active)
        return self._reviewed[1]

    def _find_reviewed(self, active: ScoringState) -> frozenset[int]:
        stages = active.hypnogram
        touched = {
            index
            for index, was in self.entries.items()
            if stages[index] is not was.stage or (index in active.by_person and not was.by_person)
        }
        kept = set()
        for key, value in self._workspace.values.all(NAMESPACE).items():
            whose, _, epoch = key.rpartition("/")
            index = int(epoch) - 1 if whose == lineage(active) and epoch.isdecimal() else -1
            if 0 <= index < len(stages) and value == _kept(stages[index]):
                kept.add(index)
        return frozenset(touched | kept)

    @property
    def progress_text(self) -> str:
        done = len(self.reviewed & self.entries.keys())
        return f"{done} of {len(self.entries)} reviewed" if self.entries else ""

    @property
    def has_more(self) -> bool:
        return self.queue is not None and len(self.queue.order) > len(self._listed)

    def group_of(self, index: int) -> range:
        """The run of listed epochs that it lies in; empty if it is not listed."""
        return next((run for run in self.groups() if index in run), range(0))

    def groups(self) -> list[range]:
        groups: list[range] = []
        for index in self.entries:
            joins = bool(groups) and groups[-1].stop == index
            groups.append(range(groups.pop().start if joins else index, index + 1))
        return groups

    def suggestion(self, index: int) -> Stage | None:
        """It never changes while the reviewer looks at it. A reviewed epoch keeps its stage."""
        if index not in self.entries:
            return None
        if index in self.reviewed:
            return self._workspace.hypnogram[index]
        return self.offered(index)

    def offered(self, index: int) -> Stage | None:
        if index == self._here and self._offer is not None:
            return self._offer
        return self.queue.rival(index) if self.queue else None

    def visit(self, index: int) -> None:
        self._begun, self._place = True, index
        self._workspace.jumps.choose(FILTER_ID)
        self._workspace.cursor.go_to(index)

    def settle_group(self, *, take: bool) -> None:
        """Take the suggestions for the rest of the current group, or keep its stages."""
        workspace, reviewed = self._workspace, self.reviewed
        waiting = [i for i in self.group_of(workspace.cursor.index) if i not in reviewed]
        if not waiting:
            workspace.refused.emit("Nothing is left to review in a group here.")
            return
        offers = {i: (take and self.offered(i)) or workspace.hypnogram[i] for i in waiting}
        with workspace.history.group():
            if take and not workspace.edit.set_stages(offers):
                return
            if not all(map(self._mark, waiting)):
                return
        workspace.jumps.choose(FILTER_ID)
        workspace.jumps.next()

    def expect_new_evidence(self) -> None:
        self._new_evidence = True

    def set_queue(self, queue: Queue) -> None:
        self._queue, reviewed = queue, self.reviewed
        self._begun = bool(self._listed) and (self._begun or bool(reviewed))
        if not self._begun:
            self._sort(queue)
        else:
            least = 0 if self._new_evidence and not self._resumed else _ADDED_LATER_FROM
            self._add(queue, (i for i in queue.doubtful if queue.priority[i] >= least))
        if self._begun and self._new_evidence:
            waiting = [index for index in self._listed if index not in reviewed]
            self.can_be_better = waiting != _in_groups(queue, queue.doubtful)
        self._new_evidence = False
        self._listing_changed()

    def sort_again(self) -> None:
        """What is reviewed stays at the top."""
        if self.queue is not None:
            self._sort(self.queue)
            self._listing_changed()

    def show_more(self) -> None:
        if self.queue is not None:
            self._begun, left_out = True, self._listed.keys() | self.reviewed
            self._add(self.queue, [i for i in self.queue.order if i not in left_out][:_MORE_EPOCHS])
            self._listing_changed()

    def _sort(self, queue: Queue) -> None:
        reviewed = self.reviewed
        self._listed = {index: was for index, was in self._listed.items() if index in reviewed}
        self._add(queue, queue.doubtful)
        self._place, self.can_be_better = None, False

    def _add(self, queue: Queue, ranked: Iterable[int]) -> None:
        active = self._workspace.scorings.active
        for index in _in_groups(queue, [index for index in ranked if index not in self._listed]):
            self._listed[index] = Listed(active.hypnogram[index], index in active.by_person)

    def _listing_changed(self) -> None:
        self._hold_offer()
        values, key = self._workspace.values, self._lineage or ""
        rows = [[index + 1, *was] for index, was in self._listed.items()]
        value, stored = {"version": _FORMAT_VERSION, "entries": rows}, values.all(_LISTS).get(key)
        is_ours = stored is None or stored.get("version") == _FORMAT_VERSION
        if is_ours and value != stored and (stored or self.reviewed & self._listed.keys()):
            values.put(_LISTS, key, value, text=f"Review queue: {len(rows)} listed", undoable=False)
        self.changed.emit()

    def _follow_scoring(self) -> None:
        workspace = self._workspace
        if not workspace.concealed and self._lineage != (key := lineage(workspace.scorings.active)):
            self._lineage, self._listed = key, self._stored(key)
            self._queue = self._place = self._offer = self._reviewed = None
            self._begun = self._resumed = bool(self._listed)
            self.can_be_better = False
        self.changed.emit()

    def _follow_marks(self, namespace: str) -> None:
        if namespace == NAMESPACE:
            self._reviewed = None
            self.changed.emit()

    def _stored(self, key: str) -> dict[int, Listed]:
        stored, count = self._workspace.values.get(_LISTS, key, {}), self._workspace.cursor.count
        rows = stored["entries"] if stored.get("version") == _FORMAT_VERSION else ()
        return {
            epoch - 1: Listed(Stage(stage), own) for epoch, stage, own in rows if epoch <= count
        }

    def _follow_cursor(self) -> None:
        left, self._here = self._here, self._workspace.cursor.index
        if left == self._here:
            return
        # Paging past another entry, to see the context, does not lose the place in the list.
        if self._jumping and self._here in self.entries:
            self._place = self._here
        self._jumping, self._offer = False, None
        self._hold_offer()

    def _hold_offer(self) -> None:
        offer = self.offered(self._here) if self._here in self.entries else None
        if offer is self._workspace.hypnogram[self._here] and self.queue is not None:
            offer = self.queue.rival(self._here)
        self._offer = offer

    def _route(self) -> list[int]:
        """Back, all that came before. Ahead, what is not reviewed, and last what was skipped."""
        order, here, reviewed = list(self.entries), self._workspace.cursor.index, self.reviewed
        self._begun, self._jumping = bool(order), True
        passed = 0 if self._place is None else order.index(self._place) + 1
        ahead = [i for i in (*order[passed:], *order[:passed]) if i not in reviewed and i != here]
        return [*(index for index in order[:passed] if index != here), here, *ahead]

    def _mark(self, index: int) -> bool:
        active = self._workspace.scorings.active
        key, text = f"{lineage(active)}/{index + 1}", f"Epoch {index + 1}: reviewed"
        kept = _kept(active.hypnogram[index])
        return self._workspace.values.put(NAMESPACE, key, kept, text=text, index=index)


def _kept(stage: Stage) -> dict[str, object]:
    return {"version": _FORMAT_VERSION, "stage": stage.value}


def _in_groups(queue: Queue, ranked: Sequence[int]) -> list[int]:
    return [index for run in queue.groups(ranked) for index in run]
