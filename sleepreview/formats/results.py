"""The result files that labs script against: hypnogram.csv, events.csv and traces.jsonl."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.events import Event
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import EPOCH_S
from sleepreview.domain.trace import Trace

EVENT_COLUMNS = ("onset_s", "duration_s", "kind", "channel", "source", "subtype")

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def number_text(value: float, decimals: int = 6) -> str:
    """A number without an exponent or trailing zeros; empty where it is not finite."""
    if not math.isfinite(value):
        return ""
    text = f"{value:.{decimals}f}"
    text = text.rstrip("0").rstrip(".") if decimals else text
    return "0" if text == "-0" else text


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula: a leading apostrophe guards it."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The text that `inert` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(
    header: Sequence[str], rows: Iterable[Iterable[object]], *, delimiter: str = ","
) -> str:
    """A table as CSV. None and NaN are empty cells, and text never becomes a formula."""
    lines = _Lines()
    # The writer quotes only the line breaks that its terminator holds, so it is given both.
    writer = csv.writer(lines, delimiter=delimiter, lineterminator="\r\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return lines.getvalue()


def hypnogram_csv(
    hypnogram: Hypnogram,
    *,
    rules: Sequence[str] | None = None,
    confidence: Floats | Sequence[float] | None = None,
) -> str:
    """A row for every epoch, with `rule` and `confidence` where a method has them."""
    indices = range(len(hypnogram))
    columns: dict[str, Iterable[object]] = {
        "epoch": (index + 1 for index in indices),
        "onset_s": (index * EPOCH_S for index in indices),
        "stage": hypnogram,
    }
    if rules is not None:
        columns["rule"] = rules
    if confidence is not None:
        columns["confidence"] = (round(float(value), 4) for value in confidence)
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def events_csv(events: Iterable[Event]) -> str:
    """A row an event. After the fixed columns come its id and a column for each measurement."""
    listed = list(events)
    measured = sorted({name for e in listed for name in e.properties} - {*EVENT_COLUMNS, "id"})
    rows = (
        [
            *(getattr(event, column) for column in EVENT_COLUMNS),
            event.id,
            *map(event.properties.get, measured),
        ]
        for event in listed
    )
    return csv_text([*EVENT_COLUMNS, "id", *measured], rows)


def traces_jsonl(traces: Iterable[Trace]) -> str:
    """A line of JSON for each epoch."""
    return "".join(json.dumps(_trace(trace), ensure_ascii=False) + "\n" for trace in traces)


def _trace(trace: Trace) -> dict[str, object]:
    confidence = math.nan if trace.confidence is None else float(trace.confidence)
    return {
        "epoch": int(trace.epoch),
        "stage": trace.stage,
        "rule": trace.rule,
        "confidence": round(confidence, 4) if math.isfinite(confidence) else None,
        "steps": [
            {
                "stage": step.stage,
                "rule": step.rule,
                "met": bool(step.met),
                "text": step.text,
                "events": step.events,
                "origin": step.origin,
            }
            for step in trace.steps
        ],
        "notes": trace.notes,
    }


def _cell(value: object) -> str:
    if type(value) is int:
        return str(value)
    if isinstance(value, str):
        return inert(value)
    if isinstance(value, float | np.floating):
        number = float(value)
        # A p-value must not round to zero.
        return f"{number:.6g}" if 0 < abs(number) < 1e-3 else number_text(number)
    return "" if value is None else inert(str(value))


class _Lines(io.StringIO):
    def write(self, line: str) -> int:
        return super().write(line.removesuffix("\r\n") + "\n")
