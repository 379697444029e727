"""Saving a recording as EDF+."""

import math
import unicodedata
from fractions import Fraction
from pathlib import Path

import edfio
import numpy as np

from sleepreview.domain.errors import OutputError
from sleepreview.domain.recording import Channel, Recording
from sleepreview.formats.atomic import replacing
from sleepreview.formats.edf import SIMULATED_MARK

_LONGEST_RECORD_S = 60


def write_recording(recording: Recording, path: Path) -> None:
    """Write the file's own channels and its annotations. The same input gives the same bytes.

    A last record that the samples do not fill is completed with each channel's last value.
    """
    if recording.gaps:
        raise OutputError(path, "cannot hold a recording with gaps", "Keep the original file.")
    rates = [Fraction(c.rate_hz).limit_denominator(1000) for c in recording.channels]
    record_s = math.lcm(*(rate.denominator for rate in rates))
    if record_s > _LONGEST_RECORD_S:
        raise OutputError(path, "cannot hold these sampling rates", "Keep the original file.")
    duration_s = math.ceil(round(recording.duration_s / record_s, 6)) * record_s
    start = recording.start
    edf = edfio.Edf(
        [_signal(channel, duration_s) for channel in recording.channels],
        recording=edfio.Recording(
            startdate=start.date() if start else None,
            equipment_code=SIMULATED_MARK if recording.simulated else "X",
        ),
        starttime=start.time() if start else None,
        data_record_duration=record_s,
        annotations=[
            edfio.EdfAnnotation(event.onset_s, event.duration_s or None, event.kind)
            for event in recording.annotations
        ],
    )
    with replacing(path) as temporary:
        edf.write(temporary)


def _signal(channel: Channel, duration_s: float) -> edfio.EdfSignal:
    samples = np.nan_to_num(channel.read(0, duration_s)).astype(np.float64)
    samples[channel.sample_count :] = samples[: channel.sample_count][-1]
    low, high = channel.range or (math.floor(samples.min()), math.floor(samples.max()) + 1)
    return edfio.EdfSignal(
        samples.clip(low, high, out=samples),
        channel.rate_hz,
        label=_ascii(channel.label, 16),
        physical_dimension=_ascii(channel.unit.replace("µ", "u").replace("°", "deg"), 8),
        physical_range=(low, high),
    )


def _ascii(text: str, width: int) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()[:width]
