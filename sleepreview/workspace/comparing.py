"""Which of the night's hypnograms are compared with which, and the result."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import Stage
from sleepreview.measures.agreement import Agreement
from sleepreview.measures.comparison import Comparison, against_the_rest, compare
from sleepreview.review.scorings import ScoringKind, ScoringState
from sleepreview.workspace.workspace import Workspace

MAJORITY = "majority"
METHOD = "method"
_LONG_NAME = 20


class Side(NamedTuple):
    """`voter` is empty for a program's stages, and the same for an import and its corrections."""

    id: str
    name: str
    hypnogram: Hypnogram
    voter: str = ""


@dataclass(frozen=True)
class Pairing:
    """`voters` are all the people's scorings, whichever are compared."""

    scored: Side
    references: tuple[Side, ...]
    voters: tuple[Side, ...]
    crop: bool

    @property
    def reference_id(self) -> str:
        return MAJORITY if len(self.references) > 1 else self.references[0].id

    @property
    def reference_name(self) -> str:
        count = len(self.references)
        return f"Majority of {count}" if count > 1 else self.references[0].name

    @cached_property
    def result(self) -> Comparison:
        references = [side.hypnogram for side in self.references]
        return compare(self.scored.hypnogram, references, crop=self.crop)

    def describe(self, index: int) -> str:
        """Such as `Epoch 412: N3, against N2 ×8, N3 ×3`."""
        votes, several = self.result.consensus.votes_at(index), len(self.references) > 1
        against = ", ".join(f"{stage}{f' ×{count}' * several}" for stage, count in votes.items())
        return (
            f"Epoch {index + 1}: {self.result.scored[index]}, against {against or Stage.UNSCORED}"
        )

    @cached_property
    def each_voter(self) -> list[tuple[Side, Agreement]]:
        """Against the majority of the rest."""
        if len(self.voters) < 2:
            return []
        results = against_the_rest([side.hypnogram for side in self.voters], crop=self.crop)
        return [(side, each.agreement) for side, each in zip(self.voters, results, strict=True)]


class Comparing:
    """A choice that is empty, or no longer there, falls back to the likeliest one."""

    def __init__(self, workspace: Workspace, method_titles: Mapping[str, str]) -> None:
        self.scored_id = self.reference_id = ""
        self.crop = False
        self._workspace, self._method_titles = workspace, method_titles
        self._last: Pairing | None = None

    def sides(self) -> list[Side]:
        """Every hypnogram that has a scored epoch."""
        workspace = self._workspace
        sides = _scorings(workspace)
        if analysis := workspace.analysis:
            title = self._method_titles[analysis.method]
            sides.append(Side(METHOD, title, analysis.staging.hypnogram))
        for key, opinion in workspace.layers.opinions.items():
            sides.append(Side(f"opinion:{key}", opinion.name, opinion.hypnogram))
        return list(filter(_has_stages, sides))

    def choose_scored(self, side_id: str) -> None:
        """The scoring that is being worked on is followed, also into its corrected copy."""
        self.scored_id = "" if side_id == self._workspace.scorings.active.id else side_id

    def reference_choices(self, pairing: Pairing) -> dict[str, str]:
        """Names by id."""
        rest = _rest(pairing.voters, pairing.scored)
        majority = {MAJORITY: f"Majority of the other {len(rest)}"} if len(rest) > 1 else {}
        return majority | {s.id: s.name for s in self.sides() if s.id != pairing.scored.id}

    @property
    def pairing(self) -> Pairing | None:
        """None until there are two hypnograms, and during practice."""
        sides = {side.id: side for side in self.sides()}
        if len(sides) < 2:
            return None
        active_id = self._workspace.scorings.active.id
        voters = voters_of(self._workspace)
        scored = sides.pop(next(key for key in (self.scored_id, active_id, *sides) if key in sides))
        if self.reference_id in sides:
            references: tuple[Side, ...] = (sides[self.reference_id],)
        else:
            references = _rest(voters, scored) or (sides.get(METHOD, next(iter(sides.values()))),)
        pairing = Pairing(scored, references, voters, self.crop)
        if pairing != self._last:
            self._last = pairing
        return self._last

    def differences(self) -> list[int]:
        pairing = self.pairing
        return pairing.result.differences if pairing else []

    def suggestion(self, index: int) -> Stage | None:
        """The reference's stage, or the other side's where the reference is being worked on."""
        if (pairing := self.pairing) is None:
            return None
        if pairing.reference_id == self._workspace.scorings.active.id:
            return pairing.result.scored[index]
        return pairing.result.consensus.hypnogram[index]


def voters_of(workspace: Workspace) -> tuple[Side, ...]:
    """The people's scorings. The newest correction of an import votes in its place."""
    sides = filter(_has_stages, _scorings(workspace))
    return tuple({side.voter: side for side in sides if side.voter}.values())


def _scorings(workspace: Workspace) -> list[Side]:
    scorings = workspace.scorings.all
    names = [scoring.name for scoring in scorings if scoring.kind is ScoringKind.IMPORTED]
    return [Side(s.id, _short(s.name, names), s.hypnogram, _voter(s)) for s in scorings]


def _has_stages(side: Side) -> bool:
    return bool(set(side.hypnogram) - {Stage.UNSCORED})


def _short(name: str, imported: Sequence[str]) -> str:
    """Scorers' files often differ only in their last letters, which a narrow pane would cut off."""
    if len(name) > _LONG_NAME and len(imported) > 1:
        for end in reversed([match.end() for match in re.finditer(r"[ _.-]+", name)]):
            if all(other.startswith(name[:end]) for other in imported):
                return f"…{name[end:]}"
    return name


def _voter(scoring: ScoringState) -> str:
    if scoring.kind is ScoringKind.PROPOSED:
        return ""
    is_correction = scoring.base_id and scoring.base_kind is ScoringKind.IMPORTED
    return scoring.base_id if is_correction else scoring.id


def _rest(voters: tuple[Side, ...], scored: Side) -> tuple[Side, ...]:
    return tuple(side for side in voters if side.voter != scored.voter)
