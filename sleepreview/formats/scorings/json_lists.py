"""JSON scorings: Dreem's list of numbers, and ScoringHero's lists of epochs and events."""

import json
import math
from pathlib import Path
from typing import Any

from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import EPOCH_S
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.scorings.raw import FIVE_STAGE_CODES, Entry, RawScoring, Source, check_size
from sleepreview.formats.scorings.value_lists import listed_stages
from sleepreview.formats.scorings.vocabulary import code_of

_LIST_KEYS = ("hypnogram", "stages", "stage", "scoring", "epochs")


def read(text: str, source: Source) -> RawScoring:
    check_size(source.path, text.count(",") - text.count(":"))
    content = parse_json(text, source.path)
    if isinstance(content, dict):
        lists = (content[key] for key in _LIST_KEYS if isinstance(content.get(key), list))
        content = next(lists, None)
        if content and not _all_of(content, dict):
            return _values(content, source, is_dreem=False)
    if isinstance(content, list) and content:
        if not any(isinstance(item, list | dict) for item in content):
            return _values(content, source, is_dreem=True)
        epochs, events = [*content, []][:2] if _all_of(content, list) else (content, [])
        if _all_of([*epochs, *events], dict) and all("stage" in epoch for epoch in epochs):
            return _scoring_hero(epochs, events, source)
    remedy = "If it describes a BIDS table, choose the .tsv file beside it."
    raise InputError(source.path, "is JSON, but holds no list of stages", remedy)


def parse_json(text: str, path: Path) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"is damaged or cut short as JSON ({error})"
        raise InputError(path, cause, "Export or copy it again.") from None


def _values(values: list[Any], source: Source, *, is_dreem: bool) -> RawScoring:
    labels = [_label(value) for value in values]
    is_dreem = is_dreem and {code_of(label) for label in set(labels)} <= FIVE_STAGE_CODES.keys()
    step_s = EPOCH_S if is_dreem and len(labels) < 10_000 else None
    stages, warnings = listed_stages(labels, range(1, len(labels) + 1), source, step_s)
    return RawScoring(
        source.path,
        "Dreem JSON" if is_dreem else "JSON list",
        stages,
        codes=FIVE_STAGE_CODES if is_dreem else {},
        place_name="value",
        warnings=warnings,
    )


def _scoring_hero(epochs: list[Any], events: list[Any], source: Source) -> RawScoring:
    stages = [
        _entry(epoch, _label(epoch["stage"]), number, _untimed_onset_s(epoch, number))
        for number, epoch in enumerate(epochs, 1)
    ]
    marks = [
        _entry(event, _label(event.get("event") or event.get("key") or "event"), number, math.nan)
        for number, event in enumerate(events, 1)
    ]
    return RawScoring(source.path, "ScoringHero JSON", stages, marks, place_name="entry")


def _untimed_onset_s(epoch: dict[str, Any], number: int) -> float:
    return (parse_number(str(epoch.get("epoch", number))) - 1) * EPOCH_S


def _entry(item: dict[str, Any], label: str, number: int, untimed_s: float) -> Entry:
    onset_s = _number(item, ("start", "onset", "onset_s", "start_s", "time"), untimed_s)
    end_s = _number(item, ("end", "end_s", "stop"), math.nan)
    return Entry(label, onset_s, _number(item, ("duration", "duration_s"), end_s - onset_s), number)


def _number(item: dict[str, Any], keys: tuple[str, ...], absent: float) -> float:
    return next((parse_number(str(item[key])) for key in keys if key in item), absent)


def _label(value: object) -> str:
    # JSON can spell half a character, which no file can hold.
    return "?" if value is None else str(value).strip().encode(errors="replace").decode()


def _all_of(items: list[Any], kind: type) -> bool:
    return all(isinstance(item, kind) for item in items)
