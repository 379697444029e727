"""Which events belong together, by the windows of Brink-Kjaer et al. (2020)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.measures.leg_series import ROUNDING_S, movements, periodic_series

DISTURBANCES = (Kind.APNEA, Kind.HYPOPNEA, Kind.RERA)

AROUSAL_AT_END_S = (-5.0, 10.0)
NADIR_AFTER_END_S = (5.0, 35.0)
LEG_BEFORE_ONSET_S = (-15.0, 0.0)
LEG_AT_END_S = (-5.0, 10.0)
AROUSAL_AT_LEG_S = (-5.0, 5.0)
HYPOXIA_PCT = 3.0
_SLEEP_BEFORE_AROUSAL_S = 10.0

Pairs = tuple[tuple[str, str], ...]
"""The ids of a cause and of its effect."""


@dataclass(frozen=True)
class Coupling:
    """`periodic` has one event for each periodic leg movement that breathing does not explain."""

    breathing_arousals: Pairs
    breathing_desaturations: Pairs
    breathing_legs: Pairs
    leg_arousals: Pairs
    periodic: Events

    @property
    def links(self) -> Pairs:
        return (
            *self.breathing_arousals,
            *self.breathing_desaturations,
            *self.breathing_legs,
            *self.leg_arousals,
        )


def couple(events: Events) -> Coupling:
    breathing, arousals = events.of_kind(*DISTURBANCES), events.of_kind(Kind.AROUSAL)
    # A desaturation is marked from where the fall begins to its lowest point.
    falls = deep_desaturations(events, HYPOXIA_PCT)
    legs = Events(movement[0] for movement in movements(events.of_kind(Kind.LEG_MOVEMENT)))
    breathing_legs = (
        *pairs(breathing, breathing.onset_s, legs, legs.onset_s, LEG_BEFORE_ONSET_S),
        *pairs(breathing, breathing.end_s, legs, legs.onset_s, LEG_AT_END_S),
    )
    secondary = {leg for _, leg in breathing_legs}
    series = periodic_series([(leg,) for leg in legs if leg.id not in secondary])
    periodic = Events(movement[0] for run in series for movement in run)
    return Coupling(
        pairs(breathing, breathing.end_s, arousals, arousals.onset_s, AROUSAL_AT_END_S),
        pairs(breathing, breathing.end_s, falls, falls.end_s, NADIR_AFTER_END_S),
        tuple(dict.fromkeys(breathing_legs)),
        pairs(periodic, periodic.onset_s, arousals, arousals.onset_s, AROUSAL_AT_LEG_S),
        periodic,
    )


def pairs(
    causes: Events, from_s: Floats, effects: Events, at_s: Floats, window_s: tuple[float, float]
) -> Pairs:
    """Each cause with every effect whose time `at_s` lies in the window around its `from_s`."""
    order = np.argsort(at_s, kind="stable")
    firsts = np.searchsorted(at_s[order], from_s + window_s[0] - ROUNDING_S, side="left")
    lasts = np.searchsorted(at_s[order], from_s + window_s[1] + ROUNDING_S, side="right")
    return tuple(
        (cause.id, effects[position].id)
        for cause, first, last in zip(causes, firsts, lasts, strict=True)
        for position in order[first:last]
    )


def deep_desaturations(events: Events, drop_pct: float) -> Events:
    """Those of at least this depth, and those whose depth is not given."""
    falls = events.of_kind(Kind.DESATURATION)
    drops = np.array([fall.properties.get("drop_pct", drop_pct) for fall in falls])
    return falls.where(np.abs(drops) >= drop_pct - ROUNDING_S)


def arousals_with_wake(arousals: Events, hypnogram: Hypnogram) -> Events:
    """The paper's one measure of disruption: arousals and awakenings, joined if under 10 s apart.

    Waking for good has no end, so it is left out.
    """
    joined: list[Event] = []
    for event in Events([*arousals, *_awakenings(arousals, hypnogram)]):
        if joined and event.onset_s - joined[-1].end_s < _SLEEP_BEFORE_AROUSAL_S - ROUNDING_S:
            end_s = max(joined[-1].end_s, event.end_s)
            joined[-1] = replace(joined[-1], duration_s=end_s - joined[-1].onset_s)
        else:
            joined.append(event)
    return Events(joined)


def _awakenings(arousals: Events, hypnogram: Hypnogram) -> Iterator[Event]:
    period = hypnogram.sleep_period()
    for bout in hypnogram.bouts():
        if bout.stage is Stage.W and bout.start in period:
            start_s = bout.start * EPOCH_S
            # An arousal in its first epoch times the waking better than the epoch's edge does.
            timed = arousals.overlapping(start_s, start_s + EPOCH_S)
            first = timed[0] if timed else Event(Kind.AROUSAL, start_s, 0.0)
            yield replace(first, duration_s=bout.stop * EPOCH_S - first.onset_s, id="")
