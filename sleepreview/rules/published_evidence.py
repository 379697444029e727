"""The micro-annotations of each epoch, and the questions that the published rules ask of them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sleepreview.detectors.published.night import NightAttributes
from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Events, Kind
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.domain.trace import Check

_AROUSAL_WITHIN_S = 1.0


class Finding(NamedTuple):
    """A verdict, whose words are only worked out when a trace is read."""

    met: bool
    describe: Callable[[], tuple[str, Events]]

    def check(self) -> Check:
        text, events = self.describe()
        return Check(self.met, text, tuple(event.id for event in events))


class Sign:
    """Events that count as one sign, on whichever channel. `searched` is where it was sought."""

    def __init__(self, name: str, events: Events, searched: list[bool]) -> None:
        self.name, self.events, self.searched = name, events, searched
        self._edges_s = np.arange(len(searched) + 1) * EPOCH_S

    @cached_property
    def shares(self) -> list[float]:
        """The part of each epoch that the events cover, overlaps counted once."""
        if not len(self.events):
            return [0.0] * len(self.searched)
        ends_s = np.maximum.accumulate(self.events.end_s)
        starts_s = np.maximum(self.events.onset_s, np.r_[-np.inf, ends_s[:-1]])
        after_s = np.cumsum(ends_s - starts_s)
        knots_s = np.column_stack([starts_s, ends_s]).ravel()
        covered_s = np.column_stack([np.r_[0, after_s[:-1]], after_s]).ravel()
        shares = np.diff(np.interp(self._edges_s, knots_s, covered_s)) / EPOCH_S
        return list(np.round(shares, 7).tolist())

    @cached_property
    def counts(self) -> list[int]:
        """How many events reach into each epoch."""
        ends_s = np.sort(np.maximum(self.events.end_s, self.events.onset_s + 1e-6))
        begun = np.searchsorted(self.events.onset_s, self._edges_s[1:])
        return list((begun - np.searchsorted(ends_s, self._edges_s[:-1], "right")).tolist())

    @cached_property
    def counts_around_start(self) -> list[int]:
        """How many begin within half an epoch of each epoch's start."""
        begun = np.searchsorted(self.events.onset_s, self._edges_s - EPOCH_S / 2)
        return list(np.diff(begun).tolist())

    def within(self, index: int) -> Events:
        return self.events.overlapping(*Span.of_epoch(index))


class Signs:
    """The paper has no detector for K-complexes, blinks or arousals; ones that are drawn count."""

    def __init__(self, night: NightAttributes, events: Events) -> None:
        self.night = night
        positions = defaultdict(list)
        for position, event in enumerate(events):
            positions[event.kind].append(position)

        def sign(name: str, *kinds: Kind) -> Sign:
            chosen = np.zeros(len(events), bool)
            chosen[[position for kind in kinds for position in positions[kind]]] = True
            searched = night.searched.get(kinds[0], night.has_eeg)
            return Sign(name, events.where(chosen), searched.tolist())

        self.slow_waves = sign("slow waves", Kind.SLOW_WAVE)
        self.wake = sign("alpha rhythm and blinks", Kind.ALPHA, Kind.BLINK)
        self.alpha = sign("alpha rhythm", Kind.ALPHA)
        self.lamf = sign("low-amplitude mixed frequency", Kind.LAMF)
        self.rems = sign("rapid eye movements", Kind.REM)
        self.low_tone = sign("low chin tone", Kind.LOW_CHIN_TONE)
        self.arousals = sign("arousals", Kind.AROUSAL)
        self.n2_waves = sign("spindles or K-complexes", Kind.SPINDLE, Kind.K_COMPLEX)
        self.calm_n2_waves = Sign(
            "spindles or K-complexes without arousal",
            _without_arousal(self.n2_waves.events, self.arousals.events.onset_s),
            self.n2_waves.searched,
        )


def _without_arousal(waves: Events, arousal_onsets_s: Floats) -> Events:
    before_start = np.searchsorted(arousal_onsets_s, waves.onset_s)
    before_end = np.searchsorted(arousal_onsets_s, waves.end_s + _AROUSAL_WITHIN_S, "right")
    is_spindle = np.fromiter((wave.kind == Kind.SPINDLE for wave in waves), bool, len(waves))
    return waves.where(is_spindle | (before_start == before_end))


_NO_EVENTS = Events()


def fact(met: bool, text: str) -> Finding:
    return Finding(met, lambda: (text, _NO_EVENTS))


@dataclass(frozen=True, slots=True)
class Epoch:
    """`previous` is the stage that the epoch before has so far, which may be none."""

    signs: Signs
    index: int
    previous: Stage

    def at_least(self, sign: Sign, limit: float) -> Finding:
        return self._share(sign, sign.shares[self.index] >= limit, "at least", limit)

    def more_than(self, sign: Sign, limit: float) -> Finding:
        return self._share(sign, sign.shares[self.index] > limit, "more than", limit)

    def has(self, sign: Sign) -> Finding:
        return self._count(sign, sign.counts[self.index] > 0, "at least 1")

    def lacks(self, sign: Sign) -> Finding:
        return self._count(sign, sign.counts[self.index] == 0, "none")

    def has_around_start(self, sign: Sign) -> Finding:
        count = sign.counts_around_start[self.index]

        def describe() -> tuple[str, Events]:
            from_s, to_s = (self.index - 0.5) * EPOCH_S, (self.index + 0.5) * EPOCH_S
            where = "in the first half of this epoch or the last half of the one before"
            onsets_s = sign.events.onset_s
            found = sign.events.where((onsets_s >= from_s) & (onsets_s < to_s))
            return f"{sign.name} {where}: {self._measured(sign, count)} (needs at least 1)", found

        return Finding(count > 0, describe)

    def has_here_or_before(self, sign: Sign) -> Finding:
        def describe() -> tuple[str, Events]:
            found = sign.events.overlapping((self.index - 1) * EPOCH_S, (self.index + 1) * EPOCH_S)
            count = self._measured(sign, len(found))
            return f"{sign.name} in this epoch or the one before: {count} (needs at least 1)", found

        return Finding(any(sign.counts[max(0, self.index - 1) : self.index + 1]), describe)

    def follows(self, stage: Stage) -> Finding:
        before = "has no stage so far" if self.previous is Stage.UNSCORED else f"is {self.previous}"
        return fact(self.previous is stage, f"the epoch before {before} (needs {stage})")

    def _share(self, sign: Sign, met: bool, relation: str, limit: float) -> Finding:
        def describe() -> tuple[str, Events]:
            share = sign.shares[self.index]
            # More digits where rounding would make the value look like the limit.
            digits = 3 if share != limit and abs(share - limit) < 0.001 else 1
            measured = self._measured(sign, share, f"{share:.{digits}%} of the epoch")
            text = f"{sign.name}: {measured} (needs {relation} {100 * limit:g}%)"
            return text, sign.within(self.index)

        return Finding(met, describe)

    def _count(self, sign: Sign, met: bool, needed: str) -> Finding:
        def describe() -> tuple[str, Events]:
            count = self._measured(sign, sign.counts[self.index])
            return f"{sign.name}: {count} (needs {needed})", sign.within(self.index)

        return Finding(met, describe)

    def _measured(self, sign: Sign, value: float, text: str = "") -> str:
        return (text or str(value)) if value or sign.searched[self.index] else "could not be sought"
