"""EDF and BDF files put together byte by byte, so that a test can get any field wrong."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Signal:
    """`digital` has a row a record. By default one step is 0.1 of the unit."""

    label: str | bytes
    digital: np.ndarray
    unit: str | bytes = "uV"
    physical: tuple = ("-3000", "3000")
    limits: tuple = ("-30000", "30000")
    sensor: str = ""


def noise(records, per_record, seed=0):
    """About 20 µV in a default `Signal`."""
    return np.random.default_rng(seed).normal(0, 200, (records, per_record)).round().astype(int)


def stamped(onsets_s, texts=None):
    """Each record's time stamp, followed by whatever `texts` has for that record."""
    return [
        b"+%a\x14\x14\0" % onset_s + (texts or {}).get(record, b"")
        for record, onset_s in enumerate(onsets_s)
    ]


def edf_bytes(signals, *, lists=None, record_s="1", bdf=False, **fields):
    width = 3 if bdf else 2
    blocks = [
        s.digital.astype("<i4").view(np.uint8).reshape(*s.digital.shape, 4)[..., :width]
        for s in signals
    ]
    if lists:
        size = max(map(len, lists)) // width + 1
        text = b"".join(one.ljust(size * width, b"\0") for one in lists)
        blocks.append(np.frombuffer(text, np.uint8).reshape(len(lists), size, width))
        label = "BDF Annotations" if bdf else "EDF Annotations"
        signals = [*signals, Signal(label, np.empty((0, size)), "")]
    head = {
        "version": (b"\xffBIOSEMI" if bdf else "0", 8),
        "patient": ("X X X X", 80),
        "recording": ("", 80),
        "date": ("24.04.19", 8),
        "time": ("22.30.00", 8),
        "header_bytes": (256 * (len(signals) + 1), 8),
        "kind": ("EDF+C" if lists else "", 44),
        "records": (len(blocks[0]), 8),
        "record_s": (record_s, 8),
        "signal_count": (len(signals), 4),
    }
    assert fields.keys() <= head.keys()
    rows = [
        (s.label, s.sensor, s.unit, *s.physical, *s.limits, "", s.digital.shape[1], "")
        for s in signals
    ]
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    return b"".join(
        [
            *(_field(fields.get(name, value), size) for name, (value, size) in head.items()),
            *(_field(row[column], size) for column, size in enumerate(widths) for row in rows),
            np.concatenate(blocks, axis=1).tobytes(),
        ]
    )


def write_edf(folder, signals, **fields):
    path = folder / "night.edf"
    path.write_bytes(edf_bytes(signals, **fields))
    return path


def _field(value, size):
    raw = value if isinstance(value, bytes) else str(value).encode()
    assert len(raw) <= size
    return raw.ljust(size)
