"""An answer as HTML that is safe to show: it loads nothing, and its only links are our marks."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from html import escape
from typing import Any

from markdown_it import MarkdownIt

from sleepreview.explain.turn import Mark, MarkKind

# Marks travel through Markdown as private characters, which an answer itself never holds.
_OPEN, _CLOSE, _FIRST_NUMBER, _MOST_MARKS = "\ue000", "\ue001", 0xE002, 6000
_PRIVATE = re.compile("[\ue000-\uf8ff]")
_MARKED = re.compile(f"{_OPEN}(.)([^<\ue000-\uf8ff]*){_CLOSE}")
_ALLOWED = ("emphasis", "backticks", "escape", "newline", "list", "heading", "fence", "table")
_BULLETS = {"✓": "good", "✗": "bad", "•": "muted"}


def answer_html(text: str, marks: Sequence[Mark], link: str, *, markdown: bool) -> str:
    """Mark number n links to `link` followed by n, and has its kind as its class."""
    text = _PRIVATE.sub("\ufffd", text)
    numbered: Mapping[str, tuple[int, Mark]] = {
        chr(_FIRST_NUMBER + n): (n, mark) for n, mark in enumerate(marks[:_MOST_MARKS])
    }
    for sign, (_, (start, stop, *_)) in reversed(list(numbered.items())):
        text = f"{text[:start]}{_OPEN}{sign}{text[start:stop]}{_CLOSE}{text[stop:]}"

    def anchor(match: re.Match[str]) -> str:
        number, mark = numbered[match[1]]
        # Colour alone would not tell everyone.
        sign = "<sup>?</sup>" if mark.kind is MarkKind.UNSUPPORTED else ""
        return f'<a class="{mark.kind}" href="{link}{number}">{match[2]}{sign}</a>'

    html = _markdown().render(text) if markdown else _plain_html(text)
    return _PRIVATE.sub("", _MARKED.sub(anchor, html))


def _plain_html(text: str) -> str:
    blocks, after_gap = [], False
    for line in text.splitlines():
        if colour := _BULLETS.get(line[:1]):
            sign = f'<span class="{colour}">{line[0]}</span>'
            blocks.append(f'<p class="item">{sign}{escape(line[1:])}</p>')
        elif line:
            blocks.append(f'<p class="{"apart" if after_gap else "line"}">{escape(line)}</p>')
        after_gap = not line
    return "".join(blocks)


@cache
def _markdown() -> MarkdownIt:
    """Whatever is not allowed here, as HTML, links and images are not, stays the text it is."""
    parser = MarkdownIt("zero", {"breaks": True}).enable(_ALLOWED)
    parser.add_render_rule("heading_open", lambda *_: "<p><b>")
    parser.add_render_rule("heading_close", lambda *_: "</b></p>")
    parser.add_render_rule("fence", _code_block)
    return parser


def _code_block(_renderer: Any, tokens: Sequence[Any], index: int, *_: Any) -> str:
    return f"<pre>{escape(tokens[index].content.rstrip())}</pre>"
