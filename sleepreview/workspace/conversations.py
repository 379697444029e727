"""Each epoch's conversation, kept in the review, and the facts that it is about."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import TypeAdapter, ValidationError

from sleepreview.analysis.epoch_facts import epoch_facts
from sleepreview.checks.conditions import load_conditions
from sleepreview.domain.stage import Stage
from sleepreview.explain.facts import Doubts, EpochFacts
from sleepreview.explain.turn import Turn
from sleepreview.workspace.checks import checks_of
from sleepreview.workspace.workspace import Workspace

NAMESPACE = "chat"
_FORMAT_VERSION = 1
_TURN = TypeAdapter(Turn)


class Conversations:
    """A turn is stored by itself, under "epoch/number". Undo passes over them."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def turns(self, index: int) -> list[Turn]:
        return [] if self._workspace.concealed else list(self._readable(index).values())

    def unreadable(self, index: int) -> int:
        """How many turns a newer version wrote. They are left as they are."""
        return len(self._stored(index)) - len(self._readable(index))

    def add(self, index: int, turn: Turn) -> None:
        """A question that is asked again takes the place of its attempt that got no answer."""
        number = max(self._stored(index), default=0)
        last = self._readable(index).get(number)
        unanswered = last and last.question == turn.question and (last.needs_llm or not last.answer)
        value = {"version": _FORMAT_VERSION, **_TURN.dump_python(turn, mode="json")}
        self._put(index, number if unanswered else number + 1, value, "asked in the chat")

    def clear(self, index: int) -> None:
        for number in self._readable(index):
            self._put(index, number, None, "removed a question from the chat")

    def _put(self, index: int, number: int, value: Any, done: str) -> None:
        key, text = f"{index + 1}/{number}", f"Epoch {index + 1}: {done}"
        self._workspace.values.put(NAMESPACE, key, value, text=text, undoable=False)

    def _stored(self, index: int) -> dict[int, Any]:
        values = self._workspace.values.all(NAMESPACE).items()
        numbered = ((key.removeprefix(f"{index + 1}/"), value) for key, value in values)
        return {int(number): value for number, value in numbered if number.isdecimal()}

    def _readable(self, index: int) -> dict[int, Turn]:
        turns = {}
        for number, value in sorted(self._stored(index).items()):
            if isinstance(value, dict) and value.get("version") == _FORMAT_VERSION:
                with suppress(ValidationError):
                    turns[number] = _TURN.validate_python(value)
        return turns


def facts_of(workspace: Workspace, index: int) -> Callable[[], EpochFacts] | None:
    """Reads the workspace now; what it gives may run on any thread. None without an analysis."""
    if (analysis := workspace.analysis) is None:
        return None
    scored = workspace.hypnogram[index]
    return partial(epoch_facts, analysis, index, scored, _doubts(workspace, index, scored))


def _doubts(workspace: Workspace, index: int, scored: Stage) -> Doubts:
    checks = checks_of(workspace)
    shown = [marker.text for marker in workspace.layers.markers_at(index)]
    # A laboratory's own file of conditions words its flags, so that is imported text.
    shipped = checks.conditions == load_conditions()
    own = "It contradicts one of the laboratory's own conditions."
    sendable = [flag.text if shipped else own for flag in checks.flags_at(index)]
    queue = checks.queue
    if queue and queue.hypnogram[index] is scored and index in queue.doubtful:
        # The queue's reasons name other scorers.
        entry = queue.entry(index)
        summary = f"The review queue doubts {scored} here, and suggests {entry.suggested}."
        shown += [summary, *entry.reasons]
        sendable.append(summary)
    others = [scoring.hypnogram[index] for scoring in workspace.scorings.others]
    if differing := [stage for stage in others if stage not in (scored, Stage.UNSCORED)]:
        sendable.append(f"Other scorings have {', '.join(sorted(set(differing)))} here.")
    shown += [f"Dismissed: {flag.text}" for flag in checks.dismissed if flag.index == index]
    if index in workspace.scorings.active.unsure:
        sendable.append("The scorer marked it as unsure.")
        shown.append(sendable[-1])
    return Doubts(tuple(dict.fromkeys(shown)), tuple(dict.fromkeys(sendable)))
