"""Putting timed stages on the grid of 30 s epochs."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.wording import counted
from sleepreview.formats.scorings.raw import Entry, RawScoring
from sleepreview.formats.scorings.sorting import JITTER_S
from sleepreview.formats.text import quoted

# Epochs are looked at this much later, so that a tie goes to the stage at the epoch's middle.
_TIE_S = 1e-4
_ON_GRID_S = 0.5


def on_grid(raw: RawScoring, stages: Mapping[str, Stage]) -> tuple[Hypnogram, list[str]]:
    """Each epoch takes the stage that fills most of it, if half of it is scored."""
    if not raw.stages:
        return Hypnogram(()), []
    scored = [entry for entry in raw.stages if stages[entry.label] is not Stage.UNSCORED]
    _refuse_conflicts(raw, scored, stages)
    edges_s = _edges_s(raw.stages)
    present = sorted({stages[entry.label] for entry in scored})
    filled_s = np.array(
        [_filled_s([e for e in scored if stages[e.label] is s], edges_s) for s in present]
        or [np.zeros(len(edges_s) - 1)]
    )
    half_s = np.diff(edges_s) / 2
    hypnogram = Hypnogram(
        tuple(
            present[best] if is_scored else Stage.UNSCORED
            for best, is_scored in zip(
                filled_s.argmax(axis=0), filled_s.sum(axis=0) >= half_s, strict=True
            )
        )
    )
    listed = _filled_s(raw.stages, edges_s) >= half_s
    return hypnogram, [*_regridding(scored), *_holes(listed, raw.stages)]


def _edges_s(entries: Sequence[Entry]) -> Floats:
    end_s = max(entry.end_s for entry in entries)
    # A last short epoch counts, unless it is only what a shift has pushed over the edge.
    least_s = _ON_GRID_S if _off_grid_s(entries[0].onset_s) <= _ON_GRID_S else EPOCH_S / 2
    count = max(0, math.ceil((end_s - least_s) / EPOCH_S))
    return np.asarray(np.minimum(np.arange(count + 1) * EPOCH_S, max(end_s, 0)) + _TIE_S)


def _filled_s(entries: Sequence[Entry], edges_s: Floats) -> Floats:
    """The seconds of each epoch that these entries cover, overlaps counted once."""
    onsets_s = np.array([entry.onset_s for entry in entries])
    ends_s = np.maximum.accumulate([entry.end_s for entry in entries])
    onsets_s[1:] = np.maximum(onsets_s[1:], ends_s[:-1])
    totals_s = np.cumsum(ends_s - onsets_s)
    times_s = np.column_stack([onsets_s, ends_s]).ravel()
    covered_s = np.column_stack([totals_s - (ends_s - onsets_s), totals_s]).ravel()
    return np.asarray(np.diff(np.interp(edges_s, times_s, covered_s)))


def _refuse_conflicts(raw: RawScoring, scored: list[Entry], stages: Mapping[str, Stage]) -> None:
    longest = None
    for entry in scored:
        if longest and stages[longest.label] is not stages[entry.label]:
            overlap_s = min(longest.end_s, entry.end_s) - entry.onset_s
            if overlap_s > min(JITTER_S, entry.duration_s / 2):
                cause = (
                    f"{quoted(entry.label)} is scored at the same time as {quoted(longest.label)} "
                    f"({raw.place_name} {longest.place})"
                )
                raise raw.error(entry, cause, "Keep one night and one scorer's stages in a file.")
        if not longest or entry.end_s > longest.end_s:
            longest = entry


def _off_grid_s(time_s: float) -> float:
    return abs(math.remainder(time_s, EPOCH_S))


def _regridding(scored: list[Entry]) -> list[str]:
    if all(_off_grid_s(entry.onset_s) <= JITTER_S for entry in scored):
        return []
    since_s = [entry.onset_s - scored[0].onset_s for entry in scored]
    rule = "Each 30 s epoch takes the stage that fills most of it."
    if all(_off_grid_s(time_s) <= JITTER_S for time_s in since_s):
        return [f"Its epochs lie {_off_grid_s(scored[0].onset_s):.3g} s off the 30 s grid. {rule}"]
    step_s = math.gcd(*(round(time_s) for time_s in since_s))
    scoring = f"in {step_s} s epochs" if step_s > 1 else "by the second"
    return [f"It is scored {scoring}. {rule}"]


def _holes(listed: Bools, entries: Sequence[Entry]) -> list[str]:
    warnings = []
    if early := round(-min(0.0, entries[0].onset_s) / EPOCH_S):
        warnings.append(f"It starts {counted(early, 'epoch')} before the recording; that is cut.")
    if not listed.any():
        return warnings
    first = int(listed.argmax())
    if first:
        warnings.append(f"Its first stage is in epoch {first + 1}; those before it are unscored.")
    if len(missing := first + np.flatnonzero(~listed[first:])):
        warnings.append(
            f"It has no stage for {counted(len(missing), 'epoch')}, left unscored "
            f"(the first is epoch {missing[0] + 1})."
        )
    return warnings
