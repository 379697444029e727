"""From a folder or a table to the cohort's results on disk."""

import os
import re
import zlib
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sleepreview.analysis.checking import read_nights
from sleepreview.domain.errors import InputError, OutputError
from sleepreview.domain.progress import Progress
from sleepreview.formats.atomic import refuse_to_overwrite, replacing_all, write_texts
from sleepreview.formats.epoch_table import EpochNight, is_epoch_table
from sleepreview.reports.cohort.clinical import Clinical, read_clinical
from sleepreview.reports.cohort.figures import FIGURES, figure_files
from sleepreview.reports.cohort.journal import Journal, night_keys
from sleepreview.reports.cohort.night_result import Night, NightResult, night_results
from sleepreview.reports.cohort.outcome import Model, choose_model, study_of
from sleepreview.reports.cohort.pairing import RESULTS_MARK, find_nights
from sleepreview.reports.cohort.sleepiness import analyse_sleepiness
from sleepreview.reports.cohort.summary import Cohort
from sleepreview.reports.cohort.tables import TABLES, table_texts
from sleepreview.reports.cohort.workers import Lost, in_processes, on_cluster
from sleepreview.reports.findings import Choices
from sleepreview.version import __version__

PDF = "cohort.pdf"

_FILES = (*TABLES, *FIGURES, PDF)
_TABLE_NIGHTS_AT_ONCE = 50
# Each may take 2 GB.
_MOST_USUAL_JOBS = 4
_Batch = Sequence[Night]


@dataclass(frozen=True)
class CohortRequest:
    """`adjust` None means the usual covariates, and `jobs` None a process for each core."""

    source: Path
    out: Path
    choices: Choices = field(default_factory=Choices)
    clinical: Path | None = None
    outcome: str = ""
    adjust: Sequence[str] | None = None
    subject: str = ""
    jobs: int | None = None
    scheduler: str = ""
    identifiers: bool = False


class CohortRun(NamedTuple):
    """`pictures` are the figures as PNG, by file name."""

    cohort: Cohort
    pictures: dict[str, bytes]
    out: Path


def run_cohort(request: CohortRequest, progress: Progress) -> CohortRun:
    """Bad input raises before any night is worked on. A night that fails is listed."""
    _check_folder(request)
    clinical, model = _clinical(request)
    progress.report(0, "Reading the nights")
    nights, warnings = _nights(request)
    if clinical:
        clinical = clinical.of_nights([night.id for night in nights])
        warnings += [*clinical.warnings, *_column_warnings(clinical, model)]
    journal = Journal(request.out, night_keys(nights, request.choices))
    results = journal.start(resume=request.choices.use_cache)
    results = {name: result for name, result in results.items() if _has_files(request, result)}
    resumed = len(results)
    _work(request, nights, results, journal, progress.part(0.03, 0.9))
    ordered = [results[night.id] for night in nights]
    if staged := sum(result.stages_from == request.choices.method for result in ordered):
        warnings.append(f"Staged by the program, for lack of a scoring: {staged:,} of the nights.")
    cohort = Cohort(nights, ordered, request.choices, clinical, None, None, (*warnings,), resumed)
    if clinical and model:
        study = study_of(model, clinical, ordered)
        sleepiness = analyse_sleepiness(study, progress.part(0.9, 0.95))
        model = replace(model, covariates=tuple(study.covariates))
        cohort = replace(cohort, model=model, sleepiness=sleepiness)
    return CohortRun(cohort, _write(cohort, request, progress.part(0.95, 1)), request.out)


def night_folder(out: Path, night_id: str) -> Path:
    """Whatever the id holds, it is one folder inside `out`, and no other night's."""
    name = re.sub(r"[^\w-]+", "_", night_id)[:60]
    suffix = f"-{zlib.crc32(night_id.encode()):08x}" * (name != night_id)
    return out / "nights" / f"{name}{suffix}"


def _check_folder(request: CohortRequest) -> None:
    source, out = request.source, request.out
    refuse_to_overwrite(
        [out / name for name in _FILES], [source, *filter(None, [request.clinical])]
    )
    if (source / RESULTS_MARK).exists():
        raise InputError(source, "holds a cohort's results", "Choose the folder of its nights.")
    if source.is_dir() and source.resolve().is_relative_to(out.resolve()):
        raise OutputError(out, "holds the nights", "Choose a folder of its own for the results.")
    if not (out / RESULTS_MARK).exists():
        for name in (name for name in (*_FILES, "nights") if (out / name).exists()):
            cause = f"holds {name}, which is not a cohort's and would be replaced"
            raise OutputError(out, cause, "Choose a folder of its own for the results.")


