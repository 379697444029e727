"""One round of practice: the questions, and the marking of the answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import cycle
from random import Random
from typing import NamedTuple

from sleepreview.domain.events import Event, Kind
from sleepreview.domain.stage import Stage
from sleepreview.workspace.teaching.choosing import choose_epoch, choose_epoch_to_mark, waves_at
from sleepreview.workspace.teaching.exercises import Exercise
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.teaching.results import Answer, Results, by_rule

USUAL_COUNT = 20
LEAST_OVERLAP = 0.3
"""Of the time that a mark and a wave cover together, the share that both must cover."""

_EPOCHS_BETWEEN_MARKS = 5


@dataclass(frozen=True)
class Plan:
    """`rules` are a lesson's. With `start`, the epochs come in order from that index."""

    count: int = USUAL_COUNT
    title: str = ""
    rules: tuple[str, ...] = ()
    start: int | None = None
    exercise: Exercise | None = None


@dataclass(frozen=True)
class Task:
    """Stage the epoch, or with a `kind`, mark such a wave in it."""

    index: int
    kind: str = ""


class Outcome(NamedTuple):
    task: Task
    right: bool
    stage: Stage | None = None
    mark: Event | None = None


class Round:
    """`task` is None once the round is over, and `outcome` until the task is answered."""

    def __init__(
        self, reference: Reference, results: Results, plan: Plan, seed: int | None = None
    ) -> None:
        self.reference, self.results, self.plan = reference, results, plan
        self.answers: list[Answer] = []
        self.outcome: Outcome | None = None
        self._rng = Random(seed)
        self._kinds = cycle((Kind.SPINDLE, Kind.K_COMPLEX))
        self._in_order = plan.exercise is not None or plan.start is not None
        self._free = [index for index in self._pool() if reference.can_ask(index)]
        self.count = len(self._free) if plan.exercise else min(plan.count, len(self._free))
        self.staged = 0
        self.task = self._stage_task()

    @property
    def open_task(self) -> Task | None:
        return None if self.outcome else self.task

    def score(self, stage: Stage) -> None:
        """Only the first answer to a task counts."""
        if (task := self.open_task) and not task.kind:
            truth, rule = self.reference.hypnogram[task.index], self.reference.rule_at(task.index)
            self.staged += 1
            self._record(Outcome(task, stage is truth, stage), rule, truth, stage)

    def mark(self, mark: Event | None) -> None:
        """None gives up."""
        if (task := self.open_task) and task.kind:
            waves = waves_at(self.reference, task.kind, task.index)
            right = mark is not None and any(_overlap(mark, w) >= LEAST_OVERLAP for w in waves)
            truth, given = " ".join(map(_times, waves)), _times(mark) if mark else ""
            self._record(Outcome(task, right, mark=mark), task.kind, truth, given)

    def advance(self) -> None:
        if self.outcome is None:
            return
        # Those who score in order would lose the thread.
        pause = not (
            self._in_order or self.outcome.task.kind or self.staged % _EPOCHS_BETWEEN_MARKS
        )
        self.task, self.outcome = (self._mark_task() if pause else None) or self._stage_task(), None

    def _pool(self) -> Sequence[int]:
        if self.plan.exercise:
            return self.plan.exercise.indices
        if self.plan.start is not None:
            return range(self.plan.start, len(self.reference.hypnogram))
        return self.reference.fair_indices

    def _stage_task(self) -> Task | None:
        if self.staged == self.count:
            return None
        index = self._free[0]
        if not self._in_order:
            seen = self._seen()
            free = [index for index in self._free if index not in seen] or self._free
            index = choose_epoch(self.reference, free, self._wanted_rules(), self._rng)
        self._free.remove(index)
        return Task(index)

    def _wanted_rules(self) -> Sequence[str]:
        """About half of the time, and at no fixed turn, which would give the answer away."""
        due = [row.rule for row in by_rule(self.results.answers) if row.due]
        return (*self.plan.rules, *due) if self._rng.random() < 0.5 else ()

    def _mark_task(self) -> Task | None:
        for _ in range(2):
            kind = next(self._kinds)
            index = choose_epoch_to_mark(self.reference, kind, self._seen(), self._rng)
            if index is not None:
                return Task(index, kind)
        return None

    def _seen(self) -> set[int]:
        return {answer.epoch - 1 for answer in self.answers}

    def _record(self, outcome: Outcome, rule: str, truth: str, given: str) -> None:
        recording = self.reference.analysis.recording
        answer = Answer(
            at=datetime.now().astimezone().isoformat(timespec="seconds"),
            recording=recording.path.name,
            simulated=recording.simulated,
            exercise=self.plan.title,
            epoch=outcome.task.index + 1,
            task="mark" if outcome.task.kind else "stage",
            rule=rule,
            reference=truth,
            answer=given,
            right=outcome.right,
        )
        self.outcome = outcome
        self.answers.append(answer)
        self.results.add(answer)


def _overlap(a: Event, b: Event) -> float:
    both_s = min(a.end_s, b.end_s) - max(a.onset_s, b.onset_s)
    return both_s / (max(a.end_s, b.end_s) - min(a.onset_s, b.onset_s)) if both_s > 0 else 0.0


def _times(event: Event) -> str:
    return f"{event.onset_s:.1f}-{event.end_s:.1f}"
