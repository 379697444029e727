"""A scoring set against its night: the conditions' verdicts, the flags and the review queue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sleepreview.analysis.check_inputs import night_signals, night_spectra
from sleepreview.analysis.pipeline import Analysis, analyse
from sleepreview.analysis.published import cached_yasa_opinion
from sleepreview.checks.conditions import Conditions, load_conditions
from sleepreview.checks.evidence import Evidence
from sleepreview.checks.flags import Flag, find_flags
from sleepreview.checks.queue import Queue, rank
from sleepreview.checks.staged_signals import Signals, impossible, possible
from sleepreview.checks.verdicts import Verdict, judge
from sleepreview.domain.body import WatchFile
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import Stage
from sleepreview.formats.epoch_table import EpochNight, EpochTable, read_epoch_table
from sleepreview.formats.text import quoted
from sleepreview.signals.epoch_signal import epochs_in


@dataclass(frozen=True, eq=False)
class Checked:
    id: str
    hypnogram: Hypnogram
    signals: Signals
    verdicts: tuple[Verdict, ...]
    flags: tuple[Flag, ...]
    queue: Queue | None
    warnings: tuple[str, ...] = ()


def read_nights(
    path: Path, conditions: Conditions | None = None, *, codes: Mapping[str, Stage] | None = None
) -> EpochTable:
    """`codes` take the place of those in the conditions file."""
    conditions = conditions or load_conditions()
    columns = {name: spec.columns for name, spec in conditions.signals.items()}
    table = read_epoch_table(path, columns, codes or conditions.codes)
    warnings = []
    for name in conditions.signals:
        found = (impossible(night.signals, conditions, name) for night in table.nights)
        if count := sum(int(np.sum(mask)) for mask in found):
            warnings.append(f"Impossible values of {conditions.title(name)} left out: {count:,}.")
    if blank := [night.id for night in table.nights if set(night.hypnogram) == {Stage.UNSCORED}]:
        warnings.append(f"These ids have no stage: {', '.join(map(quoted, blank[:12]))}.")
    return replace(table, warnings=(*table.warnings, *warnings))


def check_epochs(
    night: EpochNight, conditions: Conditions | None = None, *, queue: bool = True
) -> Checked:
    return _checked(night, conditions or load_conditions(), Evidence() if queue else None)


def check_recording(
    recording: Recording,
    hypnogram: Hypnogram,
    *,
    conditions: Conditions | None = None,
    files: Sequence[WatchFile] = (),
    others: Mapping[str, Hypnogram] | None = None,
    analysis: Analysis | None = None,
    queue: bool = True,
    span: Span | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Checked:
    """Whatever signal the night lacks is done without. Outside `span` it counts as unscored."""
    conditions, progress = conditions or load_conditions(), progress or Progress()
    indices, count = epochs_in(recording, span), recording.epoch_count
    stages = enumerate(hypnogram.fitted(count))
    hypnogram = Hypnogram(tuple(s if index in indices else Stage.UNSCORED for index, s in stages))
    reading = progress.part(0, 0.2 if queue else 1)
    signals, warnings = night_signals(
        recording, conditions, files, use_cache=use_cache, progress=reading
    )
    evidence = None
    if queue:
        evidence, lacks = _from_the_eeg(recording, analysis, span, use_cache, progress.part(0.2, 1))
        evidence, warnings = replace(evidence, scorers=others or {}), warnings + lacks
    night = EpochNight(recording.path.stem, hypnogram, signals)
    return replace(_checked(night, conditions, evidence), warnings=warnings)


def _from_the_eeg(
    recording: Recording,
    analysis: Analysis | None,
    span: Span | None,
    use_cache: bool,
    progress: Progress,
) -> tuple[Evidence, tuple[str, ...]]:
    evidence, lacking = Evidence(), "the rules and YASA"
    try:
        staging = progress.part(0, 0.3)
        analysis = analysis or analyse(recording, span=span, use_cache=use_cache, progress=staging)
        spectra = night_spectra(recording, use_cache=use_cache, progress=progress.part(0.3, 0.4))
        evidence = Evidence(spectra=spectra).with_rules(
            analysis.support, analysis.events, analysis.span
        )
        lacking = "YASA"
        asking = progress.part(0.4, 1)
        yasa = cached_yasa_opinion(recording, span=span, use_cache=use_cache, progress=asking)
    except Unavailable as error:
        return evidence, (f"The queue is ranked without {lacking}. {error}",)
    return replace(evidence, yasa=yasa), ()


def _checked(night: EpochNight, conditions: Conditions, evidence: Evidence | None) -> Checked:
    hypnogram, signals = night.hypnogram, possible(night.signals, conditions)
    flags, queue = find_flags(hypnogram, signals, conditions), None
    if evidence is not None:
        queue = rank(hypnogram, replace(evidence, signals=signals, flags=flags))
    verdicts = judge(hypnogram, signals, conditions)
    return Checked(night.id, hypnogram, signals, verdicts, flags, queue)
