"""From a recording to its stages, by any method. The window and the commands both start here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from sleepreview.analysis.annotation import annotated
from sleepreview.analysis.published import PublishedRun, cached_yasa_opinion
from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.domain.events import Events
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.domain.trace import Staging, Step, WhatIf
from sleepreview.rules.profile import Profile, load_profile
from sleepreview.rules.stager import Stager
from sleepreview.rules.staging import rule_staging, rule_support
from sleepreview.rules.what_if import what_if
from sleepreview.rules.with_model import combined_staging, yasa_staging, yasa_step
from sleepreview.signals.no_eeg import no_eeg

METHODS = ("rules", "published", "yasa", "combined")


@dataclass(frozen=True, eq=False)
class Analysis:
    """A staged night. It never changes: `with_events` and `with_profile` give a new one."""

    recording: Recording
    method: str
    profile: Profile
    span: Span | None
    _engine: Stager | PublishedRun
    _yasa: Opinion | None = None

    @property
    def events(self) -> Events:
        return self._engine.events

    @property
    def failures(self) -> Mapping[str, str]:
        """Why each kind of event that was not looked for could not be."""
        engine = self._engine
        return dict(engine.night.failures) if isinstance(engine, Stager) else engine.failures

    @property
    def warnings(self) -> tuple[str, ...]:
        engine = self._engine
        return engine.night.notes if isinstance(engine, Stager) else engine.warnings

    @cached_property
    def staging(self) -> Staging:
        if isinstance(self._engine, PublishedRun):
            return self._engine.staging
        if self._yasa is None:
            return rule_staging(self._engine, self.support)
        if self.method == "yasa":
            return yasa_staging(self._yasa, self.warnings)
        return combined_staging(rule_staging(self._engine, self.support), self.support, self._yasa)

    @cached_property
    def support(self) -> Floats:
        """The rules' support for W, N1, N2, N3 and R: a row an epoch, NaN where it is unscored."""
        if isinstance(self._engine, Stager):
            return rule_support(self._engine)
        hypnogram = self.staging.hypnogram
        chosen = np.column_stack([hypnogram.mask(stage) for stage in AASM_STAGES])
        # The published rules have no margins.
        return np.where(hypnogram.scored()[:, None], np.where(chosen, 0.6, 0.1), np.nan)

    def with_events(self, events: Events) -> "Analysis":
        """Staged again from these events."""
        return replace(self, _engine=self._engine.with_events(events))

    def with_profile(self, profile: Profile) -> "Analysis":
        """The same events under other limits. Other detector settings need `analyse`."""
        if isinstance(self._engine, PublishedRun):
            raise Unavailable("The published method has a profile of its own. Use the AASM rules.")
        return replace(self, profile=profile, _engine=self._engine.with_limits(profile.limits))

    def what_if(self, index: int, stage: Stage) -> WhatIf:
        """The smallest change of events that gives the epoch at `index` this stage."""
        if isinstance(self._engine, PublishedRun) or self.method == "yasa":
            return WhatIf(index, stage, False, "Only the AASM rules can say. Choose that method.")
        answer = what_if(self._engine, index, stage)
        if self._yasa is None or not answer.possible:
            return answer
        if self.staging.hypnogram[index] is stage:
            return WhatIf(index, stage, True, f"It is {stage} already.", self.staging.rules[index])
        if not (answer.add or answer.remove):
            return WhatIf(index, stage, False, f"The rules give {stage}, but YASA outweighs them.")
        tried = self.with_events(self.events.edited(add=answer.add, remove=answer.remove))
        if tried.staging.hypnogram[index] is stage:
            return answer
        text = f"For the rules alone: {answer.text} YASA would outweigh them even so."
        return WhatIf(index, stage, False, text)

    def why_not(self, index: int, stage: Stage) -> tuple[Step, ...]:
        """Every rule that could give this stage, tried on the epoch at `index`."""
        if isinstance(self._engine, PublishedRun):
            return self._engine.why_not(index, stage)
        by_rules = () if self.method == "yasa" else self._engine.steps_for(index, stage)
        asks_yasa = self._yasa is not None and stage in self._yasa.stages
        return (
            (*by_rules, yasa_step(self._yasa, index, stage))
            if self._yasa and asks_yasa
            else by_rules
        )


def analyse(
    recording: Recording,
    *,
    method: str = "rules",
    profile: Profile | None = None,
    published_profile: Path | None = None,
    span: Span | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Analysis:
    """Find the waves and stage the night. Raises `Unavailable` if it has no usable EEG."""
    if method not in METHODS:
        raise InputError(method, "is not a method", f"Use one of {', '.join(METHODS)}.")
    profile, progress = profile or load_profile(), progress or Progress()
    if method == "published":
        run = PublishedRun.of(
            recording,
            profile_path=published_profile,
            span=span,
            use_cache=use_cache,
            progress=progress,
        )
        return Analysis(recording, method, profile, span, run)
    share = 1.0 if method == "rules" else 0.3
    finding = progress.part(0, 0.9 * share)
    night, events = annotated(
        recording, profile.detectors, span=span, use_cache=use_cache, progress=finding
    )
    if not night.has_eeg.any():
        raise no_eeg(recording, night.indices)
    progress.report(0.9 * share, "Applying the rules")
    stager, yasa = Stager(night, events, profile.limits), None
    if method != "rules":
        asking = progress.part(share, 1)
        yasa = cached_yasa_opinion(recording, span=span, use_cache=use_cache, progress=asking)
    progress.report(1.0, "Staged")
    return Analysis(recording, method, profile, span, stager, yasa)
