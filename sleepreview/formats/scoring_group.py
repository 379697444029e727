"""Reading several scorings of one night onto one grid of epochs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.scoring import read_scoring

_SAME_START_S = 1.0


def read_together(
    paths: Sequence[Path],
    *,
    codes: Mapping[str, Stage] | None = None,
    recording: Recording | None = None,
) -> list[Scoring]:
    """Aligned to the recording, or else to the earliest clock among those of the same night."""
    scorings = [read_scoring(path, codes=codes, recording=recording) for path in paths]
    if recording is not None:
        return scorings
    longest_s = EPOCH_S * max(len(scoring.hypnogram) for scoring in scorings)
    starts = [scoring.start.replace(tzinfo=None) for scoring in scorings if scoring.start]
    if starts:
        pairs = zip(paths, scorings, strict=True)
        scorings = [_from(min(starts), *pair, codes, longest_s) for pair in pairs]
    count = max(len(scoring.hypnogram) for scoring in scorings)
    return [_noting_shortness(scoring, count) for scoring in scorings]


def _from(
    start: datetime,
    path: Path,
    scoring: Scoring,
    codes: Mapping[str, Stage] | None,
    longest_s: float,
) -> Scoring:
    late_s = (scoring.start.replace(tzinfo=None) - start).total_seconds() if scoring.start else 0
    if late_s < _SAME_START_S:
        return scoring
    if late_s >= longest_s:
        warning = "Its clock starts after another scoring ends, so epochs are paired by number."
        return _warned(scoring, warning)
    moved = read_scoring(path, codes=codes, offset_s=late_s)
    return _warned(moved, f"It starts {late_s:g} s after another scoring; aligned by the clock.")


def _noting_shortness(scoring: Scoring, count: int) -> Scoring:
    """A last part of an epoch is scored by some programs and not by others."""
    if len(scoring.hypnogram) >= count - 1:
        return scoring
    warning = f"It ends at epoch {len(scoring.hypnogram)}, and another scoring at {count}."
    return _warned(scoring, warning)


def _warned(scoring: Scoring, warning: str) -> Scoring:
    return replace(scoring, warnings=(*scoring.warnings, warning))
