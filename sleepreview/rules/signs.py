"""What the rules look for, and how much of it each epoch holds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sleepreview.domain.events import K_COMPLEX_AROUSAL_S, Event, Kind, Subtype
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S

HALF_S = EPOCH_S / 2
LOOK_BACK_S = EPOCH_S
LOOK_AHEAD_S = HALF_S
"""An epoch's evidence holds the events from this long before it until this long after it."""

_FAST = "fast activity"
_K_WITH_AROUSAL = "K-complex with arousal"


@dataclass(frozen=True, eq=False)
class Sign:
    """Events that count alike. A new one, for a what-if, is of the first of `kinds`.

    With `reach_s`, each event stands for that much time on both sides of it too.
    """

    name: str
    kinds: tuple[str, ...]
    one: str = ""
    usual_s: float = 1.0
    reach_s: float = 0.0

    def new_event(self, onset_s: float, duration_s: float) -> Event:
        kind, subtype = (Kind.LAMF, Subtype.FAST) if self.kinds[0] == _FAST else (self.kinds[0], "")
        return Event(kind, onset_s, duration_s, source="what-if", subtype=subtype)


ALPHA = Sign("alpha rhythm", (Kind.ALPHA,), "a second of alpha rhythm")
WAKING = Sign(
    "waking EEG (alpha, fast activity, arousal, movement)",
    (_FAST, Kind.ALPHA, Kind.AROUSAL, Kind.MOVEMENT),
)
FAST = Sign("waking fast activity", (_FAST,), "a second of waking fast activity")
LAMF = Sign("low-amplitude mixed frequency", (Kind.LAMF,))
LOW_VOLTAGE = Sign("low-voltage EEG", (Kind.LAMF, Kind.ALPHA, _FAST))
SLOW_WAVES = Sign("slow waves", (Kind.SLOW_WAVE,))
N2_WAVES = Sign("spindles or K-complexes", (Kind.SPINDLE, Kind.K_COMPLEX), "a spindle")
DROWSY_WAVES = Sign(
    "vertex waves or slow eye movements",
    (Kind.VERTEX_WAVE, Kind.SLOW_EYE_MOVEMENT),
    "a vertex wave",
    0.3,
)
REMS = Sign("rapid eye movements", (Kind.REM,), "a rapid eye movement", 0.4)
SLOW_EYE_MOVEMENTS = Sign("slow eye movements", (Kind.SLOW_EYE_MOVEMENT,), "a slow eye movement", 2)
ACTIVE_EYES = Sign(
    "blinks, reading or rapid eye movements", (Kind.BLINK, Kind.REM), "a blink", 0.4, reach_s=1.5
)
LOW_CHIN_TONE = Sign("low chin tone", (Kind.LOW_CHIN_TONE,))
MOVEMENT = Sign("body movement", (Kind.MOVEMENT,))
AROUSALS = Sign("arousals", (Kind.AROUSAL,), "an arousal", 3)


class Evidence:
    """The events in and around one epoch. It never changes, so its sums are kept."""

    __slots__ = ("_by_kind", "_counts", "_covered_s", "_of_sign", "events", "span")

    def __init__(self, index: int, events: Iterable[Event]) -> None:
        self.span = Span.of_epoch(index)
        self.events = tuple(events)
        self._by_kind: dict[str, list[Event]] = {}
        self._of_sign: dict[Sign, list[Event]] = {}
        self._covered_s: dict[Sign, float] = {}
        self._counts: dict[Sign, int] = {}
        arousals_s = [event.onset_s for event in self.events if event.kind == Kind.AROUSAL]
        for event in self.events:
            self._by_kind.setdefault(_counted_as(event, arousals_s), []).append(event)

    def of(self, sign: Sign) -> list[Event]:
        """In order of onset, the neighbours' included."""
        if sign not in self._of_sign:
            found = [event for kind in sign.kinds for event in self._by_kind.get(kind, ())]
            self._of_sign[sign] = sorted(found, key=lambda event: event.onset_s)
        return self._of_sign[sign]

    def beginning(self, sign: Sign, span: Span) -> list[Event]:
        return [event for event in self.of(sign) if span.start_s <= event.onset_s < span.stop_s]

    def count(self, sign: Sign) -> int:
        if sign not in self._counts:
            self._counts[sign] = len(self.beginning(sign, self.span))
        return self._counts[sign]

    def inside(self, sign: Sign) -> list[Event]:
        start_s, stop_s = self.span.start_s - sign.reach_s, self.span.stop_s + sign.reach_s
        return [e for e in self.of(sign) if e.end_s > start_s and e.onset_s < stop_s]

    def stretches(self, sign: Sign) -> list[Span]:
        """The parts of the epoch that the sign covers."""
        merged: list[Span] = []
        for event in self.inside(sign):
            start_s = max(event.onset_s - sign.reach_s, self.span.start_s)
            stop_s = min(event.end_s + sign.reach_s, self.span.stop_s)
            if merged and start_s <= merged[-1].stop_s:
                merged[-1] = Span(merged[-1].start_s, max(stop_s, merged[-1].stop_s))
            else:
                merged.append(Span(start_s, stop_s))
        return merged

    def covered_s(self, sign: Sign) -> float:
        if sign not in self._covered_s:
            self._covered_s[sign] = round(sum(s.duration_s for s in self.stretches(sign)), 3)
        return self._covered_s[sign]


def _counted_as(event: Event, arousals_s: Sequence[float]) -> str:
    if event.kind == Kind.LAMF and event.subtype == Subtype.FAST:
        return _FAST
    if event.kind == Kind.K_COMPLEX and any(
        event.onset_s <= onset_s <= event.end_s + K_COMPLEX_AROUSAL_S for onset_s in arousals_s
    ):
        return _K_WITH_AROUSAL
    return event.kind
