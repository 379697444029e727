"""EDF+ annotations, as in Sleep-EDF and HMC, alone in a file or beside the signals."""

import math
from datetime import datetime, time

import edfio

from sleepreview.domain.events import Event, Kind
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.clock import NO_DATE
from sleepreview.formats.edf_annotations import read_edf_annotations
from sleepreview.formats.results import number_text
from sleepreview.formats.scorings.event_names import DROP, event_label, one_line
from sleepreview.formats.scorings.exporting import lights_events
from sleepreview.formats.scorings.raw import Entry, RawScoring, Source

_CHANNEL_MARK = "@@"
_YEARS = range(1985, 2085)


def read(source: Source) -> RawScoring:
    file = read_edf_annotations(source.path)
    entries = []
    for number, note in enumerate(file.events, 1):
        text, _, channel = note.kind.partition(_CHANNEL_MARK)
        duration_s = note.duration_s or math.nan
        entries.append(Entry(text.strip(), note.onset_s, duration_s, number, channel.strip()))
    blanked = file.start == datetime.combine(NO_DATE, time())
    return RawScoring(
        source.path,
        "EDF+ annotations",
        mixed=entries,
        start=None if blanked else file.start,
        place_name="annotation",
        warnings=tuple(file.warnings),
    )


def write(scoring: Scoring) -> bytes:
    notes = [
        edfio.EdfAnnotation(index * EPOCH_S, EPOCH_S, f"Sleep stage {stage}")
        for index, stage in enumerate(scoring.hypnogram)
    ]
    notes += [_annotation(event, event.kind) for event in lights_events(scoring)]
    notes += [_annotation(event, _label(event)) for event in scoring.events]
    start = scoring.start
    dated = start and start.date() != NO_DATE and start.year in _YEARS
    recording = edfio.Recording(startdate=start.date() if start and dated else None)
    starttime = start.time() if start else None
    return edfio.Edf([], recording=recording, starttime=starttime, annotations=notes).to_bytes()


def _label(event: Event) -> str:
    label, drop_pct = event_label(event), event.properties.get(DROP, math.nan)
    if event.kind == Kind.DESATURATION and not event.subtype and 0 <= drop_pct < 99:
        return f"{label} {number_text(drop_pct)}%"
    return label


def _annotation(event: Event, label: str) -> edfio.EdfAnnotation:
    channel = one_line(event.channel)
    text = f"{label}{_CHANNEL_MARK}{channel}" if channel else label
    onset_s, duration_s = round(float(event.onset_s), 6), round(float(event.duration_s), 6)
    return edfio.EdfAnnotation(onset_s, duration_s, text)
