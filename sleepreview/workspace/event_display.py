"""Which row an event lies over, and what is written about it."""

import math
from collections.abc import Sequence

from sleepreview.domain.events import Event, Events, Kind, Subtype, kind_name
from sleepreview.domain.recording import MICROVOLTS, Recording
from sleepreview.domain.role import EOG_ROLES, Role
from sleepreview.domain.span import Span
from sleepreview.domain.wording import capitalised
from sleepreview.signals.measurement import Measurement
from sleepreview.workspace.montage_fit import label_key
from sleepreview.workspace.places_in_time import clock_text
from sleepreview.workspace.shown_row import ShownRow

BACKGROUND_KINDS = frozenset({Kind.ALPHA, Kind.LAMF, Kind.LOW_CHIN_TONE})
"""States that last for epochs on end, and would drown the waves if they were shaded."""

BREATHING_KINDS = frozenset(
    {Kind.APNEA, Kind.HYPOPNEA, Kind.RERA, Kind.DESATURATION, Kind.LEG_MOVEMENT}
)

SUBTYPES: dict[str, tuple[str, ...]] = {Kind.APNEA: ("obstructive", "central", "mixed")}

_FRONTAL = (Role.EEG_FRONTAL, Role.EEG_CENTRAL, Role.EEG, Role.EEG_OCCIPITAL)
_CENTRAL = (Role.EEG_CENTRAL, Role.EEG_FRONTAL, Role.EEG, Role.EEG_OCCIPITAL)
_EFFORT = (Role.CHEST, Role.ABDOMEN)
_HOME_ROLES: dict[str, tuple[Role, ...]] = {
    **dict.fromkeys((Kind.SLOW_WAVE, Kind.K_COMPLEX), _FRONTAL),
    **dict.fromkeys((Kind.SPINDLE, Kind.VERTEX_WAVE, Kind.SAWTOOTH, Kind.LAMF), _CENTRAL),
    Kind.ALPHA: (Role.EEG_OCCIPITAL, Role.EEG, Role.EEG_CENTRAL, Role.EEG_FRONTAL),
    **dict.fromkeys((Kind.REM, Kind.SLOW_EYE_MOVEMENT, Kind.BLINK), EOG_ROLES),
    Kind.LOW_CHIN_TONE: (Role.CHIN,),
    Kind.APNEA: (Role.AIRFLOW, Role.NASAL_PRESSURE, *_EFFORT),
    **dict.fromkeys((Kind.HYPOPNEA, Kind.RERA), (Role.NASAL_PRESSURE, Role.AIRFLOW, *_EFFORT)),
    Kind.DESATURATION: (Role.SPO2,),
    Kind.LEG_MOVEMENT: (Role.LEG,),
}
_SHORT_NAMES: dict[str, str] = {
    Kind.LAMF: "LAMF",
    Kind.SAWTOOTH: "sawtooth",
    Kind.REM: "REM",
    Kind.SLOW_EYE_MOVEMENT: "slow eye",
    Kind.VERTEX_WAVE: "vertex",
    Kind.MOVEMENT: "movement",
    Kind.DESATURATION: "desat",
    Kind.LEG_MOVEMENT: "leg",
}
_BRIEF_NAMES: dict[str, str] = {
    Kind.SPINDLE: "Sp",
    Kind.K_COMPLEX: "K",
    Kind.SLOW_WAVE: "SW",
    Kind.VERTEX_WAVE: "V",
    Kind.SLOW_EYE_MOVEMENT: "SEM",
    Kind.LOW_CHIN_TONE: "low",
    Kind.HYPOPNEA: "H",
    Kind.LEG_MOVEMENT: "LM",
    # Its row's own numbers need the room, and only one kind lies there.
    Kind.DESATURATION: "",
}
_UNITS = {"uv": "µV", "hz": "Hz", "s": "s", "ms": "ms", "db": "dB", "percent": "%", "pct": "%"}


class Placement:
    """Finds each event's row among `rows`."""

    def __init__(self, rows: Sequence[ShownRow], recording: Recording) -> None:
        self._rows = rows
        self._recorded = {label_key(c.label) for c in (*recording.channels, *recording.derivations)}
        self._found: dict[tuple[str, str], int | None] = {}

    def position(self, event: Event) -> int | None:
        """None where no row shows its channel: it must not seem to lie in another's waves."""
        key = event.kind, event.channel
        if key not in self._found:
            self._found[key] = self._find(*key)
        return self._found[key]

    def _find(self, kind: str, channel: str) -> int | None:
        labels = [shown.row.label for shown in self._rows]
        if channel in labels:
            return labels.index(channel)
        keys, key = [label_key(label) for label in labels], label_key(channel)
        if key and key in keys:
            return keys.index(key)
        if key and key in self._recorded:
            return None
        roles = [shown.row.role for shown in self._rows]
        return next((roles.index(r) for r in _HOME_ROLES.get(kind, ()) if r in roles), None)


