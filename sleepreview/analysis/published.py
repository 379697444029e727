"""The published method from end to end: annotate the night once, then stage it at will."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from sleepreview.analysis.apart import run_step
from sleepreview.analysis.cache import Entry, cached
from sleepreview.detectors.published.night import NightAttributes, annotate_night
from sleepreview.detectors.published.settings import DetectorSettings
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Events
from sleepreview.domain.opinion import Opinion
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.domain.trace import Staging, Step
from sleepreview.learned import yasa_stager
from sleepreview.rules.published import rules_tried_for, stage_published
from sleepreview.rules.published_evidence import Signs
from sleepreview.rules.published_profile import PublishedProfile, load_published_profile
from sleepreview.signals.epoch_signal import epochs_in


@dataclass(frozen=True, eq=False)
class PublishedRun:
    """`failures` say, for each step that could not run, why. `warnings` are for the user."""

    profile: PublishedProfile
    night: NightAttributes
    events: Events
    opinion: Opinion | None
    failures: Mapping[str, str]
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls,
        recording: Recording,
        *,
        profile_path: Path | None = None,
        span: Span | None = None,
        use_cache: bool = True,
        progress: Progress | None = None,
    ) -> "PublishedRun":
        """Raises `Unavailable` if the recording has no usable EEG."""
        profile, progress = load_published_profile(profile_path), progress or Progress()
        asks_yasa = profile.rules.undefined == "yasa"
        detecting = progress.part(0, 0.6 if asks_yasa else 1)
        night, events = _annotations(recording, profile.detectors, span, use_cache, detecting)
        opinion, failures, warnings = None, dict(night.failures), night.notes
        if asks_yasa:
            try:
                opinion = cached_yasa_opinion(
                    recording, span=span, use_cache=use_cache, progress=progress.part(0.6, 1)
                )
            except Unavailable as error:
                failures[yasa_stager.NAME] = str(error)
                warnings += (f"{error} Undefined epochs inherit their stage instead.",)
        progress.report(1.0, "Staging")
        return cls(profile, night, events, opinion, failures, warnings)

    @cached_property
    def staging(self) -> Staging:
        return stage_published(self.night, self.events, self.profile.rules, self.opinion)

    def with_events(self, events: Events) -> "PublishedRun":
        return replace(self, events=events)

    def why_not(self, index: int, stage: Stage) -> tuple[Step, ...]:
        signs = Signs(self.night, self.events)
        return rules_tried_for(stage, index, self.staging, signs, self.profile.rules)


def _annotations(
    recording: Recording,
    settings: DetectorSettings,
    span: Span | None,
    use_cache: bool,
    progress: Progress,
) -> tuple[NightAttributes, Events]:
    def compute() -> Entry:
        step = partial(annotate_night, settings=settings, span=span)
        night, events = run_step(step, recording, progress)
        facts = {name: getattr(night, name) for name in _PLAIN_ATTRIBUTES}
        arrays = {"has_eeg": night.has_eeg, **night.searched}
        # A detector that failed may work next time, say with more memory.
        return Entry(events, arrays, facts, keep=not night.detector_failed)

    entry = cached(
        "published", recording, [settings.model_dump(), span], compute, use_cache=use_cache
    )
    searched = dict(entry.arrays)
    has_eeg = searched.pop("has_eeg")
    facts = {**entry.facts, "notes": tuple(entry.facts["notes"])}
    return NightAttributes(epochs_in(recording, span), has_eeg, searched, **facts), entry.events


_PLAIN_ATTRIBUTES = ("generates_alpha", "chin_baseline_uv", "notes", "failures", "detector_failed")


def cached_yasa_opinion(
    recording: Recording,
    *,
    span: Span | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Opinion:
    def compute() -> Entry:
        opinion = run_step(partial(yasa_stager.yasa_opinion, span=span), recording, progress)
        return Entry(arrays={"probabilities": opinion.probabilities})

    entry = cached(yasa_stager.NAME, recording, span, compute, use_cache=use_cache)
    return Opinion(yasa_stager.NAME, AASM_STAGES, entry.arrays["probabilities"])
