"""One condition of a rule, as measured.

The verdict, the trace's text, the waves to light up, the confidence and the what-if answer all
come from this one object, so they cannot disagree.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from sleepreview.domain.events import Event
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S
from sleepreview.domain.trace import Check
from sleepreview.rules.signs import Evidence, Sign

Comparison = Literal["at least", "more than", "at most", "less than"]

_TENTH_S = 0.1
_BELIEF_WITH_NONE = 0.05


class Change(NamedTuple):
    """An edit of the events that turns a finding's verdict. `size_s` ranks the alternatives.

    `text` may hold `{}` for the size, so that two changes of one kind can be said as one.
    """

    text: str
    size_s: float
    add: tuple[Event, ...] = ()
    remove: tuple[str, ...] = ()


class Finding(ABC):
    """A `precondition` that fails means that its rule does not apply, so the trace omits it."""

    met: bool
    precondition = False

    @property
    @abstractmethod
    def text(self) -> str: ...

    @property
    def events(self) -> Sequence[Event]:
        return ()

    @property
    def belief(self) -> float:
        """From 0 to 1: how safely the condition holds, given its margin."""
        return float(self.met)

    def reversal(self) -> Change | None:
        """The least change of this epoch's events that turns the verdict, if there is one."""
        return None

    def check(self) -> Check:
        return Check(self.met, self.text, tuple(event.id for event in self.events))


def when(finding: Finding) -> Finding:
    finding.precondition = True
    return finding


class Fact(Finding):
    """Something that no event of this epoch changes, such as the stage before it."""

    def __init__(self, met: bool, yes: str, no: str, events: Sequence[Event] = ()) -> None:
        self.met, self._text, self._events = met, yes if met else no, events

    @property
    def text(self) -> str:
        return self._text

    @property
    def events(self) -> Sequence[Event]:
        return self._events


@dataclass
class Level(Finding):
    """A measurement over the surrounding minutes, against a limit."""

    wording: str
    value: float
    comparison: Comparison
    limit: float
    spread: float
    number_format: str

    def __post_init__(self) -> None:
        self.met = _holds(self.value, self.comparison, self.limit)

    @property
    def text(self) -> str:
        value, limit = (format(number, self.number_format) for number in (self.value, self.limit))
        return f"{self.wording.format(value)}, {_wanted(self.comparison, limit)}"

    @property
    def belief(self) -> float:
        return _belief(self.value, self.comparison, self.limit, self.spread)


@dataclass
class Filling(Finding):
    """How much of the epoch a sign fills."""

    evidence: Evidence
    sign: Sign
    comparison: Comparison
    share: float

    def __post_init__(self) -> None:
        self.covered_s = self.evidence.covered_s(self.sign)
        self.limit_s = round(self.share * EPOCH_S, 3)
        self.met = _holds(self.covered_s, self.comparison, self.limit_s)

    @property
    def text(self) -> str:
        # Rounding must not make a value look as if it were on the limit when it is not.
        near = 0 < abs(self.covered_s - self.limit_s) < 0.2
        seconds, share = (".2f", ".1%") if near else (".1f", ".0%")
        value = f"{self.covered_s:{seconds}} s = {self.covered_s / EPOCH_S:{share}}"
        limit = f"{self.share * 100:.3g}%"
        return f"{self.sign.name} {value}, {_wanted(self.comparison, limit)}"

    @property
    def events(self) -> Sequence[Event]:
        return self.evidence.inside(self.sign)

    @property
    def belief(self) -> float:
        return _belief(_log_odds(self.covered_s), self.comparison, _log_odds(self.limit_s), 0.25)

    def reversal(self) -> Change | None:
        grow = self.met != _wants_more(self.comparison)
        tenths = math.ceil(round(abs(self.limit_s - self.covered_s) / _TENTH_S, 6))
        reached_s = round(self.covered_s + (tenths if grow else -tenths) * _TENTH_S, 3)
        if _holds(reached_s, self.comparison, self.limit_s) == self.met:
            tenths += 1
        room_s = EPOCH_S - self.covered_s if grow else self.covered_s
        seconds = min(tenths * _TENTH_S, room_s)
        if seconds <= 0:
            return None
        return self._grown(seconds) if grow else self._shrunk(seconds)

    def _grown(self, seconds: float) -> Change:
        gaps = _first(_gaps(self.evidence.stretches(self.sign), self.evidence.span), seconds)
        added = tuple(self.sign.new_event(gap.start_s, gap.duration_s) for gap in gaps)
        return Change(f"{{}} s more of {self.sign.name}", seconds, added)

    def _shrunk(self, seconds: float) -> Change:
        *_, last = _first(self.evidence.stretches(self.sign), seconds)
        reach_s = self.sign.reach_s
        cut = Span(self.evidence.span.start_s - reach_s, last.stop_s + reach_s)
        hit = [event for event in self.events if event.onset_s < cut.stop_s]
        rest = tuple(piece for event in hit for piece in _outside(event, cut))
        text = f"{{}} s less of {self.sign.name}"
        return Change(text, seconds, rest, tuple(event.id for event in hit))


