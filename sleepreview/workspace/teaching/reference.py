"""What the people who scored a night said, and what a student is marked against."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from sleepreview.analysis.pipeline import Analysis
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.measures.consensus import consensus, sleep_period
from sleepreview.workspace.comparing import Side, voters_of
from sleepreview.workspace.workspace import Workspace

NO_RULE = ""
"""Stands for the rule of an epoch on which the rules and the reference differ."""

_WAKE_AROUND_SLEEP = 20
_ENOUGH_SCORED = 20


class Reference:
    """The scorers' majority, where there is one, and elsewhere the rules' stage."""

    def __init__(
        self,
        analysis: Analysis,
        scorers: Sequence[Side] = (),
        events: Events | None = None,
        set_stages: Mapping[int, Stage] | None = None,
    ) -> None:
        self.analysis = analysis
        self.events = analysis.events if events is None else events
        self.staged = analysis.staging.hypnogram
        # One scoring of only wake and sleep would make the whole vote that coarse.
        self.scorers = [s for s in scorers if {Stage.NREM, Stage.SLEEP}.isdisjoint(s.hypnogram)]
        hypnograms = [side.hypnogram.fitted(len(self.staged)) for side in self.scorers]
        self.vote = consensus(hypnograms or [Hypnogram.unscored(len(self.staged))])
        self._set_stages = set_stages or {}
        voted = {i: stage for i, stage in enumerate(self.vote.hypnogram) if stage in AASM_STAGES}
        self.hypnogram = self.staged.with_stages({**voted, **self._set_stages})

    @classmethod
    def of(cls, workspace: Workspace, set_stages: Mapping[int, Stage] | None = None) -> "Reference":
        """Also during practice. `set_stages` are a teacher's, and go before any other."""
        with workspace.unconcealed():
            if workspace.analysis is None:
                raise Unavailable("The night is not analysed yet.")
            return cls(workspace.analysis, voters_of(workspace), workspace.events.all, set_stages)

    @cached_property
    def fair_indices(self) -> list[int]:
        """Epochs with an EEG and a clear answer, without the hours of wake around the night."""
        asleep = sleep_period([self.hypnogram]) or range(len(self.hypnogram))
        near = range(asleep.start - _WAKE_AROUND_SLEEP, asleep.stop + _WAKE_AROUND_SLEEP)
        tied = self.vote.tied
        fair = [i for i in near if self.can_ask(i) and not tied[i]]
        by_people = [i for i in fair if self.vote.hypnogram[i] in AASM_STAGES]
        return by_people if len(by_people) >= _ENOUGH_SCORED else fair

    def can_ask(self, index: int) -> bool:
        return 0 <= index < len(self.staged) and self.staged[index] in AASM_STAGES

    def rule_at(self, index: int) -> str:
        agree = self.staged[index] is self.hypnogram[index]
        return self.analysis.staging.rules[index] if agree else NO_RULE

    def source_at(self, index: int) -> str:
        votes = self.vote.votes_at(index)
        if index in self._set_stages:
            return "the exercise"
        if sum(votes.values()) > 1:
            return f"the majority of {sum(votes.values())} scorers"
        return next(
            (f"“{s.name}”" for s in self.scorers if s.hypnogram.fitted(index + 1)[index] in votes),
            "the rules, as no one has scored this epoch",
        )

    def votes_text(self, index: int) -> str:
        """Such as "The scorers: N2 ×4, N1 ×1 (80% agree)." Empty unless there are several."""
        votes = self.vote.votes_at(index)
        if sum(votes.values()) < 2:
            return ""
        counts = ", ".join(f"{stage} ×{count}" for stage, count in votes.items())
        return f"The scorers: {counts} ({self.vote.ratio[index]:.0%} agree)."