def _clinical(request: CohortRequest) -> tuple[Clinical | None, Model | None]:
    clinical = model = None
    if request.clinical:
        clinical = read_clinical(request.clinical)
        model = choose_model(clinical, request.outcome, request.adjust, request.subject)
    if model is None and (request.outcome or request.adjust is not None or request.subject):
        remedy = "Give a clinical table (--clinical) and name one of its columns (--outcome)."
        raise InputError("The sleepiness analysis", "has no outcome", remedy)
    return clinical, model


def _column_warnings(clinical: Clinical, model: Model | None) -> list[str]:
    warnings = [f"It makes no groups: {c.problem}" for c in clinical.columns if c.problem]
    used = model.subject if model else ""
    idle = [c.name for c in clinical.columns if not (c.groups() or c.problem or c.name == used)]
    if idle:
        warnings.append(f"These columns may identify, and make no groups: {', '.join(idle)}.")
    return warnings


def _nights(request: CohortRequest) -> tuple[Sequence[Night], list[str]]:
    source, choices = request.source, request.choices
    if source.is_dir():
        nights, warnings = find_nights(source, [*filter(None, [request.clinical])])
        if not nights:
            remedy = "Choose a folder with recordings or scorings in it, or a table of epochs."
            raise InputError(source, "holds no night", remedy)
        has_recordings, found = nights[0].recording is not None, list[Night](nights)
    elif source.exists() and not is_epoch_table(source):
        remedy = "Give a folder of nights, or a CSV or Excel file with the columns id and Stage."
        raise InputError(source, "is not a table of epochs", remedy)
    else:
        table = read_nights(source, choices.conditions, codes=choices.codes)
        warnings = [f"{source.name}: {warning}" for warning in table.warnings]
        has_recordings, found = False, list(table.nights)
    if not has_recordings and (choices.span or choices.roles or choices.scales):
        raise InputError(source, "has no recordings", "Leave out --from, --to, --role and --scale.")
    return found, warnings


def _has_files(request: CohortRequest, result: NightResult) -> bool:
    return all((night_folder(request.out, result.id) / name).exists() for name in result.files)


def _work(
    request: CohortRequest,
    nights: Sequence[Night],
    results: dict[str, NightResult],
    journal: Journal,
    progress: Progress,
) -> None:
    """Fills in the nights that `results` lacks."""
    missing = [night for night in nights if night.id not in results]
    is_table = isinstance(nights[0], EpochNight)
    size = _TABLE_NIGHTS_AT_ONCE if is_table else 1
    batches = [missing[at : at + size] for at in range(0, len(missing), size)]

    def tell(label: str = "") -> None:
        done = len(results)
        progress.report(done / len(nights), label or f"{done:,} of {len(nights):,} nights done")

    work = partial(night_results, request.choices, __version__)
    jobs = min(request.jobs or min(os.cpu_count() or 1, _MOST_USUAL_JOBS), len(batches))
    outcomes: Generator[tuple[_Batch, list[NightResult] | Lost], None, None]
    if request.scheduler:
        lonely = partial(tell, "Waiting for the cluster's workers")
        outcomes = on_cluster(work, batches, request.scheduler, tell, lonely)
    elif jobs > 1 or not (is_table or request.jobs == 1):
        # Even alone: a recording that exhausts the memory must not take the run with it.
        outcomes = in_processes(work, batches, jobs, tell)
    else:
        outcomes = ((batch, work(batch, Progress(stop=progress.stop))) for batch in batches)
    with closing(outcomes):
        tell()
        for batch, outcome in outcomes:
            if isinstance(outcome, Lost):
                outcome = [NightResult(night.id, outcome.cause) for night in batch]
            kept = [_with_files_written(request.out, result) for result in outcome]
            journal.add(kept)
            results.update((result.id, result) for result in kept)
            tell()


def _with_files_written(out: Path, result: NightResult) -> NightResult:
    if result.files:
        folder = night_folder(out, result.id)
        write_texts({folder / name: text for name, text in (result.files | result.rows).items()})
    return replace(result, files=dict.fromkeys(result.files, ""))


def _write(cohort: Cohort, request: CohortRequest, progress: Progress) -> dict[str, bytes]:
    """Files of an earlier run that this one does not make are removed, lest they mislead."""
    from sleepreview.reports.cohort.pdf import cohort_pdf

    progress.report(0, "Writing the tables")
    contents = {name: text.encode(errors="replace") for name, text in table_texts(cohort).items()}
    pictures = {}
    if cohort.done.any():
        progress.report(0.4, "Drawing the figures")
        pictures = figure_files(cohort)
        progress.report(0.8, "Writing the report")
        contents |= pictures | {PDF: cohort_pdf(cohort, pictures, identifiers=request.identifiers)}
    with replacing_all(*(request.out / name for name in contents)) as temporaries:
        for temporary, content in zip(temporaries, contents.values(), strict=True):
            temporary.write_bytes(content)
    for name in set(_FILES) - contents.keys():
        with suppress(OSError):
            (request.out / name).unlink()
    return pictures
