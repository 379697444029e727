"""Entries from a file that SQLite will not read.

SQLite gives up at a broken header or inner page, although the rows are still there. This looks
at each page alone (https://www.sqlite.org/fileformat2.html), and believes a row only if its
checksum holds.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress

from sleepreview.review.entry import Entry

_USUAL_PAGE_SIZE = 4096
_TABLE_LEAF = 0x0D
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_FIRST_TEXT_TYPE = 13


def salvage(data: bytes) -> tuple[Entry, ...]:
    stated = int.from_bytes(data[16:18])
    sizes = {_USUAL_PAGE_SIZE, stated if stated.bit_count() == 1 and stated >= 512 else 1 << 16}
    found = {entry.number: entry for size in sorted(sizes) for entry in _entries(data, size)}
    return tuple(found[number] for number in sorted(found))


def _entries(data: bytes, page_size: int) -> Iterator[Entry]:
    for start in range(page_size, len(data), page_size):
        page = data[start : start + page_size]
        if page[0] != _TABLE_LEAF:
            continue
        for cell in range(min(int.from_bytes(page[3:5]), page_size // 16)):
            with suppress(ValueError, IndexError, TypeError, struct.error):
                (offset,) = struct.unpack_from(">H", page, 8 + 2 * cell)
                number, payload = _cell(data, start + offset, page_size)
                yield Entry.from_row((number, *_record(payload)[1:]))


def _cell(data: bytes, at: int, page_size: int) -> tuple[int, bytes]:
    """A row's number and its bytes, gathered from the pages that a long one spills onto."""
    size, at = _varint(data, at)
    number, at = _varint(data, at)
    if size > len(data):
        raise ValueError("a row longer than the file")
    local = _bytes_on_first_page(size, page_size)
    payload = bytearray(data[at : at + local])
    pointer = at + local
    while len(payload) < size:
        pointer = (struct.unpack_from(">I", data, pointer)[0] - 1) * page_size
        if not 0 < pointer < len(data) - 4:
            raise ValueError("the rest of the row is missing")
        payload += data[pointer + 4 : pointer + page_size]
    return number, bytes(payload[:size])


def _bytes_on_first_page(size: int, page_size: int) -> int:
    most, least = page_size - 35, (page_size - 12) * 32 // 255 - 23
    if size <= most:
        return size
    local = least + (size - least) % (page_size - 4)
    return local if local <= most else least


def _record(payload: bytes) -> list[int | str | None]:
    header_size, at = _varint(payload, 0)
    body = header_size
    values: list[int | str | None] = []
    while at < header_size:
        kind, at = _varint(payload, at)
        if kind in _CONSTANTS:
            values.append(_CONSTANTS[kind])
        elif kind in _INTEGER_SIZES:
            values.append(int.from_bytes(payload[body : body + _INTEGER_SIZES[kind]], signed=True))
            body += _INTEGER_SIZES[kind]
        elif kind >= _FIRST_TEXT_TYPE and kind % 2:
            size = (kind - _FIRST_TEXT_TYPE) // 2
            values.append(payload[body : body + size].decode("utf-8"))
            body += size
        else:
            raise ValueError("a type that the log does not use")
    return values


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for position in range(at, at + 8):
        value = value << 7 | data[position] & 0x7F
        if data[position] < 0x80:
            return value, position + 1
    raise ValueError("a number too large for the log")
