"""A PDF of headings, paragraphs, tables and pictures. What it is given is text, never markup."""

import io
import threading
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from sleepreview.reports.colours import BAD, INK, MUTED, RULE, WASH
from sleepreview.reports.fonts import BOLD, REGULAR, markup
from sleepreview.version import __version__

NOTICE = "For research and teaching use. Not a medical device, and not for diagnosis or treatment."

Rows = Sequence[Sequence[str]]
Flowable = Any

_MARGIN_PT = 42
_WIDTH_PT = A4[0] - 2 * _MARGIN_PT
_GUTTER_PT = 18
# A cell cannot continue on the next page.
_LONGEST_CELL = 600
# reportlab's fonts are shared by every document that is being built.
_BUILDING = threading.Lock()


class Document:
    """`title` is all that the PDF's metadata holds. `stamp` stands in red on every page."""

    def __init__(self, title: str, *, stamp: str = "", code: str = "") -> None:
        self._title, self._stamp, self._code = title, stamp, code
        self._story: list[Flowable] = [_paragraph(title, 18, bold=True, after=6)]

    def heading(self, text: str, *, room_pt: float = 90) -> None:
        """It moves to the next page unless there is this much room under it."""
        self._story += [
            platypus.CondPageBreak(room_pt),
            _paragraph(text, 11.5, bold=True, before=11, after=3),
        ]

    def text(self, text: str) -> None:
        self._story.append(_paragraph(text, 8.5, before=2, after=2))

    def note(self, text: str) -> None:
        self._story.append(_paragraph(text, 7.3, colour=MUTED, before=2))

    def caution(self, text: str) -> None:
        self._story.append(_paragraph(text, 8.5, colour=BAD, bold=True, before=2, after=3))

    def add(self, *flowables: Flowable) -> None:
        """Several stand side by side, and must be made with that `share` of the width."""
        if len(flowables) == 1:
            self._story += [platypus.Spacer(0, 3), *flowables]
            return
        style = [*_padding(0, 0), ("VALIGN", (0, 0), (-1, -1), "TOP")]
        style.append(("ALIGN", (-1, 0), (-1, 0), "RIGHT"))
        self.add(platypus.Table([flowables], _WIDTH_PT / len(flowables), style=style))

    def content(self) -> bytes:
        with _BUILDING:
            file = io.BytesIO()
            frame = platypus.Frame(_MARGIN_PT, 46, _WIDTH_PT, A4[1] - 86, 0, 0, 0, 0)
            template = platypus.BaseDocTemplate(
                file,
                pagesize=A4,
                pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=self._decorate)],
                title=self._title,
                author="",
                subject="",
                creator=f"sleepreview {__version__}",
                lang="en",
                # No date of creation, and the same bytes for the same report.
                invariant=True,
                initialFontName=REGULAR,
            )
            template.build(list(self._story), canvasmaker=_CountingCanvas)
            return file.getvalue()

    def _decorate(self, canvas: Any, _template: object) -> None:
        canvas.saveState()
        canvas.setFont(REGULAR, 6.8)
        canvas.setFillColor(MUTED)
        canvas.drawString(_MARGIN_PT, 28, NOTICE)
        canvas.drawRightString(A4[0] - _MARGIN_PT, A4[1] - 28, self._code)
        canvas.drawRightString(A4[0] - _MARGIN_PT - 16, 28, f"Page {canvas.getPageNumber()} of")
        canvas.doForm("PageCount")
        canvas.setFont(BOLD, 9)
        canvas.setFillColor(BAD)
        canvas.drawString(_MARGIN_PT, A4[1] - 28, self._stamp)
        canvas.restoreState()


class _CountingCanvas(Canvas):  # type: ignore[misc]
    def save(self) -> None:
        count = self.getPageNumber() - 1
        self.beginForm("PageCount")
        self.setFont(REGULAR, 6.8)
        self.setFillColor(MUTED)
        self.drawString(A4[0] - _MARGIN_PT - 14, 28, str(count))
        self.endForm()
        super().save()


def table(
    rows: Rows,
    widths: Sequence[float],
    *,
    left: Collection[int] = (0,),
    share: float = 1.0,
    header: bool = True,
    colours: Mapping[str, str] | None = None,
) -> Flowable:
    """`widths` are relative. Columns not in `left` are set right. `colours` go by a cell's text."""
    cells = [
        [
            _paragraph(
                text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…",
                7.6,
                bold=header and not at,
                colour=(colours or {}).get(text, INK if header or column else MUTED),
                alignment=TA_LEFT if column in left else TA_RIGHT,
            )
            for column, text in enumerate(row)
        ]
        for at, row in enumerate(rows)
    ]
    style = [*_padding(3, 1.6), ("VALIGN", (0, 0), (-1, -1), "TOP")]
    if header:
        style += [("BACKGROUND", (0, 0), (-1, 0), WASH), ("LINEBELOW", (0, 0), (-1, -1), 0.3, RULE)]
    whole = _WIDTH_PT * share - (_GUTTER_PT / 2 if share < 1 else 0)
    columns = [whole * width / sum(widths) for width in widths]
    return platypus.Table(cells, columns, style=style, repeatRows=int(header))


def facts(rows: Rows) -> Flowable:
    """A name and its value on each line."""
    return table(rows, (1, 5), left=(0, 1), header=False)


def tiles(figures: Mapping[str, str]) -> Flowable:
    """A row of large figures, each under its name."""
    rows = [
        [_paragraph(name, 6.8, colour=MUTED) for name in figures],
        [_paragraph(value, 10.5, bold=True) for value in figures.values()],
    ]
    style = [*_padding(5, 2.5), ("BACKGROUND", (0, 0), (-1, -1), WASH)]
    style.append(("LINEAFTER", (0, 0), (-2, -1), 2, "#ffffff"))
    return platypus.Table(rows, _WIDTH_PT / len(figures), style=style)


def picture(png: bytes) -> Flowable:
    width, height = ImageReader(io.BytesIO(png)).getSize()
    scale = min(_WIDTH_PT / width, 0.75 * A4[1] / height)
    return platypus.Image(io.BytesIO(png), width * scale, height * scale)


def _padding(sides_pt: float, ends_pt: float) -> list[tuple[Any, ...]]:
    sizes = {"LEFT": sides_pt, "RIGHT": sides_pt, "TOP": ends_pt, "BOTTOM": ends_pt}
    return [(f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in sizes.items()]


def _paragraph(
    text: str,
    size_pt: float,
    *,
    bold: bool = False,
    colour: str = INK,
    alignment: int = TA_LEFT,
    before: float = 0,
    after: float = 0,
) -> Flowable:
    marked = markup(text, bold=bold)
    style = ParagraphStyle(
        "",
        fontName=BOLD if bold else REGULAR,
        fontSize=size_pt,
        leading=1.25 * size_pt,
        textColor=colour,
        alignment=alignment,
        spaceBefore=before,
        spaceAfter=after,
    )
    return platypus.Paragraph(marked, style)
