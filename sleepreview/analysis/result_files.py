"""An analysis as the three files that `score` writes."""

from pathlib import Path

from sleepreview.analysis.pipeline import Analysis
from sleepreview.formats.atomic import write_texts
from sleepreview.formats.results import events_csv, hypnogram_csv, traces_jsonl


def result_paths(folder: Path) -> list[Path]:
    return [folder / name for name in ("hypnogram.csv", "events.csv", "traces.jsonl")]


def write_results(analysis: Analysis, folder: Path | str) -> None:
    """Write hypnogram.csv, events.csv and traces.jsonl: all three, or none."""
    staging = analysis.staging
    texts = (
        hypnogram_csv(staging.hypnogram, rules=staging.rules, confidence=staging.confidence),
        events_csv(analysis.events),
        traces_jsonl(staging.traces),
    )
    write_texts(dict(zip(result_paths(Path(folder)), texts, strict=True)))
