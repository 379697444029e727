"""Any text in a PDF or a figure: a font for each character, and never a box in its place."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"

# PDF readers supply these themselves, each for the characters of its national encoding.
_READERS_FONTS = {"HeiseiKakuGo-W5": "cp932", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}
_LETTERS = r"\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(rf"[{_LETTERS}](?:[{_LETTERS} .'-]*[{_LETTERS}])?")


class _Font(NamedTuple):
    name: str
    path: str
    characters: frozenset[int]


def markup(text: str, *, bold: bool = False) -> str:
    """For a reportlab paragraph, which then shows exactly this text."""
    own = _shipped(BOLD if bold else REGULAR)
    if text.isascii() and text.isprintable():
        return escape(text)
    parts = []
    for name, run in groupby(_in_drawing_order(_plain(text)), lambda c: _font_name(c, own)):
        characters = "".join(run)
        shown = escape(characters) if name else _codes(characters)
        parts.append(shown if name in (own.name, "") else f'<font name="{name}">{shown}</font>')
    return "".join(parts)


def figure_labels(texts: Sequence[str]) -> tuple[list[str], dict[str, Any]]:
    """The labels for matplotlib, and the text properties that they need."""
    from matplotlib.font_manager import fontManager

    own, labels = _shipped(REGULAR), [_plain(text) for text in texts]
    fonts = {c: _installed_with(c) for c in set("".join(labels)) if ord(c) not in own.characters}
    paths = {font.path for font in fonts.values() if font}
    families = {entry.fname: entry.name for entry in fontManager.ttflist if entry.fname in paths}
    lacking = {ord(c): _codes(c) for c, f in fonts.items() if not (f and f.path in families)}
    properties = {"fontfamily": ["DejaVu Sans", *families.values()], "parse_math": False}
    return [label.translate(lacking) for label in labels], properties


def _plain(text: str) -> str:
    """On one line, without control characters or the stray bytes of a file's name."""
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cf", "Cs"))


def _codes(characters: str) -> str:
    return "".join(f"[U+{ord(character):04X}]" for character in characters)


def _font_name(character: str, own: _Font) -> str:
    # reportlab's text maps cannot name a character beyond 16 bits.
    if ord(character) > 0xFFFF:
        return ""
    for font in (own, _shipped(REGULAR)):
        if ord(character) in font.characters:
            return font.name
    if installed := _installed_with(character):
        return installed.name
    known = (name for name, code in _READERS_FONTS.items() if character.encode(code, "ignore"))
    return _readers_font(name) if (name := next(known, "")) else ""


@cache
def _shipped(name: str) -> _Font:
    import matplotlib

    return _registered(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))


def _registered(name: str, path: Path) -> _Font:
    from reportlab.pdfbase import pdfmetrics, ttfonts

    font = ttfonts.TTFont(name, str(path))
    pdfmetrics.registerFont(font)
    return _Font(name, str(path), frozenset(c for c, at in font.face.charToGlyph.items() if at))


@cache
def _readers_font(name: str) -> str:
    from reportlab.pdfbase import cidfonts, pdfmetrics

    pdfmetrics.registerFont(cidfonts.UnicodeCIDFont(name))
    return name


@cache
def _installed_with(character: str) -> _Font | None:
    """The first of this computer's fonts that has the character and may be embedded."""
    fonts = (_embeddable(path) for path, has in _installed() if ord(character) in has)
    return next(filter(None, fonts), None)


@cache
def _installed() -> list[tuple[str, frozenset[int]]]:
    """The fullest first, so that a name keeps to one font."""
    from matplotlib.font_manager import findSystemFonts
    from matplotlib.ft2font import FT2Font

    found = []
    for path in sorted(findSystemFonts()):
        # A font of last resort has a box for everything.
        if "lastresort" not in Path(path).name.lower():
            try:
                found.append((path, frozenset(FT2Font(path).get_charmap())))
            except (OSError, RuntimeError):
                continue
    return sorted(found, key=lambda font: -len(font[1]))


@cache
def _embeddable(path: str) -> _Font | None:
    try:
        return _registered(re.sub(r"\W", "", f"Installed{Path(path).stem}").lower(), Path(path))
    except Exception:  # reportlab's parser lets any error through on a font that it cannot use.
        return None


def _in_drawing_order(text: str) -> str:
    """reportlab draws from the left, a letter at a time. Hebrew and Arabic need more."""
    return _RIGHT_TO_LEFT.sub(lambda run: _joined(run[0])[::-1], text)


def _joined(run: str) -> str:
    """Each Arabic letter in the form that meets its neighbours. Vowel marks are left out."""
    forms = _arabic_forms()
    letters = [c for c in run if not unicodedata.combining(c)]
    shaped = []
    for before, letter, after in zip(["", *letters], letters, [*letters[1:], ""], strict=False):
        from_before = (before, "<initial>") in forms and (letter, "<final>") in forms
        to_after = (letter, "<initial>") in forms and (after, "<final>") in forms
        form = (("<isolated>", "<initial>"), ("<final>", "<medial>"))[from_before][to_after]
        shaped.append(forms.get((letter, form), letter))
    return "".join(shaped)


@cache
def _arabic_forms() -> dict[tuple[str, str], str]:
    shapes = map(chr, (*range(0xFB50, 0xFC00), *range(0xFE70, 0xFEFD)))
    parts = {shape: unicodedata.decomposition(shape).split() for shape in shapes}
    return {(chr(int(p[1], 16)), p[0]): shape for shape, p in parts.items() if len(p) == 2}
