"""The one place where a file's bytes become text, however it was saved."""

import codecs
import re
import unicodedata
from functools import lru_cache
from pathlib import Path

from sleepreview.domain.errors import InputError

MAX_BYTES = 200_000_000

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FILES = {
    b"%PDF": ("is a PDF", "Export the data as text, CSV or xlsx."),
    b"\xd0\xcf\x11\xe0": ("is an old or locked Office file", "Save it as xlsx or CSV."),
    b"\x1f\x8b": ("is compressed", "Unpack it first."),
    b"PK\x03\x04": ("is a zip archive", "Unpack it first."),
    b"{\\rtf": ("is rich text", "Save it as plain text."),
    b"MATLAB ": ("is a MATLAB file", "Export the data as text or CSV."),
    b"\x93NUMPY": ("is a NumPy file", "Export the data as text or CSV."),
    b"SQLite format": ("is a database", "Export the data as text or CSV."),
}
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250")
_USUAL_SIGNS = frozenset("éèêëàâçîïôùûöüäßñáíóúãõåøæÉÄÖÜµ°–’\xa0čćęłńřśżěő")
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,80}encoding=[\"']([\w.-]+)")
_STRAY = re.compile(r"[\udc80-\udcff]")
_SAMPLE_BYTES = 4096


def read_text(path: Path | str) -> str:
    """A text file's content, without a byte-order mark and with `\\n` ending its lines."""
    return decode(read_bytes(path), path)


def read_bytes(path: Path | str, *, at_most: int | None = None, largest: int = MAX_BYTES) -> bytes:
    """The whole of a file that is not empty or too large, or its first `at_most` bytes."""
    path = Path(path)
    if path.is_dir():
        raise InputError(path, "is a folder", "Choose a file in it.")
    try:
        if at_most is None and path.stat().st_size > largest:
            limit = f"{largest // 1_000_000} MB"
            raise InputError(path, f"is larger than {limit}", "Check that it is the right file.")
        with path.open("rb") as file:
            data = file.read(at_most or (None if path.is_file() else MAX_BYTES))
    except FileNotFoundError:
        raise InputError(path, "does not exist", "Check its name and folder.") from None
    except OSError as error:
        cause = f"could not be read ({error.strerror or error})"
        raise InputError(path, cause, "Check that you may open it.") from error
    if not data:
        raise InputError(path, "is empty", "Export or copy it again.")
    return data


def decode(data: bytes, source: Path | str) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, with or without a mark, or from a legacy code page."""
    for signature, (cause, remedy) in _OTHER_FILES.items():
        if data.startswith(signature):
            raise InputError(source, cause, remedy)
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            cause = f"is damaged or cut short: it starts as {encoding.upper()} text"
            raise InputError(source, cause, "Export or copy it again.") from None
    else:
        text = _narrow_text(data)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(source, "is not a text file", "Check that it is the right file.")
    text = unicodedata.normalize("NFC", text)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Words for comparing: lower case, no accents, and one space for any punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|\?+", plain))


def quoted(text: str) -> str:
    """Text from a file, short and printable enough for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _narrow_text(data: bytes) -> str:
    declared = _DECLARED.match(data)
    for encoding in ("utf-8", *([declared[1].decode()] if declared else [])):
        try:
            if not re.match("(?i)utf.?(16|32)", encoding):
                return data.decode(encoding)
        except (ValueError, LookupError):
            continue
    # A UTF-8 file that an older program has added to.
    mixed = data.decode("utf-8", "surrogateescape")
    if len(re.findall(r"[\xa0-\u017f\ufeff]", mixed)) >= len(_STRAY.findall(mixed)):
        return _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    return data.removeprefix(codecs.BOM_UTF8).decode(_code_page(data), errors="replace")


def _code_page(data: bytes) -> str:
    words = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    signs = b"".join(words)[:_SAMPLE_BYTES]
    # Accents stand alone among Latin letters. Too few to fit a model to, they are looked up.
    if b"\0" not in data and sum(map(len, words)) > 2 * len(words):
        from charset_normalizer import from_bytes

        if best := from_bytes(data[:100_000]).best():
            return best.encoding
    return max(
        _WESTERN_PAGES,
        key=lambda page: sum(sign in _USUAL_SIGNS for sign in signs.decode(page, "replace")),
    )
