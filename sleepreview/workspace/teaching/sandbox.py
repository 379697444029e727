"""Trying other thresholds on the open night, which itself stays as it is."""

from collections.abc import Mapping
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

from pydantic import ValidationError

from sleepreview.analysis.pipeline import Analysis, analyse
from sleepreview.domain.errors import InputError
from sleepreview.domain.progress import Progress
from sleepreview.review.event_edits import EventEdit
from sleepreview.rules.limits import Limits
from sleepreview.rules.profile import Profile
from sleepreview.workspace.comparing import Pairing, Side
from sleepreview.workspace.restaging import Restaging
from sleepreview.workspace.teaching.reference import Reference


class Threshold(NamedTuple):
    """`path` leads to it in a profile. Bounds and values are in `unit`, a share in per cent."""

    path: tuple[str | int, ...]
    title: str
    low: float
    high: float
    step: float
    unit: str

    def value_in(self, profile: Profile) -> float:
        stored: Any = reduce(getitem, self.path, profile.model_dump())  # type: ignore[arg-type]
        return round(float(stored) * self.scale, 6)

    @property
    def scale(self) -> int:
        return 100 if self.unit == "%" else 1


def _limit(name: str) -> Threshold:
    field = Limits.model_fields[name]
    low, high = (next(getattr(m, b) for m in field.metadata if hasattr(m, b)) for b in ("ge", "le"))
    if name.endswith("_share"):
        return Threshold(("limits", name), field.description or name, low * 100, high * 100, 1, "%")
    return Threshold(("limits", name), field.description or name, low, high, 0.1, "a minute")


_DETECTORS = (
    (("slow_waves", "amplitude_uv", 0), "Slow waves: larger than", 20, 200, 1, "µV"),
    (("k_complexes", "amplitude_uv", 0), "K-complexes: larger than", 20, 200, 1, "µV"),
    (("spindles", "duration_s", 0), "Spindles: at least this long", 0.2, 2, 0.05, "s"),
    (("spindles", "amplitude_factor"), "Spindles: above their band’s usual size", 1, 5, 0.05, "×"),
    (("alpha", "power_share"), "Alpha rhythm: this share of the power", 5, 95, 1, "%"),
    (("lamf", "share_of_n2_power"), "Low-amplitude EEG: below this of N2’s power", 20, 200, 1, "%"),
    (("eyes", "rapid_uv"), "Rapid eye movements: a jump of at least", 5, 150, 1, "µV"),
    (("arousals", "shortest_s"), "Arousals: at least this long", 1, 15, 0.5, "s"),
)
THRESHOLDS = (
    # The best known comes first.
    *map(_limit, sorted(Limits.model_fields, key=lambda name: name != "slow_wave_share")),
    *(Threshold(("detectors", *row[0]), *row[1:]) for row in _DETECTORS),
)


class Sandbox:
    """`changes` holds the thresholds that differ from those in use."""

    def __init__(self, reference: Reference, edits: Mapping[str, EventEdit]) -> None:
        self.reference = reference
        self.changes: dict[Threshold, float] = {}
        self._edits = edits
        self._base = self._detected = reference.analysis

    def value(self, threshold: Threshold) -> float:
        return self.changes.get(threshold, self.usual(threshold))

    def usual(self, threshold: Threshold) -> float:
        return threshold.value_in(self._base.profile)

    def move(self, threshold: Threshold, value: float) -> None:
        self.changes[threshold] = round(value, 6)
        if self.changes[threshold] == self.usual(threshold):
            del self.changes[threshold]

    def profile(self, changes: Mapping[Threshold, float]) -> Profile:
        values = self._base.profile.model_dump(mode="json")
        for threshold, value in changes.items():
            table: Any = reduce(getitem, threshold.path[:-1], values)  # type: ignore[arg-type]
            table[threshold.path[-1]] = round(value / threshold.scale, 6)
        try:
            return Profile.model_validate(values)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError("These thresholds", cause, "Move the last one back.") from None

    def stage(
        self, changes: Mapping[Threshold, float], progress: Progress | None = None
    ) -> Analysis:
        """For another thread. The waves are sought anew only if their thresholds have moved."""
        base, profile = self._base, self.profile(changes)
        known = (a for a in (base, self._detected) if a.profile.detectors == profile.detectors)
        if (analysis := next(known, None)) is None:
            # A trial is not worth a place in the cache.
            found = analyse(
                base.recording, profile=profile, span=base.span, use_cache=False, progress=progress
            )
            analysis = self._detected = Restaging(found, self._edits).under(self._edits)
        if analysis.profile != profile:
            analysis = analysis.with_profile(profile)
        _ = analysis.staging
        return analysis

    def changed(self, tried: Analysis) -> list[int]:
        return tried.staging.hypnogram.differences(self.reference.staged)

    def epoch_text(self, tried: Analysis, index: int) -> str:
        """Why the epoch has another stage now. Empty if it has not."""
        was, trace = self.reference.staged[index], tried.staging.traces[index]
        if trace.stage is was:
            return ""
        lost = self._base.staging.rules[index]
        steps = (*tried.why_not(index, was), *trace.steps)
        failed = [c.text for s in steps if s.rule == lost for c in s.checks if not c.met]
        why = f"{lost} fails: {failed[0]}" if failed else f"{trace.rule}: {trace.steps[-1].text}"
        return f"Epoch {index + 1}: {was} → {trace.stage}. {why}."

    def pairing(self, tried: Analysis, *, against_scorers: bool) -> Pairing:
        usual = Side("usual", "With the thresholds in use", self.reference.staged)
        others = tuple(self.reference.scorers if against_scorers else ()) or (usual,)
        return Pairing(Side("sandbox", "Sandbox", tried.staging.hypnogram), others, (), crop=True)

    def kappa_text(self, tried: Analysis) -> str:
        """Over the sleep period, since hours of plain wake would drown any change."""
        scorers = self.reference.scorers
        before, after = (
            _figure(self.pairing(analysis, against_scorers=True).result.agreement.kappa)
            for analysis in (self._base, tried)
        )
        if not scorers:
            return f"κ {after} against the thresholds in use (no one has scored this night)"
        whom = f"the majority of {len(scorers)}" if scorers[1:] else f"“{scorers[0].name}”"
        moved = f" → {after}" * (tried is not self._base)
        return f"κ {before}{moved} against {whom}, in the sleep period"


def _figure(kappa: float | None) -> str:
    return "–" if kappa is None else f"{kappa:.3f}"
