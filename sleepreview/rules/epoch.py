"""One epoch as a rule sees it: its evidence, its neighbours, and the stages before it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from sleepreview.detectors.attributes import NightAttributes
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.rules.findings import Comparison, Fact, Filling, Finding, Level, Presence
from sleepreview.rules.signs import HALF_S, Evidence, Sign

AROUND_START = "in this epoch's first half or the half before it"
STAGES_REMEMBERED = 6
"""No rule looks back at more stages, which lets an edit restage only its surroundings."""
_MOST_AHEAD = 10


@dataclass(frozen=True, slots=True)
class Epoch:
    """`stages` are read only before `index`. `stage_of` gives the stage of a later epoch."""

    index: int
    evidence: Evidence
    previous: Stage
    night: NightAttributes
    evidence_at: Callable[[int], Evidence]
    stages: Sequence[Stage]
    stage_of: Callable[["Epoch"], Stage]
    steps_ahead: int = 0

    # Parts of the epoch

    @property
    def start_s(self) -> float:
        return self.evidence.span.start_s

    @property
    def first_half(self) -> Span:
        return Span(self.start_s, self.start_s + HALF_S)

    @property
    def around_start(self) -> Span:
        """The last half of the epoch before, and the first half of this one."""
        return Span(self.start_s - HALF_S, self.start_s + HALF_S)

    def since_last(self, sign: Sign, span: Span) -> Span:
        """What is left of the span after the last such event has begun."""
        found = self.evidence.beginning(sign, span)
        return Span(found[-1].onset_s + 1e-3, span.stop_s) if found else span

    # Findings about its own events

    def fills(self, sign: Sign, comparison: Comparison, share: float) -> Finding:
        return Filling(self.evidence, sign, comparison, share)

    def has(self, sign: Sign, span: Span | None = None, where: str = "in the epoch") -> Finding:
        return Presence(self.evidence, sign, span or self.evidence.span, where, wanted=True)

    def lacks(self, sign: Sign, span: Span | None = None, where: str = "in the epoch") -> Finding:
        return Presence(self.evidence, sign, span or self.evidence.span, where, wanted=False)

    # Findings about its place in the night

    def follows(self, *stages: Stage) -> Finding:
        previous = "unscored" if self.previous is Stage.UNSCORED else self.previous
        text = f"the epoch before is {previous}"
        return Fact(self.previous in stages, text, f"{text}, not {' or '.join(stages)}")

    def shows(self, *, eyes: bool | None = None, chin: bool | None = None) -> Finding:
        """Whether the EOG and the chin EMG work here, or do not, as asked."""
        states = [
            (name, bool(mask[self.index]), wanted)
            for name, mask, wanted in (
                ("EOG", self.night.has_eog, eyes),
                ("chin EMG", self.night.has_chin, chin),
            )
            if wanted is not None
        ]
        text = " and ".join(f"{'' if has else 'no '}{name}" for name, has, _ in states)
        met = all(has == wanted for _, has, wanted in states)
        return Fact(met, f"recorded here: {text}", f"recorded here: {text}")

    def recently(self, stages: Sequence[Stage], minutes: float) -> Finding:
        count = min(round(minutes * 60 / EPOCH_S), STAGES_REMEMBERED)
        last = self.index - self.steps_ahead
        met = any(stage in stages for stage in self.stages[max(0, self.index - count) : last])
        text = f"{' or '.join(stages)} in the last {minutes:g} min"
        return Fact(met, text, f"no {text}")

    def fills_nearby(
        self,
        sign: Sign,
        comparison: Comparison,
        share: float,
        minutes: float,
        *,
        ahead: bool = False,
    ) -> Finding:
        nearby, where = self._nearby(minutes, ahead)
        value = sum(evidence.covered_s(sign) for evidence in nearby) / (len(nearby) * EPOCH_S)
        return Level(f"{sign.name} {{}} of {where}", value, comparison, share, 0.07, ".0%")

    def rate_nearby(
        self,
        sign: Sign,
        comparison: Comparison,
        per_min: float,
        minutes: float,
        *,
        ahead: bool = False,
    ) -> Finding:
        nearby, where = self._nearby(minutes, ahead)
        value = sum(evidence.count(sign) for evidence in nearby) / (len(nearby) * EPOCH_S / 60)
        wording = f"{{}} {sign.name} a minute in {where}"
        return Level(wording, value, comparison, per_min, 0.3 * per_min + 0.01, ".1f")

    def following(self, through: Stage) -> Iterator["Epoch"]:
        """The next epochs, each as if the one before it had the stage `through`."""
        for ahead in range(1, _MOST_AHEAD - self.steps_ahead + 1):
            index = self.index + ahead
            if index not in self.night.indices or not self.night.has_eeg[index]:
                return
            yield replace(
                self,
                index=index,
                evidence=self.evidence_at(index),
                previous=through,
                steps_ahead=self.steps_ahead + ahead,
            )

    def _nearby(self, minutes: float, ahead: bool) -> tuple[list[Evidence], str]:
        count = round(minutes * 60 / EPOCH_S)
        before, after = (0, count - 1) if ahead else (count // 2, count // 2)
        indices = self.night.indices
        first = max(self.index - before, indices.start)
        stop = min(self.index + min(after, _MOST_AHEAD) + 1, indices.stop)
        others = (i for i in range(first, stop) if i != self.index and self.night.has_eeg[i])
        where = f"the {'next' if ahead else 'surrounding'} {minutes:g} min"
        return [self.evidence, *map(self.evidence_at, others)], where
