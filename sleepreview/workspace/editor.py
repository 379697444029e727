"""What the scoring keys do."""

import textwrap
from collections.abc import Collection, Mapping

from sleepreview.domain.stage import Stage, index_at
from sleepreview.review.scorings import Part, epoch_key
from sleepreview.workspace.access import Access
from sleepreview.workspace.cursor import Cursor
from sleepreview.workspace.scorings import ScoringSet

_QUOTED_CHARACTERS = 60


class Editor:
    """Each method is one undo step, and says whether the edit was made."""

    def __init__(self, scorings: ScoringSet, cursor: Cursor, access: Access) -> None:
        self._scorings = scorings
        self._cursor = cursor
        self._access = access

    def score(self, stage: Stage, *, advance: bool = True) -> bool:
        """Score the selected range or the current epoch, and move on to the epoch after it."""
        if self._access.practice is not None:
            self._access.practice.on_score(self._cursor.index, stage)
            return False
        targets = self._cursor.targets
        done = self.set_stages(dict.fromkeys(targets, stage))
        if done and advance:
            self._cursor.go_to(targets.stop)
        return done

    def set_stages(self, stages: Mapping[int, Stage]) -> bool:
        if not stages:
            return False
        if min(stages) < 0 or max(stages) >= self._cursor.count:
            raise IndexError(f"the night has {self._cursor.count} epochs")
        before = _one_of({self._scorings.edited.hypnogram[index] for index in stages})
        change = f"{before} → {_one_of(set(stages.values()))}"
        if all(self._scorings.edited.hypnogram[i] == stage for i, stage in stages.items()):
            change = f"{before} kept"
        text = f"{_epochs(stages)}: {change}"
        values = {epoch_key(index): Stage(stage) for index, stage in stages.items()}
        return self._scorings.write(text, Part.STAGE, values, min(stages))

    def toggle_unsure(self) -> bool:
        targets = self._cursor.targets
        unsure = not self._scorings.edited.unsure.issuperset(targets)
        text = f"{_epochs(targets)}: {'marked unsure' if unsure else 'no longer unsure'}"
        values = dict.fromkeys(map(epoch_key, targets), unsure or None)
        return self._scorings.write(text, Part.UNSURE, values, targets.start)

    def comment(self, text: str, index: int | None = None) -> bool:
        """Comment on an epoch, the current one by default. No text removes the comment."""
        index = self._cursor.index if index is None else index
        text = text.strip()
        if text == self._scorings.edited.comments.get(index, ""):
            return True
        quote = textwrap.shorten(text, _QUOTED_CHARACTERS, placeholder="…")
        summary = f"{_epochs([index])}: comment {f'“{quote}”' if text else 'removed'}"
        return self._scorings.write(summary, Part.COMMENT, {epoch_key(index): text or None}, index)

    def set_lights_off(self, time_s: float | None) -> bool:
        return self._set_lights("off", time_s, time_s, self._scorings.edited.lights_on_s)

    def set_lights_on(self, time_s: float | None) -> bool:
        return self._set_lights("on", time_s, self._scorings.edited.lights_off_s, time_s)

    def _set_lights(
        self, which: str, time_s: float | None, off_s: float | None, on_s: float | None
    ) -> bool:
        if off_s is not None and on_s is not None and off_s >= on_s:
            self._access.refused.emit("Lights off must come before lights on.")
            return False
        if time_s is None:
            text, index = f"Lights {which} cleared", None
        else:
            time_s = float(time_s)
            # Lights on at an epoch's end belongs to that epoch.
            index = index_at(time_s - 1e-3 if which == "on" else time_s)
            index = min(max(index, 0), self._cursor.count - 1)
            text = f"{_epochs([index])}: lights {which}"
        return self._scorings.write(text, Part.LIGHTS, {which: {"time_s": time_s}}, index)


def _epochs(indices: Collection[int]) -> str:
    first, last = min(indices) + 1, max(indices) + 1
    if first == last:
        return f"Epoch {first}"
    return f"Epochs {first}–{last}" if last - first < len(indices) else f"{len(indices)} epochs"


def _one_of(stages: set[Stage]) -> str:
    if len(stages) > 1:
        return "several stages"
    [stage] = stages
    return "unscored" if stage == Stage.UNSCORED else str(stage)
