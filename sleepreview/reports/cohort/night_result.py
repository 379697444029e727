"""One night of a cohort, worked out. This is what runs in a worker."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from sleepreview.analysis.check_files import check_texts, signals_csv
from sleepreview.analysis.checking import Checked, check_epochs, read_nights
from sleepreview.analysis.indices import DETECTED, NightIndices, indices_of
from sleepreview.domain.errors import Cancelled, InputError, SleepreviewError, Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.scoring import Scoring
from sleepreview.formats.epoch_table import EpochNight, is_epoch_table
from sleepreview.formats.results import events_csv, hypnogram_csv
from sleepreview.formats.scoring import read_scoring
from sleepreview.reports.cohort.pairing import NightFiles, says_scoring
from sleepreview.reports.findings import Choices, Source, cautions, findings_of, open_reviewed
from sleepreview.review.places import Places
from sleepreview.review.scorings import ScoringKind
from sleepreview.version import __version__

Night = NightFiles | EpochNight
Stamp = list[int] | None

_NO_STAGES = "holds no sleep stages"


@dataclass(frozen=True)
class NightResult:
    """Only what JSON holds. A night that failed has an `error` and nothing else.

    `verdicts` has each condition's outcome, and for a trend its following and all its bouts.
    `rows` are its part of the cohort's files and `files` its own, by file name. `stamps` tell
    whether what it was read from has changed.
    """

    id: str
    error: str = ""
    stages_from: str = ""
    scoring_path: str = ""
    simulated: bool = False
    flag_count: int = 0
    verdicts: Sequence[tuple[str, int, int]] = ()
    measures: dict[str, float | None] = field(default_factory=dict)
    detected: Sequence[str] = ()
    warnings: Sequence[str] = ()
    rows: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    stamps: dict[str, Stamp] = field(default_factory=dict)


def stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def night_results(
    choices: Choices, version: str, nights: Sequence[Night], progress: Progress | None = None
) -> list[NightResult]:
    """A night that fails, for whatever cause, does not stop the others."""
    results = []
    for night in nights:
        try:
            if version != __version__:
                raise Unavailable(f"Its worker has sleepreview {__version__}, not {version}.")
            results.append(_result(night, choices, progress or Progress()))
        except Cancelled:
            raise
        except SleepreviewError as error:
            results.append(NightResult(night.id, str(error)))
        except Exception as error:
            results.append(NightResult(night.id, f"An unexpected error stopped it: {error!r}"))
    return results


def scoring_as_night(night: NightFiles, choices: Choices) -> tuple[EpochNight, Scoring]:
    """A night without a recording. A table of its epochs brings its signals along."""
    [path] = night.scorings
    if is_epoch_table(path):
        with suppress(InputError):
            table = read_nights(path, choices.conditions, codes=choices.codes)
            if len(table.nights) > 1:
                raise Unavailable(f"{path} holds many nights. Give it in place of the folder.")
            if (own := table.nights[0]).signals:
                scoring = Scoring(path.name, own.hypnogram, warnings=table.warnings)
                return replace(own, id=night.id), scoring
    scoring = read_scoring(path, codes=choices.codes)
    return EpochNight(night.id, scoring.hypnogram, {}), scoring


def _result(night: Night, choices: Choices, progress: Progress) -> NightResult:
    if isinstance(night, EpochNight):
        return _of_epochs(night, Scoring(night.id, night.hypnogram), choices, "table")
    stamps = {str(path): stamp(path) for path in night.paths}
    if night.recording is None:
        result = _of_epochs(*scoring_as_night(night, choices), choices, Source.FILE)
        return replace(result, scoring_path=str(night.scorings[0]), stamps=stamps)
    result = _of_recording(night, night.recording, choices, progress)
    return replace(result, stamps=result.stamps | stamps)


def _of_epochs(night: EpochNight, scoring: Scoring, choices: Choices, source: str) -> NightResult:
    if not night.hypnogram.scored().any():
        raise InputError(scoring.name, "has no scored epoch", "Give the night's stages.")
    checked = check_epochs(night, choices.conditions, queue=choices.queue)
    result = _summary(checked, scoring, indices_of(scoring, with_wake=choices.with_wake))
    return replace(result, stages_from=source, warnings=(*scoring.warnings, *result.warnings))


def _of_recording(
    night: NightFiles, path: Path, choices: Choices, progress: Progress
) -> NightResult:
    recording, review = open_reviewed(path, choices)
    read = (*recording.files, *Places.of(recording).own, *([review.path] if review else []))
    stamps = {str(file): stamp(file) for file in read}
    state = review.scoring if review else None
    scoring = scoring_path = None
    # A review that only holds an import has nothing over the file, which may be newer.
    if not (state and state.kind is not ScoringKind.IMPORTED and state.hypnogram.scored().any()):
        scoring, scoring_path = _own_scoring(night, recording, choices)
    found = findings_of(
        recording, choices, progress, scoring=scoring, review=review, watch=night.watch
    )
    checked = replace(found.checked, id=night.id)
    result = _summary(checked, found.scoring, found.indices)
    files = {
        "hypnogram.csv": hypnogram_csv(checked.hypnogram),
        "events.csv": events_csv(found.indices.events),
        "signals.csv": signals_csv(checked),
    }
    warnings = [*found.warnings, *result.warnings]
    others = [path.name for path in night.scorings if path != scoring_path]
    if others and found.source is not Source.REVIEW:
        warnings.append(f"Not used for its stages: {', '.join(others)}.")
    if found.hypopnea_rule != choices.breathing.hypopnea.rule:
        warnings.append(f"Its review detects hypopneas by the {found.hypopnea_rule}% rule.")
    return replace(
        result,
        stages_from=choices.method if found.source is Source.PROGRAM else found.source,
        scoring_path=str(scoring_path or ""),
        simulated=recording.simulated,
        warnings=warnings,
        files=files,
        stamps=stamps,
    )


def _own_scoring(
    night: NightFiles, recording: Recording, choices: Choices
) -> tuple[Scoring | None, Path | None]:
    """The first file with stages, and the events of one that has only events.

    A scoring that cannot be read fails the night: the program's stages never hide it.
    """
    read, errors = {}, []
    for path in night.scorings:
        try:
            read[path] = read_scoring(path, codes=choices.codes, recording=recording)
        except InputError as error:
            if says_scoring(path) or _NO_STAGES not in error.cause:
                errors.append(error)
    if recording.annotations:
        with suppress(InputError):
            read[recording.path] = read_scoring(
                recording.path, codes=choices.codes, recording=recording
            )
    staged = [path for path, scoring in read.items() if scoring.hypnogram.scored().any()]
    if errors and not staged:
        raise errors[0]
    chosen = next(iter(staged or read), None)
    if chosen is None:
        return None, None
    events = (scoring.events for path, scoring in read.items() if path not in staged)
    scoring = read[chosen]
    return replace(scoring, events=scoring.events or next(events, scoring.events)), chosen


def _summary(checked: Checked, scoring: Scoring, night: NightIndices) -> NightResult:
    texts = check_texts([checked])
    del texts["trend-sweep.csv"]
    return NightResult(
        checked.id,
        flag_count=len(checked.flags),
        verdicts=[(v.outcome, v.following, v.bouts) for v in checked.verdicts],
        measures=night.indices.statistics.as_dict() | night.indices.values,
        detected=[group for group, source in night.sources.items() if source == DETECTED],
        warnings=(*cautions(scoring, night), *night.indices.notes),
        rows=texts,
    )
