"""BIDS `events.tsv`: writing it, and the codes that its JSON sidecar may give."""

from contextlib import suppress
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Event
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.results import csv_text, number_text
from sleepreview.formats.scorings.event_names import event_label, one_line
from sleepreview.formats.scorings.exporting import lights_events
from sleepreview.formats.scorings.json_lists import parse_json
from sleepreview.formats.scorings.vocabulary import code_of, vocabulary
from sleepreview.formats.text import read_text

_COLUMNS = ("onset", "duration", "trial_type", "channel", "source")


def sidecar_codes(path: Path, column: str) -> dict[str, Stage]:
    """The `Levels` of a column that name stages."""
    sidecar = path.with_suffix(".json")
    with suppress(InputError):
        content = parse_json(read_text(sidecar), sidecar)
        described = content.get(column) if isinstance(content, dict) else None
        levels = described.get("Levels") if isinstance(described, dict) else None
        if isinstance(levels, dict):
            stages = {code_of(code): vocabulary().stage(str(name)) for code, name in levels.items()}
            return {code: stage for code, stage in stages.items() if stage}
    return {}


def write(scoring: Scoring) -> bytes:
    labelled = [
        (_stage_label(stage), Event(stage, index * EPOCH_S, EPOCH_S))
        for index, stage in enumerate(scoring.hypnogram)
    ]
    labelled += [(event.kind, event) for event in lights_events(scoring)]
    labelled += [(event_label(event, spaces=False), event) for event in scoring.events]
    measured = sorted({name for e in scoring.events for name in e.properties} - {*_COLUMNS})
    rows = (
        [
            cell or "n/a"
            for cell in (
                number_text(event.onset_s),
                number_text(event.duration_s),
                label,
                one_line(event.channel),
                one_line(event.source),
                *(number_text(event.properties.get(name, float("nan"))) for name in measured),
            )
        ]
        for label, event in sorted(labelled, key=lambda pair: pair[1].onset_s)
    )
    return csv_text([*_COLUMNS, *map(one_line, measured)], rows, delimiter="\t").encode()


def _stage_label(stage: Stage) -> str:
    return "Sleep stage S" if stage is Stage.SLEEP else stage
