"""Telling a recording's format from its content, and saying what a file is when it is none."""

import re
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.formats.edf import read_edf
from sleepreview.formats.edf_header import is_edf
from sleepreview.formats.sample_file import SampleFile
from sleepreview.formats.stored_recording import StoredRecording

RECORDING_SUFFIXES = (".edf", ".bdf", ".rec", ".vhdr", ".set", ".fif", ".fif.gz", ".eeg")
"""For file dialogs and folder searches. Opening goes by content."""

_HEAD_BYTES = 1024
_AS_SCORING = "If it is a scoring, open the night's recording and give this file with --scoring."
_CHOOSE = "Choose an EDF, BDF, BrainVision, EEGLAB, FIF or Nihon Kohden file."
_OTHER_FILES = (
    (
        rb"(?is)(\xef\xbb\xbf)?\s*(<!doctype html|<html|<head|<body|<[?!].*<html)",
        "is a web page, not a recording",
        "The download probably gave a login or error page. Download the file again.",
    ),
    (
        rb"version https://git-lfs|/annex/objects/|\.\./.*\.git/annex/",
        "is a placeholder for a large file, not the recording itself",
        "Fetch the content with Git LFS or git-annex.",
    ),
    (rb"PK\x03\x04", "is a ZIP archive or a spreadsheet, not a recording", "Unpack it first."),
    (rb"\x1f\x8b|BZh|7z\xbc\xaf|Rar!|\xfd7zXZ", "is a compressed archive", "Unpack it first."),
    (rb"%PDF", "is a PDF document, not a recording", _CHOOSE),
    (rb"SQLite format 3", "is a database, perhaps a review", "Open the recording beside it."),
    (rb"\0+\Z", "starts with nothing but zeros, as a failed copy does", "Copy it again."),
    (rb"\xff\xfe|\xfe\xff|[^\0-\x08\x0e-\x1f]+\Z", "is a text file, not a recording", _AS_SCORING),
)


def read_stored(path: Path) -> StoredRecording:
    file = SampleFile(path)
    head = file.read(0, _HEAD_BYTES)
    if not head:
        raise InputError(path, "is empty (0 bytes)", "Copy or download the recording again.")
    if is_edf(head):
        return read_edf(file)
    for pattern, cause, remedy in _OTHER_FILES:
        if re.match(pattern, head):
            raise InputError(path, cause, remedy)
    raise InputError(path, "is not in a recording format that can be read", _CHOOSE)
