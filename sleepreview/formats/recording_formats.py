"""Telling a recording's format from its content, and saying what a file is when it is none."""

import re
import zlib
from contextlib import suppress
from pathlib import Path

from sleepreview.domain.errors import InputError
from sleepreview.formats import recording_mne
from sleepreview.formats.edf import read_edf
from sleepreview.formats.edf_header import is_edf
from sleepreview.formats.sample_file import SampleFile
from sleepreview.formats.stored_recording import StoredRecording
from sleepreview.formats.watch_night import is_watch_file, read_watch_night

RECORDING_SUFFIXES = (".edf", ".bdf", ".rec", ".vhdr", ".set", ".fif", ".fif.gz", ".eeg")
"""For file dialogs and folder searches. Opening goes by content."""

_HEAD_BYTES = 1024
_AS_SCORING = "If it is a scoring, open the night's recording and give this file with --scoring."
_CHOOSE = "Choose an EDF, BDF, BrainVision, EEGLAB, FIF or Nihon Kohden file."
_FIF = rb"\0\0\0\x64\0\0\0\x1f\0\0\0\x14"
_READERS = (
    (
        rb"(?i)(\xef\xbb\xbf)?Brain ?Vision [\w -]{0,40}Header File",
        recording_mne.read_brainvision,
    ),
    (rb"MATLAB \d", recording_mne.read_eeglab),
    (_FIF, recording_mne.read_fif),
    (rb"(EEG|QI|DAE)-[\w ]{4,7}V\d\d\.\d\d", recording_mne.read_nihon_kohden),
)
# For a file that is one part of a recording, how the name of the part to open ends.
_MAIN_PARTS = {
    **dict.fromkeys((".eeg", ".dat", ".vmrk"), (".vhdr",)),
    **dict.fromkeys((".pnt", ".log", ".21e"), (".EEG", ".eeg")),
    ".fdt": (".set",),
}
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
    for suffix in _MAIN_PARTS.get(path.suffix.lower(), ()):
        if path.with_suffix(suffix).is_file():
            return read_stored(path.with_suffix(suffix))
    if path.suffix == ".gz" and re.match(_FIF, _unzipped(head)):
        return recording_mne.read_fif(file)
    for pattern, reader in _READERS:
        if re.match(pattern, head):
            return reader(file)
    if is_watch_file(path):
        return read_watch_night(path)
    for pattern, cause, remedy in _OTHER_FILES:
        if re.match(pattern, head):
            raise InputError(path, cause, remedy)
    if suffixes := _MAIN_PARTS.get(path.suffix.lower()):
        header = path.with_suffix(suffixes[0]).name
        raise InputError(path, f"cannot be read without a header such as {header}", _CHOOSE)
    raise InputError(path, "is not in a recording format that can be read", _CHOOSE)


def _unzipped(head: bytes) -> bytes:
    with suppress(zlib.error):
        return zlib.decompressobj(wbits=31).decompress(head, _HEAD_BYTES)
    return b""
