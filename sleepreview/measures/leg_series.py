"""Periodic series of leg movements, by the AASM manual."""

from itertools import compress, pairwise

import numpy as np

from sleepreview.domain.events import Event, Events

DURATION_S = (0.5, 10.0)
INTERVAL_S = (5.0, 90.0)
FEWEST_IN_SERIES = 4
BREATHING_MARGIN_S = 0.5
ROUNDING_S = 1e-6
"""Every limit includes its edge, also where adding two decimal times misses it by a hair."""

Movement = tuple[Event, ...]
"""Marks that count as one, such as those of both legs. The first gives its onset."""


def movements(marks: Events) -> list[Movement]:
    """A mark that is too short or long is left out. One without a duration is taken on trust."""
    shortest_s, longest_s = DURATION_S
    groups: list[list[Event]] = []
    for mark in marks:
        if mark.duration_s and not _within(mark.duration_s, shortest_s, longest_s):
            continue
        if groups and mark.onset_s - groups[-1][0].onset_s < INTERVAL_S[0] - ROUNDING_S:
            groups[-1].append(mark)
        else:
            groups.append([mark])
    return [tuple(group) for group in groups]


def apart_from_breathing(found: list[Movement], breathing: Events) -> list[Movement]:
    """Without those from half a second before a breathing event to half a second after it."""
    margin_s = BREATHING_MARGIN_S + ROUNDING_S
    starts_s = np.array([movement[0].onset_s for movement in found])
    stops_s = np.array([max(mark.end_s for mark in movement) for movement in found])
    near = breathing.any_overlapping(starts_s - margin_s, stops_s + margin_s)
    return list(compress(found, ~near))


def periodic_series(found: list[Movement]) -> list[list[Movement]]:
    """Runs of at least four, 5 to 90 s from onset to onset."""
    runs = [found[:1]]
    for before, movement in pairwise(found):
        if _within(movement[0].onset_s - before[0].onset_s, *INTERVAL_S):
            runs[-1].append(movement)
        else:
            runs.append([movement])
    return [run for run in runs if len(run) >= FEWEST_IN_SERIES]


def _within(value: float, low: float, high: float) -> bool:
    return low - ROUNDING_S <= value <= high + ROUNDING_S
