"""Which stage of sleep lasts longest within one epoch."""

from collections.abc import Sequence

from sleepreview.domain.events import Event
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S
from sleepreview.rules.findings import Change, Level, Presence
from sleepreview.rules.signs import AROUSALS, HALF_S, N2_WAVES, WAKING, Evidence


class SleepMajority(Level):
    """N2 runs from a spindle or K-complex to the next arousal. The rest of the sleep is N1."""

    def __init__(self, evidence: Evidence, *, in_n2: bool) -> None:
        self._evidence = evidence
        waking = evidence.stretches(WAKING)
        n2_s = sum(
            stretch.duration_s - sum(_overlap_s(stretch, awake) for awake in waking)
            for stretch in self._n2_stretches(in_n2)
        )
        n1_s = EPOCH_S - evidence.covered_s(WAKING) - n2_s
        wording = f"beside {abs(n1_s):.1f} s of N1, N2 lasts {{}} s"
        super().__init__(wording, round(n2_s, 3), "more than", round(abs(n1_s), 3), 5.0, ".1f")

    @property
    def events(self) -> Sequence[Event]:
        return [*self._evidence.inside(N2_WAVES), *self._evidence.inside(AROUSALS)]

    def reversal(self) -> Change | None:
        if not self.met:
            return None
        evidence = self._evidence
        return Presence(evidence, N2_WAVES, evidence.span, "in the epoch", True).reversal()

    def _n2_stretches(self, in_n2: bool) -> list[Span]:
        start_s, stop_s = self._evidence.span
        seen = Span(start_s - HALF_S, stop_s)
        turns = sorted(
            (max(event.onset_s, start_s), event.onset_s, sign is N2_WAVES)
            for sign in (N2_WAVES, AROUSALS)
            for event in self._evidence.beginning(sign, seen)
        )
        stretches = []
        for time_s, _, begins_n2 in [*turns, (stop_s, stop_s, False)]:
            if in_n2:
                stretches.append(Span(start_s, time_s))
            start_s, in_n2 = time_s, begins_n2
        return stretches


def _overlap_s(a: Span, b: Span) -> float:
    return max(0.0, min(a.stop_s, b.stop_s) - max(a.start_s, b.start_s))
