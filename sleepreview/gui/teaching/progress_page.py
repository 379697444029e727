"""Between rounds of practice: who is practising, how to go on, and how they are doing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from sleepreview.domain.events import Kind, kind_name
from sleepreview.domain.stage import AASM_STAGES
from sleepreview.gui.agreement.table import FigureTable
from sleepreview.gui.host import Host, Night
from sleepreview.gui.teaching.blind import Blind
from sleepreview.gui.teaching.parts import (
    button,
    export_table,
    row,
    scrolled,
    sheet,
    stack,
    with_key,
)
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.workspace.teaching.practice import USUAL_COUNT, Plan
from sleepreview.workspace.teaching.results import Results, by_rule, confusion, results_csv

_STUDENT_SETTING = "teaching.student"


class ProgressPage(QWidget):
    def __init__(
        self, host: Host, night: Night, start: Callable[[Plan], object], blind: Blind
    ) -> None:
        super().__init__()
        self._host, self._workspace = host, night.workspace
        self._results = Results(host.settings.get(_STUDENT_SETTING, "") or night.workspace.user)
        self.news = plain_label(role="title", wrap=True)
        self.name = QLineEdit(self._results.student, maxLength=80)
        self.name.setAccessibleName("Your name")
        self.count = QSpinBox(minimum=1, maximum=200, value=USUAL_COUNT, suffix=" epochs")
        self.count.setAccessibleName("Epochs in a round")
        self.problem = plain_label(wrap=True, role="warning")
        self.total = plain_label(wrap=True)
        self.matrix, self.rules = (
            FigureTable("Confusion matrix", named=False),
            FigureTable("Progress by rule"),
        )
        self.figures = sheet(
            self.matrix,
            plain_label("By rule", role="heading"),
            self.rules,
            plain_label(
                "↻ comes back until you get it right twice running.", wrap=True, role="muted"
            ),
            row(small_button("Export my results…", self.export), None),
        )
        if layout := self.figures.layout():
            layout.setContentsMargins(0, 0, 0, 0)
        self._blind, self.leave = blind, small_button("Leave practice", blind.leave)
        self.begin = button("", lambda: start(self.plan()))
        column = sheet(
            self.news,
            row(plain_label("Your name"), self.name),
            row(self.begin, self.count),
            small_button(
                "Start in order, from this epoch", lambda: start(self.plan(in_order=True))
            ),
            small_button("Open an exercise…", partial(host.actions.trigger, "learn.open_exercise")),
            self.leave,
            self.problem,
            plain_label("Your progress", role="heading"),
            self.total,
            self.figures,
            None,
        )
        stack(self, scrolled(column))
        self.name.editingFinished.connect(self.refresh)
        for field in (self.name, self.count):
            field.returnPressed.connect(host.window.setFocus)
        night.subscribe(host.theme_changed, self.refresh)

    @property
    def results(self) -> Results:
        """Those of the name as it stands, whether or not Enter was pressed after it."""
        name = " ".join(self.name.text().split()) or self._workspace.user
        if name != self._results.student:
            self._results = Results(name)
            self._host.settings.set(_STUDENT_SETTING, name)
        return self._results

    def plan(self, *, in_order: bool = False) -> Plan:
        return Plan(self.count.value(), start=self._workspace.cursor.index if in_order else None)

    def export(self) -> None:
        text = results_csv([(self.results.student, self.results.answers)])
        export_table(self._host, "Export my results", "practice-results.csv", text)

    def refresh(self) -> None:
        results, theme = self.results, self._host.theme
        agreed = confusion(results.answers)
        # Outside practice, that key edits the scoring.
        keyed = with_key(self._host, "Start", "jump.take")
        self.begin.setText(keyed if self._blind.active else "Start")
        self.leave.setVisible(self._blind.active)
        self.news.setVisible(bool(self.news.text()))
        self.problem.setText(results.problem)
        self.problem.setVisible(bool(results.problem))
        self.figures.setVisible(bool(agreed.epochs))
        if agreed.accuracy is None:
            self.total.setText("Nothing yet. You score an epoch, and then see the answer and why.")
            return
        kappa = "" if agreed.kappa is None else f", κ {agreed.kappa:.2f}"
        self.total.setText(f"{agreed.accuracy:.0%} right of {agreed.epochs} in all{kappa}")
        counts = [
            [agreed.confusion[truth][given] for given in AASM_STAGES] for truth in AASM_STAGES
        ]
        body = [
            [f"It was {s}", *map(str, n), _percent(agreed.recall[s])]
            for s, n in zip(AASM_STAGES, counts, strict=True)
        ]
        self.matrix.show_rows([["You said", *AASM_STAGES, "right"], *body], theme.muted)
        for truth, given in ((t, g) for t, r in enumerate(counts) for g, n in enumerate(r) if n):
            share = counts[truth][given] / sum(counts[truth])
            colour = theme.tint(theme.good if truth == given else theme.bad, 0.1 + 0.3 * share)
            self.matrix.shade(truth + 1, given + 1, colour)
        rules = [
            [f"{'↻ ' * each.due}{_title(each.rule)}", f"{each.right} of {each.asked}"]
            for each in by_rule(results.answers)
        ]
        self.rules.show_rows([["Rule", "Right"], *rules], theme.muted)


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.0%}"


def _title(rule: str) -> str:
    if rule in (Kind.SPINDLE, Kind.K_COMPLEX):
        return f"Marking a {kind_name(rule)}"
    return rule or "Rules and reference differ"
