"""Which column of a scoring table holds what: by its name, or else by its content."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError
from sleepreview.domain.stage import EPOCH_S, EPOCHS_A_DAY
from sleepreview.formats.clock import is_moment, parse_dates
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.scorings.vocabulary import code_of, is_number, vocabulary
from sleepreview.formats.table import Table
from sleepreview.formats.table_layout import column_key

_SECONDS = ("", " s", " sec", " seconds", " ms", " min")


def _timed(*names: str) -> tuple[str, ...]:
    return tuple(name + unit for name in names for unit in _SECONDS)


# In each list the earlier name wins.
_NAMES = {
    "stage": (
        *("stage", "sleep stage", "stage hum", "stages", "sleep stages", "hypnogram", "hypno"),
        *("staging", "stade", "stade de sommeil", "hypnogramme", "stadium", "schlafstadium"),
        *("hypnogramm", "schlafphase", "slaapstadium", "fase", "estadio", "etapa", "stadio"),
        *("stage ai", "phase"),
    ),
    "label": (
        *("kind", "trial type", "event", "events", "event type", "event name", "description"),
        *("annotation", "annotations", "label", "evenement", "evenements", "ereignis", "evento"),
        *("gebeurtenis", "class", "type", "name", "text"),
    ),
    "onset": (
        *_timed("onset", "start", "start time", "time", "t", "begin", "elapsed", "elapsed time"),
        *("timestamp", "datetime", "date time", "clock", "clock time", "seconds", "sec"),
        *("heure de debut", "debut", "heure", "temps", "startzeit", "anfangszeit", "beginn"),
        *("zeit", "uhrzeit", "hora de inicio", "inicio", "hora", "ora", "starttijd", "tijd"),
    ),
    "duration": (*_timed("duration", "dur", "length", "duree", "dauer"), "duracion", "durata"),
    "end": (
        *_timed("end", "end time", "stop", "stop time"),
        *("heure de fin", "fin", "endzeit", "ende", "hora de fin", "eindtijd"),
    ),
    "epoch": (
        *("epoch", "epochs", "epoch number", "epoch no", "epoch nr", "epoch index", "epoque"),
        *("epoche", "epoca", "page"),
    ),
    "date": ("date", "datum", "fecha"),
    "channel": ("channel", "channels", "ch names", "location", "signal", "canal", "kanal", "voie"),
    "subtype": ("subtype",),
    "source": ("source",),
}
KNOWN_NAMES = tuple(name for names in _NAMES.values() for name in names)

_SAMPLE_ROWS = 2000


@dataclass(frozen=True)
class Columns:
    """`stage` holds only stages. `label` may hold stages, events or both."""

    stage: int | None = None
    label: int | None = None
    onset: int | None = None
    duration: int | None = None
    end: int | None = None
    epoch: int | None = None
    date: int | None = None
    channel: int | None = None
    subtype: int | None = None
    source: int | None = None


def find_columns(table: Table) -> tuple[Columns, tuple[str, ...]]:
    """The columns, and a warning for each that had to be chosen by its content."""
    columns = Columns(**{role: table.find(*names) for role, names in _NAMES.items()})
    if columns.label is not None and not any(_sample(table, columns.label)):
        columns = replace(columns, label=None)
    warnings: tuple[str, ...] = ()
    if columns.stage is None and columns.label is None:
        columns, warnings = _with_stage_column(table, columns)
    if {columns.onset, columns.epoch, columns.end, columns.duration} == {None}:
        columns = _with_time_columns(table, columns)
    elif _is_stage_and_end(table, columns):
        columns = replace(columns, onset=None, end=columns.onset)
    return columns, warnings


def names_stages(heading: str) -> bool:
    """Whether this could head a single column of stages."""
    names = (*_NAMES["stage"], *_NAMES["label"], "value", "score", "scoring")
    return column_key(heading) in map(column_key, names) and not heading.startswith("#")


def _sample(table: Table, column: int) -> list[str]:
    texts: list[str] = table.cells[:: 1 + len(table) // _SAMPLE_ROWS, column].tolist()
    return texts


def _free(table: Table, columns: Columns) -> list[int]:
    return [column for column in range(table.width) if column not in vars(columns).values()]


def _with_stage_column(table: Table, columns: Columns) -> tuple[Columns, tuple[str, ...]]:
    words = vocabulary()
    in_words, in_numbers = [], []
    for column in _free(table, columns):
        texts = _sample(table, column)
        staged = [t for t in texts if words.stage(t) not in (None, "?")]
        codes = [code for code in map(code_of, texts) if is_number(code) and -3 < int(code) < 10]
        if any(words.stage(text, in_column=False) for text in set(staged)) or (
            2 * len(staged) > len(texts)
        ):
            in_words.append(column)
        elif len(codes) > 0.9 * len(texts) and len(set(codes)) < len(codes):
            in_numbers.append(column)
    # Beside a column of stages, one of only 0 and 1 is a flag.
    varied = [c for c in in_numbers if set(map(code_of, _sample(table, c))) - {"0", "1"}]
    found = in_words or varied or in_numbers
    # Under an unknown name, numbers are stages only beside times or epochs, and with no rival.
    is_timed = (columns.epoch, columns.onset) != (None, None)
    is_doubtful = not (is_timed and varied) or (columns.epoch is None and len(found) > 1)
    if not found or (table.header and not in_words and is_doubtful):
        names = ", ".join(map(table.name, range(min(table.width, 12))))
        cause = f"is not a scoring: none of its columns ({names}) holds stages"
        raise InputError(table.path, cause, "If one does, name it `stage`.")
    chosen = f"Column {table.name(found[0])} was read as the stages."
    warnings = (chosen,) if table.header or len(found) > 1 else ()
    has_lengths = columns.duration is not None or (not table.header and table.width > 2)
    if in_words and has_lengths:
        return replace(columns, label=found[0]), warnings
    return replace(columns, stage=found[0]), warnings


def _with_time_columns(table: Table, columns: Columns) -> Columns:
    free = _free(table, columns)
    clocks = [c for c in free if all(map(is_moment, _sample(table, c)[:5]))]
    dates = [c for c in free if c not in clocks and parse_dates(_sample(table, c)[0])]
    numbers = {c: values for c in free if not np.isnan(values := _numbers(table, c)).any()}
    counting = [c for c, values in numbers.items() if _counts(values)]
    rising = [c for c, values in numbers.items() if c not in counting and _rises(values)]
    # A named column that is not known, such as `id`, is no time unless it reads as a clock.
    times = clocks or ([c for c in rising if _looks_timed(table, numbers[c])])
    if not times:
        # A count with nothing missing may be of seconds, and says no more than the rows' order.
        epochs = [c for c in counting if numbers[c][0] > 1 or (np.diff(numbers[c]) != 1).any()]
        is_epoch = epochs and not table.header and len(table) <= EPOCHS_A_DAY
        return replace(columns, epoch=epochs[0]) if is_epoch else columns
    named = columns.stage if columns.label is None else columns.label
    if not clocks and times == [1] and named == 0 and numbers[1][0] > 0:
        return replace(columns, end=1)
    lengths = [c for c in numbers if c == times[0] + 1 and c not in times and not table.header]
    is_length = lengths and (numbers[lengths[0]] >= 1).mean() > 0.5
    return replace(
        columns,
        onset=times[0],
        end=times[1] if len(times) > 1 and _ends(numbers, times) else None,
        duration=lengths[0] if is_length else None,
        date=dates[0] if dates else columns.date,
    )


def _is_stage_and_end(table: Table, columns: Columns) -> bool:
    """Visbrain's `Stage, Time` lists bouts by their ends, so no time is 0."""
    if (table.width, columns.stage, table.find("time")) != (2, 0, 1):
        return False
    times = _numbers(table, 1)
    return bool(times[0] > 0 and _rises(times) and np.median(np.diff(times, prepend=0)) > EPOCH_S)


def _numbers(table: Table, column: int) -> Floats:
    texts = table.cells[:_SAMPLE_ROWS, column].tolist()
    return np.array([parse_number(text) for text in texts] or [math.nan])


def _rises(values: Floats) -> bool:
    """Events may follow the stages, and so start again from the evening."""
    steps = np.diff(values)
    return bool((steps >= 0).sum() >= 0.85 * len(steps) and 2 * (steps > 0).sum() > len(steps))


def _counts(values: Floats) -> bool:
    return bool(2 * (np.diff(values) == 1).sum() > len(values) - 1 and not (values % 1).any())


def _looks_timed(table: Table, values: Floats) -> bool:
    return not table.header or float(np.median(np.diff(values))) in (20, 30)


def _ends(numbers: dict[int, Floats], times: list[int]) -> bool:
    return times[0] not in numbers or bool((numbers[times[1]] >= numbers[times[0]]).all())
