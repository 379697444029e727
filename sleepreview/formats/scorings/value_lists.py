"""Stages listed one after another, without times: how long does each value last?"""

import math
from collections.abc import Sequence
from itertools import groupby

from sleepreview.domain.stage import EPOCH_S, EPOCHS_A_DAY
from sleepreview.formats.scorings.raw import Entry, Source, check_size

_LONG_RECORDING_S = 7200


def listed_stages(
    labels: Sequence[str], places: Sequence[int], source: Source, step_s: float | None = None
) -> tuple[list[Entry], tuple[str, ...]]:
    """An entry for each run of one label. `step_s` is the length that the file states."""
    check_size(source.path, len(labels))
    runs = [(label, sum(1 for _ in run)) for label, run in groupby(labels)]
    reason = ""
    if not (step_s := source.epoch_s or step_s):
        step_s, reason = infer_step_s([count for _, count in runs], source.recording_s)
    entries, at = [], 0
    for label, count in runs:
        entries.append(Entry(label, at * step_s, count * step_s, places[at]))
        at += count
    if step_s == EPOCH_S:
        return entries, ()
    unit = "a second" if step_s == 1 else f"every {step_s:g} s"
    return entries, (f"Read as one value {unit}{reason}, and converted to 30 s epochs.",)


def infer_step_s(runs: Sequence[int], recording_s: float | None = None) -> tuple[float, str]:
    """The seconds that a value lasts, from the lengths of the runs, and the reason for it."""
    count = sum(runs)
    if recording_s:
        if abs(count * EPOCH_S - recording_s) <= max(EPOCH_S, recording_s / 10):
            return EPOCH_S, ""
        # A short list may be half as long again as its recording by chance.
        for step_s in (1, 5, 20)[: 2 + (recording_s > _LONG_RECORDING_S)]:
            if abs(count * step_s - recording_s) <= min(EPOCH_S, recording_s / 10):
                return step_s, " (that fills the recording)"
    whole = runs[:-1]
    repeat = math.gcd(*whole)
    if repeat % 30 == 0 and len(whole) >= 4:
        return 1, " (stages change only after a multiple of 30 values)"
    if repeat in (6, 4) and len(set(whole)) >= 8:
        return 5, f" (stages change only after a multiple of {repeat} values)"
    if count > 2 * EPOCHS_A_DAY and count > 100 * len(runs):
        return 1, f" ({count} values of 30 s would last {count / EPOCHS_A_DAY:.0f} days)"
    return EPOCH_S, ""
