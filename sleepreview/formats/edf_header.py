"""The header of an EDF or BDF file.

edfio writes our files but does not read them: it maps EDF into memory, loads BDF whole, joins
the pieces of EDF+D, and raises on headers that labs really have.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.formats.recording_limits import MAX_CHANNELS, MAX_RECORDS, check_limit
from sleepreview.formats.sample_file import SampleFile

UNKNOWN_DATE = date(1985, 1, 1)
"""What EDF writes for a date that was withheld. The time of day beside it may still be true."""

_BLOCK = 256
_SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
EXPORT_AGAIN = "Export or copy the recording again."


@dataclass(frozen=True)
class SignalHeader:
    """`offset` is the signal's first byte within a record. An unreadable limit is NaN."""

    label: str
    transducer: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    samples_per_record: int
    offset: int

    @property
    def holds_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class EdfHeader:
    """`record_count` counts the whole records that the file really holds."""

    identification: str
    start: datetime | None
    discontinuous: bool
    sample_bytes: int
    data_offset: int
    record_bytes: int
    record_count: int
    record_s: float
    signals: tuple[SignalHeader, ...]
    warnings: tuple[str, ...]


def is_edf(head: bytes) -> bool:
    """Whether a file that starts with these bytes is EDF or BDF."""
    return head.startswith(b"\xffBIOSEMI") or re.match(rb"0[ \0]{7}", head) is not None


def decode(raw: bytes) -> str:
    """The standard asks for ASCII or UTF-8, and labs also write their Windows code page."""
    with suppress(UnicodeDecodeError):
        return raw.decode("utf-8")
    with suppress(UnicodeDecodeError):
        return raw.decode("cp1252")
    return raw.decode("latin-1")


def read_header(file: SampleFile) -> EdfHeader:
    path, head = file.path, file.read(0, _BLOCK)
    if not is_edf(head):
        raise InputError(path, "is not an EDF or BDF file", "Choose another file.")
    if len(head) < _BLOCK:
        raise InputError(path, "ends within its header", EXPORT_AGAIN)
    count = _count(path, head[252:256], "number of signals")
    check_limit(path, count - 1, MAX_CHANNELS, "channels")
    data_offset = _BLOCK * (count + 1)
    if file.size < data_offset:
        raise InputError(path, "ends within its header", EXPORT_AGAIN)
    sample_bytes = 3 if head[0] == 0xFF else 2
    signals = _signals(path, file.read(_BLOCK, _BLOCK * count), count, sample_bytes)
    record_bytes = sample_bytes * sum(signal.samples_per_record for signal in signals)
    if not record_bytes:
        raise InputError(path, "holds no signals", EXPORT_AGAIN)
    warnings: list[str] = []
    data_offset = _data_offset(file, _number(head[184:192]), data_offset, record_bytes)
    records = _record_count(_number(head[236:244]), file.size - data_offset, record_bytes, warnings)
    check_limit(path, records, MAX_RECORDS, "data records")
    return EdfHeader(
        identification=f"{_text(head[8:88])} {_text(head[88:168])}",
        start=_start(_text(head[168:176]), _text(head[176:184]), _text(head[88:168]), warnings),
        discontinuous=head[193:197] == b"DF+D",
        sample_bytes=sample_bytes,
        data_offset=data_offset,
        record_bytes=record_bytes,
        record_count=records,
        record_s=_number(head[244:252]),
        signals=signals,
        warnings=tuple(warnings),
    )


def _text(field: bytes) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", decode(field)).strip()


def _number(field: bytes) -> float:
    try:
        number = float(_text(field).replace(",", "."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def _count(path: Path, field: bytes, name: str) -> int:
    number = _number(field)
    if not (number >= 0 and number.is_integer()):
        cause = f"has a damaged header: its {name} is {_text(field)!r}"
        raise InputError(path, cause, EXPORT_AGAIN)
    return int(number)


def _signals(path: Path, block: bytes, count: int, sample_bytes: int) -> tuple[SignalHeader, ...]:
    columns, at = [], 0
    for width in _SIGNAL_FIELD_WIDTHS:
        columns.append([block[at + i * width : at + (i + 1) * width] for i in range(count)])
        at += count * width
    signals, offset = [], 0
    for label, transducer, unit, *limits, _, size, _ in zip(*columns, strict=True):
        samples = _count(path, size, f"number of samples for {_text(label)!r}")
        low, high, digital_low, digital_high = map(_number, limits)
        names = _text(label), _text(transducer), _unit(unit)
        signals.append(
            SignalHeader(*names, (low, high), (digital_low, digital_high), samples, offset)
        )
        offset += samples * sample_bytes
    return tuple(signals)


def _unit(field: bytes) -> str:
    # The micro sign of Shift JIS and of the DOS code pages.
    return _text(re.sub(rb"^(\x83\xca|\xe6)(?=[Vv])", b"u", field))


def _data_offset(file: SampleFile, stated: float, computed: int, record_bytes: int) -> int:
    """A padded header is believed only when the file's size bears it out."""
    padded = computed < stated <= file.size and (file.size - stated) % record_bytes == 0
    return int(stated) if padded and (file.size - computed) % record_bytes else computed


def _record_count(stated: float, data_bytes: int, record_bytes: int, warnings: list[str]) -> int:
    whole, rest = divmod(data_bytes, record_bytes)
    if not (stated > 0 and stated.is_integer()):
        cut = ", and a last one that is cut short was left out" if rest else ""
        warnings.append(
            "The header gives no record count, as when a recording is not closed properly. "
            f"The {whole} whole records were read{cut}."
        )
    elif stated > whole:
        warnings.append(
            f"The file is cut short: its header promises {stated:.0f} records. "
            f"The {whole} whole records were read."
        )
    elif stated < whole:
        warnings.append(
            f"The header counts {stated:.0f} records but the file holds {whole}. All were read."
        )
    return whole


def _start(day: str, clock: str, recording: str, warnings: list[str]) -> datetime | None:
    try:
        hour, minute, second = map(int, re.findall(r"[0-9]+", clock))
        time_of_day = time(hour, minute, second)
    except (ValueError, OverflowError):
        warnings.append(f"The start time {clock!r} cannot be read, so clock times are unknown.")
        return None
    try:
        start = datetime.combine(_date(day, recording), time_of_day)
    except (ValueError, OverflowError):
        warnings.append(f"The start date {day!r} is not a date, so only the time of day is known.")
        start = datetime.combine(UNKNOWN_DATE, time_of_day)
    return None if start == datetime.combine(UNKNOWN_DATE, time()) else start


def _date(short: str, recording: str) -> date:
    """EDF+ repeats the date with its century, which the short field leaves to a guess."""
    if long := re.match(r"STARTDATE (\d\d?)-(\w{3})-([12]\d{3})", recording.upper()):
        with suppress(ValueError):
            return date(int(long[3]), _MONTHS.index(long[2]) + 1, int(long[1]))
    day, month, year = map(int, re.findall(r"[0-9]+", short))
    return date(year + (1900 if year >= 85 else 2000), month, day)
