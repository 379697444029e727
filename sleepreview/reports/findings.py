"""A night's scoring with its verdicts, flags and indices, worked out without a window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path

from sleepreview.analysis.checking import Checked, check_recording
from sleepreview.analysis.indices import RULE_KEY, RULE_NAMESPACE, NightIndices, indices_of
from sleepreview.analysis.pipeline import Analysis, analyse
from sleepreview.checks import dismissals
from sleepreview.checks.conditions import Conditions, load_conditions
from sleepreview.checks.flags import Flag
from sleepreview.detectors.breathing.settings import BreathingSettings, load_breathing_settings
from sleepreview.domain.body import WatchFile
from sleepreview.domain.events import Events
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.formats.recording import open_recording, span_in
from sleepreview.review import attachments
from sleepreview.review.event_edits import EventOrigin
from sleepreview.review.reading import SavedReview, read_review
from sleepreview.rules.profile import Profile, load_profile

_LONGEST_USUAL_BED_MIN = 12 * 60
_SHORT_SLEEP_MIN = 120


class Source(StrEnum):
    """Where a night's stages came from."""

    FILE = "file"
    REVIEW = "review"
    PROGRAM = "program"


@dataclass(frozen=True)
class Choices:
    """How to read and judge a night. `method` and `profile` stage one that has no scoring.

    A review's own hypopnea rule takes the place of that in `breathing`, unless `rule_given`.
    """

    conditions: Conditions = field(default_factory=load_conditions)
    breathing: BreathingSettings = field(default_factory=load_breathing_settings)
    rule_given: bool = False
    method: str = "rules"
    profile: Profile = field(default_factory=load_profile)
    codes: Mapping[str, Stage] | None = None
    roles: Mapping[str, Role] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    span: Span | None = None
    detect: bool = True
    with_wake: bool = False
    queue: bool = False
    use_cache: bool = True


@dataclass(frozen=True, eq=False)
class Findings:
    """`checked` has the open flags only. `analysis` is there if the program staged the night."""

    recording: Recording
    scoring: Scoring
    source: Source
    checked: Checked
    indices: NightIndices
    hypopnea_rule: str
    dismissed: Mapping[Flag, str]
    analysis: Analysis | None
    warnings: tuple[str, ...]


def open_reviewed(path: Path, choices: Choices) -> tuple[Recording, SavedReview | None]:
    """The recording with its review's channel corrections, under those in `choices`."""
    recording = open_recording(path, roles=choices.roles, scales=choices.scales)
    review = read_review(recording)
    if review and (review.roles or review.scales):
        roles, scales = {**review.roles, **choices.roles}, {**review.scales, **choices.scales}
        recording = open_recording(path, roles=roles, scales=scales)
    return recording, review


def findings_of(
    recording: Recording,
    choices: Choices,
    progress: Progress,
    *,
    scoring: Scoring | None = None,
    review: SavedReview | None = None,
    watch: Sequence[WatchFile] = (),
) -> Findings:
    """Of `scoring`, or else of the review's, or else of the stages that the program gives."""
    span, source, analysis = span_in(recording, choices.span), Source.FILE, None
    used = review if scoring is None else None
    if used is not None:
        scoring, source = used.scoring.as_scoring(recording.start), Source.REVIEW
        choices = _with_rule_of(used, choices)
    if scoring is None or not scoring.hypnogram.scored().any():
        analysis = analyse(
            recording,
            method=choices.method,
            profile=choices.profile,
            span=span,
            use_cache=choices.use_cache,
            progress=progress.part(0, 0.3),
        )
        stages, source = analysis.staging.hypnogram, Source.PROGRAM
        scoring = replace(scoring or Scoring("", stages), hypnogram=stages)
    stored = review.values(attachments.NAMESPACE) if review else {}
    checked = check_recording(
        recording,
        scoring.hypnogram,
        conditions=choices.conditions,
        files=attachments.stored_files(stored, recording.path.absolute().parent) or watch,
        analysis=analysis,
        queue=choices.queue,
        span=span,
        use_cache=choices.use_cache,
        progress=progress.part(0.3, 0.5),
    )
    scoring = replace(scoring, hypnogram=checked.hypnogram)
    imported, decided = _reviewed_events(used) if used else (None, None)
    indices = indices_of(
        scoring,
        recording if choices.detect else None,
        settings=choices.breathing,
        with_wake=choices.with_wake,
        imported=imported,
        decided=decided,
        span=span,
        use_cache=choices.use_cache,
        progress=progress.part(0.5, 1),
    )
    gone = dismissals.dismissed(
        checked.flags, review.values(dismissals.NAMESPACE) if review else {}
    )
    checked = replace(checked, flags=tuple(flag for flag in checked.flags if flag not in gone))
    parts = (recording, scoring, review, analysis, checked)
    warnings = dict.fromkeys(warning for part in parts if part for warning in part.warnings)
    if decided and not choices.detect:
        warnings["Proposals that its review left open are not counted: indices may be low."] = None
    rule = choices.breathing.hypopnea.rule
    return Findings(
        recording, scoring, source, checked, indices, rule, gone, analysis, (*warnings,)
    )


def cautions(scoring: Scoring, night: NightIndices) -> list[str]:
    """What makes a night's main figures misleading."""
    statistics = night.indices.statistics
    bed_min, found = statistics.tib_min or 0, []
    if bed_min > _LONGEST_USUAL_BED_MIN and None in (scoring.lights_off_s, scoring.lights_on_s):
        found.append(
            f"Without lights off and on, all {bed_min / 60:.1f} scored hours count as time in bed. "
            "Sleep efficiency and sleep latency mean little until the lights are marked."
        )
    if (statistics.unscored_min or 0) > 0.1 * bed_min:
        found.append(f"{statistics.unscored_min:g} of the {bed_min:g} min in bed are not scored.")
    if 0 < (statistics.tst_min or 0) < _SHORT_SLEEP_MIN and any(night.sources.values()):
        found.append("The indices rest on less than two hours of sleep.")
    return found


def _with_rule_of(review: SavedReview, choices: Choices) -> Choices:
    rule = review.values(RULE_NAMESPACE).get(RULE_KEY)
    if choices.rule_given or rule not in ("3", "4"):
        return choices
    return replace(choices, breathing=choices.breathing.with_rule(rule))


def _reviewed_events(review: SavedReview) -> tuple[Events, Events]:
    """Those that were imported, and those that a person decided on, as they were found."""
    edits = review.scoring.event_edits.values()
    added = (edit.now for edit in edits if edit.now and edit.origin is EventOrigin.IMPORTED)
    found = (edit.was for edit in edits if edit.was and edit.origin is not EventOrigin.IMPORTED)
    return review.scoring.base_events + added, Events(found)
