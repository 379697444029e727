"""However a file is damaged, it is read or refused: no other error comes out."""

import io
import random
from contextlib import suppress
from datetime import datetime

import openpyxl
import pytest

from sleepreview.domain.errors import InputError
from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.formats.scoring import WRITABLE, scoring_bytes
from tests.formats.scorings.samples import NIGHT, SAMPLES

_PIECES = [
    *(b"", b"\n", b"\0", b'"', b",", b";", b"\t", b" ", b"-", b":", b".", b"#", b"\xff", b"["),
    *(b"0", b"9", b"-1", b"1e308", b"1e-300", b"nan", b"9" * 30, b"99:59:59", b"null", b"N2"),
    *(b"31/02/2024 ", b"e:0", b"{}", b"[]", b"</", b"+"),
]


def _workbook():
    book = openpyxl.Workbook()
    for row in [("epoch", "stage"), *enumerate(NIGHT.split(), 1)]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


_SCORING = Scoring("night", Hypnogram.of(NIGHT.split()), Events([Event("arousal", 40, 3)]))
ORIGINALS = {name: text.encode() for name, text in SAMPLES.items()} | {
    "edf": scoring_bytes(_SCORING, "edf"),
    "xlsx": _workbook(),
    "wfdb": b"\x01\x58\x01\xfcW\0" + b"\0\xec\0\0\x4c\x1d\0\x58\x04\xfc2 OA" * 3 + b"\0\0",
    "dreams": b"[Hypnogram]\n" + b"5\n" * 6 + b"2\n" * 6,
    "dreams events": b"[vis1_Spindles/C3-A1]\n 282.24\t0.72\n 311.72\t1.54\n",
}


def damaged(original, chance):
    data = bytearray(original)
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(original))
        piece = chance.choice([*_PIECES, original[other : other + 40], chance.randbytes(1)])
        data[at : at + chance.choice([0, 1, 2, len(piece), 12])] = piece
    return bytes(data[: chance.randrange(len(data) + 1)] if chance.random() < 0.1 else data)


@pytest.mark.parametrize("name", ORIGINALS)
def test_a_damaged_file_is_read_or_refused(read, recording, name):
    whole = read(ORIGINALS[name])
    assert whole.hypnogram or whole.events
    chance = random.Random(name)
    night = recording(10, datetime(2016, 1, 15, 23, 57))
    for _ in range(25):
        with suppress(InputError):
            scoring = read(damaged(ORIGINALS[name], chance), recording=chance.choice([None, night]))
            assert len(scoring.hypnogram) <= 7 * 2880
            assert (scoring.events.duration_s >= 0).all()
            scoring_bytes(scoring, chance.choice(list(WRITABLE)))