def kinds_for(role: Role) -> list[str]:
    """The kinds that a scorer would mark on a channel of this role."""
    on_any = (Kind.MOVEMENT, Kind.ARTEFACT)
    arousal = [Kind.AROUSAL] * (role in (*_CENTRAL, *EOG_ROLES, Role.CHIN))
    return [*arousal, *(kind for kind in Kind if role in _HOME_ROLES.get(kind, ())), *on_any]


def slow_wave_row(rows: Sequence[ShownRow], recording: Recording) -> int | None:
    """The row on which slow waves are measured, frontal by preference."""
    order = [channel.label for channel in recording.with_role(*_FRONTAL)]

    def preference(position: int) -> tuple[int, int]:
        row = rows[position].row
        return _FRONTAL.index(row.role), [*order, row.label].index(row.label)

    usable = (
        position
        for position, shown in enumerate(rows)
        if shown.row.role in _FRONTAL and shown.channel.unit == MICROVOLTS
    )
    return min(usable, key=preference, default=None)


def slow_wave_total_s(events: Events, span: Span) -> float:
    """Time under slow waves, counted once where they overlap."""
    total_s, reached_s = 0.0, span.start_s
    for event in events.overlapping(*span):
        end_s = min(event.end_s, span.stop_s)
        if event.kind == Kind.SLOW_WAVE and end_s > reached_s:
            total_s += end_s - max(event.onset_s, reached_s)
            reached_s = end_s
    return total_s


def short_label(event: Event, *, brief: bool = False) -> str:
    """`brief` gives the abbreviations that scorers know, for a row with no room for more."""
    if brief and event.kind == Kind.APNEA:
        return f"{event.subtype[:1].upper()}A"
    if event.kind == Kind.LAMF and event.subtype == Subtype.FAST:
        return "fast" if brief else "waking fast activity"
    if brief and event.kind in _BRIEF_NAMES:
        return _BRIEF_NAMES[event.kind]
    name = _SHORT_NAMES.get(event.kind) or kind_name(event.kind)
    return f"{event.subtype} {name}" if event.kind == Kind.APNEA and event.subtype else name


def event_title(kind: str, subtype: str = "") -> str:
    name = " ".join(kind_name(kind).split())
    return capitalised(name) + f" ({subtype.replace('_', ' ')})" * bool(subtype)


def describe_event(event: Event, recording: Recording) -> list[str]:
    """Its name, its place, and what was measured, a line each."""
    place = [clock_text(recording, event.onset_s), f"{event.duration_s:.2f} s", event.channel]
    measured = [_property_text(key, value) for key, value in event.properties.items()]
    source = [f"from {event.source}"] if event.source else []
    return [
        event_title(event.kind, event.subtype),
        " · ".join(filter(None, place)),
        *measured,
        *source,
    ]


def describe_measurement(measured: Measurement, shown: ShownRow) -> str:
    parts = [f"{measured.duration_s:.2f} s"]
    if not math.isnan(measured.peak_to_peak):
        if shown.is_level:
            parts += [f"{number(measured.lowest)} to {number(measured.highest)} {shown.unit}"]
        else:
            parts += [f"{number(measured.peak_to_peak)} {shown.unit}".rstrip() + " peak to peak"]
    if not (shown.is_level or math.isnan(measured.frequency_hz)):
        slow = measured.frequency_hz < 1
        parts += [f"{measured.frequency_hz:.{2 if slow else 1}f} Hz"]
    return " · ".join(part.rstrip() for part in parts)


def measured_properties(measured: Measurement, shown: ShownRow) -> dict[str, float]:
    """What an event made from this measurement carries."""
    if shown.is_level:
        return {}
    values = {"frequency_hz": measured.frequency_hz}
    if shown.channel.unit == MICROVOLTS:
        values["amplitude_uv"] = measured.peak_to_peak
    return {name: round(value, 2) for name, value in values.items() if not math.isnan(value)}


def number(value: float) -> str:
    """About three digits, and no exponent at the sizes that people read."""
    return f"{value:.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"


def _property_text(key: str, value: float) -> str:
    name, _, ending = key.rpartition("_")
    name, unit = (name, _UNITS[ending]) if name and ending in _UNITS else (key, "")
    return f"{name.replace('_', ' ')}: {number(value)} {unit}".rstrip()