@dataclass
class Presence(Finding):
    """Whether any event of a sign begins in a stretch, which `where` puts into words."""

    evidence: Evidence
    sign: Sign
    span: Span
    where: str
    wanted: bool

    def __post_init__(self) -> None:
        self.found = self.evidence.beginning(self.sign, self.span)
        self.met = bool(self.found) == self.wanted

    @property
    def text(self) -> str:
        if not self.found:
            return f"no {self.sign.name} {self.where}{', 1 needed' if self.wanted else ''}"
        limit = "1 needed" if self.wanted else "none allowed"
        return f"{self.sign.name} {self.where}: {len(self.found)} found, {limit}"

    @property
    def events(self) -> Sequence[Event]:
        return self.found

    @property
    def belief(self) -> float:
        """One find may be false and one wave may be missed; several are safe."""
        present = 1 - 0.3 ** len(self.found) if self.found else _BELIEF_WITH_NONE
        return present if self.wanted else 1 - present

    def reversal(self) -> Change | None:
        if self.found:
            text = f"no {self.sign.name} {self.where} (there {_are(len(self.found))})"
            return Change(text, 2.0 * len(self.found), remove=tuple(e.id for e in self.found))
        own = self.evidence.span
        start_s, stop_s = max(self.span.start_s, own.start_s), min(self.span.stop_s, own.stop_s)
        if start_s >= stop_s:
            return None
        # As late as it can be, so that nothing in the stretch comes after it.
        onset_s = max((start_s + stop_s) / 2, stop_s - self.sign.usual_s)
        added = (self.sign.new_event(onset_s, self.sign.usual_s),)
        return Change(f"{self.sign.one} {self.where}", 2.0, added)


def _are(count: int) -> str:
    return "is 1" if count == 1 else f"are {count}"


def _wants_more(comparison: Comparison) -> bool:
    return comparison in ("at least", "more than")


def _holds(value: float, comparison: Comparison, limit: float) -> bool:
    if value == limit:
        return comparison in ("at least", "at most")
    return (value > limit) == _wants_more(comparison)


def _wanted(comparison: Comparison, limit: str) -> str:
    return f"{comparison} {limit} {'needed' if _wants_more(comparison) else 'allowed'}"


def _belief(value: float, comparison: Comparison, limit: float, spread: float) -> float:
    margin = (value - limit if _wants_more(comparison) else limit - value) / spread
    return 0.5 + 0.5 * math.tanh(margin / 2)


def _log_odds(seconds: float) -> float:
    """On this scale, none of the epoch and all of it are far from any limit."""
    return math.log((seconds + _TENTH_S) / (EPOCH_S + _TENTH_S - seconds))


def _gaps(stretches: Sequence[Span], whole: Span) -> list[Span]:
    edges = [whole.start_s, *(edge for stretch in stretches for edge in stretch), whole.stop_s]
    return [Span(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b > a]


def _first(stretches: Sequence[Span], seconds: float) -> Iterator[Span]:
    """The first so many seconds of the stretches."""
    for stretch in stretches:
        if seconds > 1e-6:
            yield Span(stretch.start_s, min(stretch.stop_s, stretch.start_s + seconds))
        seconds -= stretch.duration_s


def _outside(event: Event, cut: Span) -> Iterator[Event]:
    if event.onset_s < cut.start_s:
        yield replace(event, duration_s=cut.start_s - event.onset_s, id="")
    if event.end_s > cut.stop_s:
        yield replace(event, onset_s=cut.stop_s, duration_s=event.end_s - cut.stop_s, id="")
