"""The XML of the National Sleep Research Resource: stages and events as `ScoredEvent`s."""

import math
from contextlib import suppress
from datetime import datetime, time
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from sleepreview.domain.events import Event, Kind
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.formats.clock import NO_DATE, parse_moment, times_of
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.results import number_text
from sleepreview.formats.scorings import event_names as names
from sleepreview.formats.scorings.exporting import lights_events
from sleepreview.formats.scorings.raw import SIX_STAGE_CODES, Entry, RawScoring, Source
from sleepreview.formats.scorings.safe_xml import measured, number_in, text_in
from sleepreview.formats.scorings.vocabulary import vocabulary

ROOT = "PSGAnnotation"

_START = "Recording Start Time"
_STAGE_TYPE = "Stages|Stages"
_STAGES = {
    Stage.W: "Wake|0",
    Stage.N1: "Stage 1 sleep|1",
    Stage.N2: "Stage 2 sleep|2",
    Stage.N3: "Stage 3 sleep|3",
    Stage.R: "REM sleep|5",
    Stage.UNSCORED: "Unscored|9",
    Stage.NREM: "NREM sleep|NREM",
    Stage.SLEEP: "Sleep|S",
}
_CODES = SIX_STAGE_CODES | {"9": Stage.UNSCORED}
_TYPES: dict[str, str] = {
    **dict.fromkeys((Kind.APNEA, Kind.HYPOPNEA, Kind.RERA, Kind.DESATURATION), "Respiratory"),
    Kind.AROUSAL: "Arousals",
    Kind.LEG_MOVEMENT: "Limb Movement",
}
# Scripts look for these exact texts.
_CONCEPTS = {
    "Obstructive apnea": "Obstructive apnea|Obstructive Apnea",
    "Central apnea": "Central apnea|Central Apnea",
    "Mixed apnea": "Mixed apnea|Mixed Apnea",
    "Arousal": "Arousal|Arousal ()",
    "Desaturation": "SpO2 desaturation|SpO2 desaturation",
}


def read(root: Element, source: Source) -> RawScoring:
    stages, events, mixed, start = [], [], [], None
    for number, element in enumerate(root.iter("ScoredEvent"), 1):
        concept, event_type = text_in(element, "EventConcept"), text_in(element, "EventType")
        if " ".join(concept.split()).startswith(_START):
            start = _start(text_in(element, "ClockTime"))
            continue
        entry = _entry(element, number, source.path)
        name, _, code = (part.strip() for part in concept.partition("|"))
        if event_type.lower().startswith("stage") and (code.isdigit() or vocabulary().stage(name)):
            stages.append(entry._replace(label=name if vocabulary().stage(name) else code))
        elif event_type and not event_type.lower().startswith("stage"):
            events.append(entry._replace(label=_clearer(name, code)))
        else:
            mixed.append(entry._replace(label=_clearer(name, code)))
    return RawScoring(
        source.path, "NSRR XML", stages, events, mixed, _CODES, start=start, place_name="event"
    )


def write(scoring: Scoring) -> bytes:
    root = Element(ROOT)
    SubElement(root, "SoftwareVersion").text = "sleepreview"
    SubElement(root, "EpochLength").text = number_text(EPOCH_S)
    listing = SubElement(root, "ScoredEvents")
    first = _add(listing, "", _START, 0, len(scoring.hypnogram) * EPOCH_S)
    SubElement(first, "ClockTime").text = _clock_text(scoring.start)
    for event in lights_events(scoring):
        _add(listing, "Other|Other", f"{event.kind}|{event.kind}", event.onset_s, 0)
    for event in scoring.events:
        _add_event(listing, event)
    for stage, start, stop in scoring.hypnogram.bouts():
        _add(listing, _STAGE_TYPE, _STAGES[stage], start * EPOCH_S, (stop - start) * EPOCH_S)
    # One tag a line and no indent, as the archive has it: some readers match the text.
    indent(root, space="")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()


def _entry(element: Element, number: int, path: Path) -> Entry:
    nadir_pct = number_in(element, "SpO2Nadir", path)
    drop_pct = round(number_in(element, "SpO2Baseline", path) - nadir_pct, 6)
    own = {m.get("name", ""): parse_number(m.text or "") for m in element.iter("Measurement")}
    return Entry(
        "",
        number_in(element, "Start", path),
        number_in(element, "Duration", path),
        number,
        text_in(element, "SignalLocation"),
        source=text_in(element, "Source"),
        properties=measured({names.DROP: drop_pct, names.NADIR: nadir_pct, **own}),
    )


def _clearer(name: str, original: str) -> str:
    """A concept is the archive's name, a bar, and the scoring program's own."""
    ours, theirs = names.read_name(name), names.read_name(original)
    unknown = ours.kind == name and theirs.kind != original
    return original if unknown or (ours.kind == theirs.kind and theirs.subtype) else name


def _start(text: str) -> datetime | None:
    with suppress(ValueError):
        moment = parse_moment(text)
        start = times_of([moment._replace(dates=moment.dates[:1])]).start
        if start != datetime.combine(NO_DATE, time()):
            return start
    return None


def _clock_text(start: datetime | None) -> str:
    dated = start and start.date() != NO_DATE and 1985 <= start.year < 2085
    return f"{f'{start:%d.%m.%y}' if dated else '00.00.00'} {start or time():%H.%M.%S}"


def _add(listing: Element, group: str, concept: str, onset_s: float, duration_s: float) -> Element:
    element = SubElement(listing, "ScoredEvent")
    SubElement(element, "EventType").text = group
    SubElement(element, "EventConcept").text = concept
    SubElement(element, "Start").text = number_text(onset_s)
    SubElement(element, "Duration").text = number_text(duration_s)
    return element


def _add_event(listing: Element, event: Event) -> None:
    label, group = names.event_label(event), _TYPES.get(event.kind, "Other")
    if label.startswith(_START):
        label = names.literal_label(event.kind, event.subtype)
    concept = _CONCEPTS.get(label, f"{label}|{label}")
    element = _add(listing, f"{group}|{group}", concept, event.onset_s, event.duration_s)
    for tag, text in (("SignalLocation", event.channel), ("Source", event.source)):
        if text:
            SubElement(element, tag).text = names.one_line(text)
    values = measured(dict(sorted(event.properties.items())))
    if names.NADIR in values:
        nadir_pct = values.pop(names.NADIR)
        SubElement(element, "SpO2Nadir").text = number_text(nadir_pct)
        baseline_pct = nadir_pct + values.pop(names.DROP, math.nan)
        SubElement(element, "SpO2Baseline").text = number_text(baseline_pct)
    for name, value in values.items():
        SubElement(element, "Measurement", name=names.one_line(name)).text = number_text(value)
