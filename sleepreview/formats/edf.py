"""EDF, EDF+ and BDF recordings, read lazily on their true clock."""

import math
import re
from functools import partial
from typing import NamedTuple

import numpy as np

from sleepreview.domain.arrays import Floats
from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Events
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.formats import recording_limits as limits
from sleepreview.formats.edf_annotations import annotations_of
from sleepreview.formats.edf_header import EXPORT_AGAIN, EdfHeader, SignalHeader, read_header
from sleepreview.formats.edf_records import digital_values, signal_bytes
from sleepreview.formats.recording_clock import Stretch, gap_warnings, source_on_clock
from sleepreview.formats.sample_file import SampleFile
from sleepreview.formats.stored_recording import StoredRecording

SIMULATED_MARK = "simulated"

# Time stamps are rounded, so a record may seem this late without a gap before it.
_JITTER_S = 0.005


class _Piece(NamedTuple):
    """Records that follow each other without a gap."""

    onset_s: float
    first_record: int
    record_count: int


def read_edf(file: SampleFile) -> StoredRecording:
    header = read_header(file)
    signals = [s for s in header.signals if not s.holds_annotations and s.samples_per_record]
    _check_is_recording(file, header, signals)
    annotations = annotations_of(file, header)
    warnings = list(annotations.warnings)
    pieces = _pieces(header, annotations.record_onsets_s, warnings)
    ends_s = [round(p.onset_s + p.record_count * header.record_s, 9) for p in pieces]
    limits.check_duration(file.path, ends_s[-1])
    limits.check_limit(file.path, len(pieces) - 1, limits.MAX_GAPS, "gaps")
    gaps = tuple(Span(end, p.onset_s) for end, p in zip(ends_s, pieces[1:], strict=False))
    warnings += gap_warnings(gaps)
    recording = Recording(
        path=file.path,
        duration_s=ends_s[-1],
        channels=tuple(_channel(file, header, signal, pieces, warnings) for signal in signals),
        start=annotations.start,
        gaps=gaps,
        annotations=Events(annotations.events),
        warnings=tuple(warnings),
        fingerprint=file.fingerprint,
        files=(file.path,),
        simulated=SIMULATED_MARK in re.findall("[a-z]+", header.identification.lower()),
    )
    return StoredRecording(recording, dict(enumerate(s.transducer for s in signals)))


def _check_is_recording(file: SampleFile, header: EdfHeader, signals: list[SignalHeader]) -> None:
    path = file.path
    if not signals:
        raise InputError(
            path,
            "holds only annotations, such as a hypnogram, and no signals",
            "Open the night's recording, and give this file as its scoring (--scoring).",
        )
    if not header.record_s > 0:
        raise InputError(path, "has a damaged header: its records have no duration", EXPORT_AGAIN)
    fastest = max(signal.samples_per_record for signal in signals)
    limits.check_limit(path, len(signals), limits.MAX_CHANNELS, "channels")
    limits.check_limit(path, fastest / header.record_s, limits.MAX_RATE_HZ, "samples a second")
    limits.check_duration(path, max(header.record_count, 1) * header.record_s)
    if not header.record_count:
        raise InputError(path, "has a header but not one whole record of samples", EXPORT_AGAIN)


def _pieces(header: EdfHeader, onsets_s: Floats, warnings: list[str]) -> list[_Piece]:
    delays_s = onsets_s - np.arange(header.record_count) * header.record_s
    stated_s = delays_s[np.isfinite(delays_s)]
    steps_s = np.diff(stated_s)
    backwards = bool((steps_s < -header.record_s / 2).any())
    # Some exporters call a file continuous although its own stamps jump. If every one of them
    # jumps, it is the stamps that are wrong.
    jumps = steps_s > 0.99 * header.record_s
    if not header.discontinuous and (backwards or not jumps.any() or jumps.all()):
        return [_Piece(0.0, 0, header.record_count)]
    if backwards or len(stated_s) < len(delays_s):
        warnings.append(
            "Some records have no time stamp, or one that goes backwards. Each was put straight "
            "after the one before it, so check the times of later events."
        )
    delays_s[0] = 0.0
    delays_s = np.fmax.accumulate(delays_s)
    firsts = [0]
    for record in (np.flatnonzero(np.diff(delays_s) > 1e-7) + 1).tolist():
        if delays_s[record] - delays_s[firsts[-1]] > _JITTER_S:
            firsts.append(record)
    return [
        _Piece(round(first * header.record_s + float(delays_s[first]), 9), first, last - first)
        for first, last in zip(firsts, [*firsts[1:], header.record_count], strict=True)
    ]


def _channel(
    file: SampleFile,
    header: EdfHeader,
    signal: SignalHeader,
    pieces: list[_Piece],
    warnings: list[str],
) -> Channel:
    (low, high), (digital_low, digital_high) = signal.physical, signal.digital
    gain = (high - low) / (digital_high - digital_low or math.nan)
    offset, unit, extent = low - digital_low * gain, signal.unit, (min(low, high), max(low, high))
    if not (0 < abs(gain) * 2**24 < limits.LARGEST_VALUE and abs(offset) < limits.LARGEST_VALUE):
        warnings.append(f"{signal.label} has no usable calibration, so its raw numbers are used.")
        largest = 2.0 ** (8 * header.sample_bytes - 1)
        gain, offset, unit, extent = 1.0, 0.0, "", (-largest, largest - 1)
    rate_hz = round(signal.samples_per_record / header.record_s, 9)
    size = signal.samples_per_record
    stretches = [
        Stretch(round(onset_s * size / header.record_s), first * size, count * size)
        for onset_s, first, count in pieces
    ]
    count = stretches[-1].stop
    limits.check_limit(file.path, count, limits.MAX_SAMPLES, "samples in one channel")
    source = source_on_clock(stretches, partial(_fill, file, header, signal, gain, offset))
    return Channel(signal.label, rate_hz, unit, Role.OTHER, count, source, range=extent)


def _fill(
    file: SampleFile,
    header: EdfHeader,
    signal: SignalHeader,
    gain: float,
    offset: float,
    values: Floats,
    first: int,
) -> None:
    size, last = signal.samples_per_record, first + len(values)
    for record, rows in signal_bytes(file, header, signal, first // size, -(-last // size)):
        digital, start = digital_values(rows, header.sample_bytes), record * size
        low, high = max(first, start), min(last, start + len(digital))
        # In double precision, since a 24-bit signal may ride on a large offset.
        physical = digital[low - start : high - start] * gain
        physical += offset
        values[low - first : high - first] = physical
