"""A reduction of flow is a hypopnea if a fall in oxygen or, by one rule, an arousal follows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sleepreview.detectors.breathing.settings import HypopneaSettings
from sleepreview.domain.events import Event, Events, Kind

_USUAL_LAG_S = 18.0
"""From the end of an event to the lowest saturation at a finger."""


def confirmed_hypopneas(
    found: Events, arousals: Events, settings: HypopneaSettings
) -> Iterator[Event]:
    """`found` has the apneas, the reductions and the desaturations."""
    reductions = found.of_kind(Kind.HYPOPNEA)
    falls = _falls_by_cause(found, settings)
    earliest_s, latest_s = settings.arousal_at_end_s
    for event in reductions:
        evidence = {}
        if fall := falls.get(event.id):
            evidence["oxygen_drop_pct"] = fall.properties["drop_pct"]
            evidence["nadir_after_s"] = round(fall.end_s - event.end_s, 2)
        after_s = np.round(arousals.onset_s - event.end_s, 2)
        after_s = after_s[(after_s >= earliest_s) & (after_s <= latest_s)]
        if settings.takes_arousals and len(after_s):
            evidence["arousal_after_s"] = float(after_s[0])
        if "arousal_after_s" in evidence or evidence.get("oxygen_drop_pct", 0) >= settings.drop_pct:
            measured = {**event.properties, **evidence, "rule_pct": settings.drop_pct}
            yield replace(event, properties=measured)


def _falls_by_cause(found: Events, settings: HypopneaSettings) -> dict[str, Event]:
    """One fall confirms one event, and none if an apnea explains it better."""
    causes = found.of_kind(Kind.APNEA, Kind.HYPOPNEA)
    earliest_s, latest_s = settings.nadir_after_end_s
    is_apnea = np.array([cause.kind == Kind.APNEA for cause in causes], bool)
    free = np.ones(len(causes), bool)
    falls = {}
    for fall in found.of_kind(Kind.DESATURATION):
        lags_s = np.round(fall.end_s - causes.end_s, 2)
        possible = np.flatnonzero(free & (lags_s >= earliest_s) & (lags_s <= latest_s))
        if len(possible):
            misfit_s = np.abs(lags_s[possible] - _USUAL_LAG_S) - _USUAL_LAG_S * is_apnea[possible]
            best = int(possible[misfit_s.argmin()])
            free[best] = False
            falls[causes[best].id] = fall
    return falls
