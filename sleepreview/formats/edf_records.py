"""One signal's share of the data records of an EDF or BDF file."""

from collections.abc import Iterator

import numpy as np

from sleepreview.domain.arrays import Ints
from sleepreview.formats.edf_header import EdfHeader, SignalHeader
from sleepreview.formats.sample_file import Bytes, SampleFile

_BLOCK_BYTES = 2**21
# Every read gives up the interpreter, and a busy thread is slow to hand it back. So reading
# the other signals too is quicker than stepping over them, unless they are this large.
_WORTH_SKIPPING_BYTES = 2**16


def signal_bytes(
    file: SampleFile, header: EdfHeader, signal: SignalHeader, first: int, last: int
) -> Iterator[tuple[int, Bytes]]:
    """Records `first` to `last` in blocks: the block's first record, and a row a record."""
    width = signal.samples_per_record * header.sample_bytes
    skipping = header.record_bytes - width > _WORTH_SKIPPING_BYTES
    row_bytes = width if skipping else header.record_bytes
    per_block = max(1, _BLOCK_BYTES // max(row_bytes, 1))
    for record in range(first, last, per_block):
        rows = np.empty((min(per_block, last - record), row_bytes), np.uint8)
        offset = header.data_offset + record * header.record_bytes
        if skipping:
            file.read_into(rows, offset + signal.offset, header.record_bytes)
            yield record, rows
        else:
            file.read_into(rows.reshape(1, -1), offset, 0)
            yield record, rows[:, signal.offset : signal.offset + width]


def digital_values(rows: Bytes, sample_bytes: int) -> Ints:
    """The little-endian integers in the rows, end to end."""
    if sample_bytes == 2:
        return np.ascontiguousarray(rows).view("<i2").ravel()
    widened = np.zeros((rows.size // 3, 4), np.uint8)
    widened[:, 1:] = rows.reshape(-1, 3)
    return np.asarray(widened.view("<i4").ravel() >> 8)
