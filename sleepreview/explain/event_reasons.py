"""Why a breathing event or a leg movement was proposed: each value against its limit."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from sleepreview.domain.events import Event, Kind
from sleepreview.domain.trace import Check
from sleepreview.measures.leg_series import FEWEST_IN_SERIES, INTERVAL_S

if TYPE_CHECKING:
    from sleepreview.detectors.breathing.settings import BreathingSettings

_Measured = Mapping[str, float]


def event_reasons(event: Event, settings: "BreathingSettings") -> tuple[Check, ...]:
    """From what the detector measured, so there are none for an event that a person marked."""
    measured = event.properties
    if event.kind == Kind.APNEA and "late_effort_pct" in measured:
        return (*_flow(event, settings.flow.apnea_drop, settings), *_effort(measured, settings))
    if event.kind == Kind.APNEA:
        return tuple(_flow(event, settings.flow.apnea_drop, settings))
    if event.kind == Kind.HYPOPNEA:
        return (*_flow(event, settings.flow.hypopnea_drop, settings), *_consequences(measured))
    if event.kind == Kind.DESATURATION and {"drop_pct", "nadir_pct"} <= measured.keys():
        drop, nadir, limit = measured["drop_pct"], measured["nadir_pct"], settings.oxygen.drop_pct
        text = f"SpO2 falls by {drop:g}, from {nadir + drop:g}% to {nadir:g}%; {limit:g} needed"
        return (Check(drop >= limit, text),)
    return tuple(_leg(measured, settings)) if event.kind == Kind.LEG_MOVEMENT else ()


def _flow(event: Event, drop: float, settings: "BreathingSettings") -> Iterator[Check]:
    measured, shortest_s = event.properties, settings.flow.shortest_s
    if {"flow_drop_pct", "reduced_s"} <= measured.keys():
        fall, needed = measured["flow_drop_pct"], round(100 * drop, 2)
        text = f"breaths on {event.channel} are {fall:.0f}% below baseline, {needed:g}% needed"
        yield Check(fall >= needed, text)
        lasts_s = measured["reduced_s"]
        yield Check(lasts_s >= shortest_s, f"for {lasts_s:.1f} s, {shortest_s:g} s needed")


def _effort(measured: _Measured, settings: "BreathingSettings") -> Iterator[Check]:
    limit = round(100 * settings.flow.absent_effort, 2)
    for name, third in (("early_effort_pct", "first"), ("late_effort_pct", "last")):
        if (effort := measured.get(name)) is not None:
            verdict = "effort" if effort >= limit else "no effort"
            text = f"{verdict} in its {third} third: {effort:.0f}% of baseline, limit {limit:g}%"
            yield Check(True, text)


def _consequences(measured: _Measured) -> Iterator[Check]:
    if (needed := measured.get("rule_pct")) is None:
        return
    if {"oxygen_drop_pct", "nadir_after_s"} <= measured.keys():
        drop, lag_s = measured["oxygen_drop_pct"], measured["nadir_after_s"]
        text = f"SpO2 falls by {drop:g}, lowest {lag_s:.0f} s after the end; {needed:g} needed"
        yield Check(drop >= needed, text)
    else:
        yield Check(False, f"no fall in SpO2 of {needed:g} or more was found after it")
    if (after_s := measured.get("arousal_after_s")) is not None:
        side = "before" if after_s < 0 else "after"
        yield Check(True, f"an arousal begins {abs(after_s):.1f} s {side} the end, which is enough")


def _leg(measured: _Measured, settings: "BreathingSettings") -> Iterator[Check]:
    if not {"rise_uv", "needed_uv", "raised_s"} <= measured.keys():
        return
    rise, needed, lasts_s = measured["rise_uv"], measured["needed_uv"], measured["raised_s"]
    yield Check(rise >= needed, f"EMG rises {rise:.0f} µV above rest, {needed:.0f} µV needed")
    low_s, high_s = settings.legs.duration_s
    text = f"for {lasts_s:.1f} s, {low_s:g} to {high_s:g} s allowed"
    yield Check(low_s <= lasts_s <= high_s, text)
    if {"series_count", "shortest_interval_s", "longest_interval_s"} <= measured.keys():
        count = measured["series_count"]
        yield Check(True, f"periodic: one of {count:g} in a series, {FEWEST_IN_SERIES} needed")
        apart = f"{measured['shortest_interval_s']:.0f} to {measured['longest_interval_s']:.0f} s"
        yield Check(True, f"{apart} apart, {INTERVAL_S[0]:g} to {INTERVAL_S[1]:g} s allowed")
