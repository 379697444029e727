"""The night's verdict on each condition, and the scores by signal and by stage."""

from collections.abc import Iterator, Sequence
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QTextBrowser

from sleepreview.checks.verdicts import (
    Outcome,
    Verdict,
    score,
    scores_by_group,
    scores_by_stage,
    trend_sweep,
)
from sleepreview.gui.checks.jobs import SIGNALS_JOB
from sleepreview.gui.host import Host, Night
from sleepreview.gui.theme import Theme
from sleepreview.workspace.checks import checks_of


class ConditionsPane(QTextBrowser):
    def __init__(self, host: Host, night: Night) -> None:
        super().__init__(openLinks=False)
        self._host, self._checks, self._markup = host, checks_of(night.workspace), ""
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.document().setDocumentMargin(10)
        for signal in (self._checks.changed, host.theme_changed):
            night.subscribe(signal, self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        verdicts = self._checks.verdicts
        markup = "".join(_paragraphs(verdicts, self._host.theme)) if verdicts else ""
        if verdicts and self._host.jobs.find(SIGNALS_JOB):
            markup = "<p>Reading heart and movement…</p>"
        if markup != self._markup:
            self._markup, scrolled = markup, self.verticalScrollBar().value()
            self.setHtml(markup)
            self.verticalScrollBar().setValue(scrolled)


def _paragraphs(verdicts: Sequence[Verdict], theme: Theme) -> Iterator[str]:
    def muted(text: str) -> str:
        return f"<span style='color: {theme.muted}'>{escape(text)}</span>"

    whole = score(verdicts)
    if whole.tested:
        stages = (f"{name}: {s.text}" for name, s in scores_by_stage(verdicts).items() if s.tested)
        by_stage = " · ".join(text.replace(" ", "\N{NO-BREAK SPACE}") for text in stages)
        yield f"<p><b>{whole.text} testable conditions are met</b><br>{muted(by_stage)}</p>"
    else:
        yield "<p>No condition can be tested. They need stages, and a heart or movement signal.</p>"
    marks = {
        Outcome.MET: ("✓", theme.good),
        Outcome.VIOLATED: ("✗", theme.bad),
        Outcome.UNTESTABLE: ("–", theme.muted),
    }
    for group, found in scores_by_group(verdicts).items():
        yield f"<p style='margin-bottom: 2px'><b>{escape(group)}: {found.text}</b></p><table>"
        for verdict in (verdict for verdict in verdicts if verdict.group == group):
            mark, colour = marks[verdict.outcome]
            yield (
                f"<tr><td width='16' style='color: {colour}'><b>{mark}</b></td>"
                f"<td style='padding-bottom: 4px'>{escape(verdict.text or verdict.condition)}<br>"
                f"{muted(verdict.detail + _sweep_text(verdict))}</td></tr>"
            )
        yield "</table>"


def _sweep_text(verdict: Verdict) -> str:
    scores = trend_sweep([verdict]).get(verdict.condition, {})
    met_at = [threshold for threshold, found in scores.items() if found.met]
    return f" Met at thresholds up to {max(met_at):.0%}." if met_at else ""
