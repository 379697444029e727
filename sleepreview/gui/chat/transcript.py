"""Shows a conversation. It loads nothing, and a link only ever acts inside the window."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QFrame, QTextBrowser, QToolTip

from sleepreview.explain.answer_html import answer_html
from sleepreview.explain.turn import Mark, MarkKind, Turn
from sleepreview.gui.theme import Theme
from sleepreview.gui.widgets import plain_tooltip

_LATEST = "latest"
_OBJECTIONS_LISTED = 6
_HINTS = {MarkKind.RULE: "Show it in the trace", MarkKind.EVENT: "Light it up in the signals"}


class Transcript(QTextBrowser):
    mark_clicked = Signal(object)
    asked_again = Signal(object)
    set_up = Signal()

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Conversation")
        self.document().setDocumentMargin(8)
        self.document().setIndentWidth(18)
        self._turns: Sequence[Turn] = ()
        self._shown = ""
        self.anchorClicked.connect(self._clicked)
        self.highlighted.connect(self._hovered)

    def loadResource(self, type: int, name: QUrl | str) -> Any:
        return None

    def show_turns(
        self, turns: Sequence[Turn], trace: str, theme: Theme, note: str, *, writing: bool
    ) -> None:
        """`trace` is the trace's fingerprint now, if known. `writing` is about the last turn."""
        blocks = [
            block
            for number, turn in enumerate(turns)
            for block in _turn_html(turn, number, trace, last=turn is turns[-1], writing=writing)
        ]
        if note:
            blocks.append(f'<p class="{"note" if turns else "empty"}">{escape(note)}</p>')
        html = f"<style>{_style_sheet(theme)}</style>{''.join(blocks)}"
        if html == self._shown:
            return
        bar = self.verticalScrollBar()
        same = [turn.question for turn in turns] == [turn.question for turn in self._turns]
        position, at_end = bar.value(), bar.value() >= bar.maximum()
        self._turns, self._shown = list(turns), html
        self.setHtml(html)
        if note or (writing and at_end) or (turns and turns[-1].problem):
            bar.setValue(bar.maximum())
        elif same and (writing or not at_end):
            bar.setValue(position)
        else:
            self.scrollToAnchor(_LATEST)

    def _mark_at(self, link: QUrl) -> Mark | None:
        match link.toString().split("/"):
            case ["mark", turn, number]:
                return self._turns[int(turn)].marks[int(number)]
        return None

    def _clicked(self, link: QUrl) -> None:
        action, _, number = link.toString().partition("/")
        if mark := self._mark_at(link):
            self.mark_clicked.emit(mark)
        elif action == "again":
            self.asked_again.emit(self._turns[int(number)])
        elif action == "set-up":
            self.set_up.emit()

    def _hovered(self, link: QUrl) -> None:
        mark = self._mark_at(link)
        hint = _HINTS.get(mark.kind, f"Unsupported: {mark.about}") if mark else ""
        QToolTip.showText(QCursor.pos(), plain_tooltip(hint), self)


def _turn_html(turn: Turn, number: int, trace: str, *, last: bool, writing: bool) -> Iterator[str]:
    writing = writing and last
    anchor = f'<a name="{_LATEST}"></a>' if last else ""
    gap = 10 if number else 0
    yield (
        f'<table width="100%" cellspacing="0" cellpadding="4" style="margin-top: {gap}px">'
        f'<tr><td class="question">{anchor}{escape(turn.question)}</td></tr></table>'
    )
    author = f"{turn.model}, an LLM: it can be wrong" if turn.model else "Built-in answer"
    if writing:
        author = f"{turn.model} is writing…" if turn.model else "…"
    if writing or (turn.answer and not turn.needs_llm):
        yield f'<p class="author">{escape(author)}</p>'
    again = f'<a href="again/{number}">Ask again</a>'
    if trace and trace != turn.trace and not (writing or turn.needs_llm) and turn.answer:
        yield f'<p class="warning">The trace has changed since this answer. {again}</p>'
    yield answer_html(turn.answer, turn.marks, f"mark/{number}/", markdown=bool(turn.model))
    if writing:
        return
    yield from _objections(turn)
    if turn.needs_llm:
        yield '<p class="line"><a href="set-up">Set up an LLM…</a></p>'
    if turn.problem:
        yield f'<p class="problem">{escape(turn.problem)} {again}</p>'
    elif turn.left_out:
        left_out = escape(", ".join(turn.left_out))
        yield f'<p class="author">The prompt had no room for {left_out}.</p>'


def _objections(turn: Turn) -> Iterator[str]:
    found = list(
        dict.fromkeys(f"“{turn.answer[m.start : m.stop]}”: {m.about}" for m in turn.objections)
    )
    if len(found) > _OBJECTIONS_LISTED:
        found[_OBJECTIONS_LISTED:] = [f"and {len(found) - _OBJECTIONS_LISTED} more"]
    for objection in found:
        yield f'<p class="item"><span class="bad">? {escape(objection)}</span></p>'


def _style_sheet(theme: Theme) -> str:
    return f"""
    p, ul, ol, pre {{ margin-top: 3px; margin-bottom: 3px; }}
    a {{ color: {theme.accent}; text-decoration: none; }}
    a.unsupported {{ color: {theme.bad}; background: {theme.tint(theme.bad, 0.16)};
        text-decoration: underline; font-weight: 600; }}
    pre {{ white-space: pre-wrap; }}
    td, th {{ padding-right: 8px; }}
    .question {{ background: {theme.tint(theme.accent, 0.12)}; font-weight: 600; }}
    .line {{ margin-top: 2px; margin-bottom: 1px; }}
    .apart {{ margin-top: 8px; margin-bottom: 1px; }}
    .item {{ margin-top: 1px; margin-bottom: 1px; margin-left: 14px; text-indent: -14px; }}
    .author {{ color: {theme.muted}; font-size: small; }}
    .muted, .empty {{ color: {theme.muted}; }}
    .good {{ color: {theme.good}; }}
    .bad, .problem {{ color: {theme.bad}; }}
    .warning, .note {{ color: {theme.warning}; font-weight: 600; }}
    """
