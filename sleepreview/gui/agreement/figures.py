"""A comparison's tables, one under the other."""

from collections.abc import Callable

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QVBoxLayout, QWidget

from sleepreview.formats.results import csv_text
from sleepreview.gui.agreement.table import FigureTable
from sleepreview.gui.host import Host
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.measures import comparison_tables as tables
from sleepreview.measures.consensus import TIE_RULE
from sleepreview.workspace.comparing import Pairing
from sleepreview.workspace.cursor import Cursor


class Figures(QWidget):
    """`choose_scorer` gets the id of a scorer whose row is clicked."""

    def __init__(self, host: Host, cursor: Cursor, choose_scorer: Callable[[str], object]) -> None:
        super().__init__()
        self._host, self._cursor, self._choose_scorer = host, cursor, choose_scorer
        self._pairing: Pairing | None = None
        self.confusion = FigureTable("Confusion matrix", named=False)
        self.statistics = FigureTable("Sleep statistics")
        self.levels = FigureTable("Agreement by the strength of the vote")
        self.scorers = FigureTable("Each scorer against the rest")
        self._scorers_title = plain_label("Each against the rest", role="heading")
        self._ties = plain_label(wrap=True, role="muted")
        self.confusion.cellClicked.connect(self._visit_cell)
        self.scorers.cellClicked.connect(self._scorer_clicked)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        hint = "Rows are the reference's stages. Click a count to visit its epochs."
        for widget in (self.confusion, plain_label(hint, wrap=True, role="muted")):
            layout.addWidget(widget)
        for widget in (self.statistics, self.levels, self._ties, self._scorers_title, self.scorers):
            layout.addWidget(widget)
        layout.addWidget(small_button("Copy", self.copy))
        layout.addStretch(1)

    def show_pairing(self, pairing: Pairing) -> None:
        self._pairing, result, theme = pairing, pairing.result, self._host.theme
        self._show_confusion(pairing)
        statistics = tables.statistics_table(result, ("This", "Ref.", "Diff."))
        self.statistics.show_rows(statistics, theme.muted)
        levels = tables.agreements_table("Vote", result.by_ratio().items())
        self.levels.show_rows(levels, theme.muted)
        each = ((side.name, agreement) for side, agreement in pairing.each_voter)
        self.scorers.show_rows(tables.agreements_table("Scorer", each), theme.muted)
        for row, (side, _) in enumerate(pairing.each_voter, 1):
            if side.id == pairing.scored.id:
                for column in range(self.scorers.columnCount()):
                    self.scorers.shade(row, column, theme.selection)
        self._ties.setText(f"Tied epochs: {result.ties}. {TIE_RULE}")
        for part in (self._scorers_title, self.scorers):
            part.setVisible(len(pairing.voters) > 2)
        for widget in (self.levels, self._ties):
            widget.setVisible(len(pairing.references) > 1)

    def copy(self) -> None:
        """As columns that paste into a spreadsheet."""
        if pairing := self._pairing:
            title = (pairing.scored.name, "against", pairing.reference_name)
            texts = [csv_text(title, [[tables.headline(pairing.result.agreement)]], delimiter="\t")]
            for table in (self.confusion, self.statistics, self.levels, self.scorers):
                if not table.isHidden():
                    texts.append(csv_text(table.rows[0], table.rows[1:], delimiter="\t"))
            QGuiApplication.clipboard().setText("\n".join(texts))
            self._host.say("The tables are copied.")

    def _show_confusion(self, pairing: Pairing) -> None:
        agreement, theme = pairing.result.agreement, self._host.theme
        self.confusion.show_rows(tables.confusion_table(agreement), theme.muted)
        for row, (reference, counts) in enumerate(agreement.confusion.items(), 1):
            for column, (scored, count) in enumerate(counts.items(), 1):
                if count:
                    share = count / sum(counts.values())
                    colour = theme.good if scored is reference else theme.bad
                    tip = (
                        f"{pairing.reference_name}: {reference}\n{pairing.scored.name}: {scored}\n"
                        f"{share:.0%} of the reference's {reference}"
                    )
                    self.confusion.shade(row, column, theme.tint(colour, 0.05 + 0.3 * share), tip)

    def _visit_cell(self, row: int, column: int) -> None:
        if self._pairing is None:
            return
        result = self._pairing.result
        stages = dict(enumerate(result.agreement.stages, 1))
        if {row, column} <= set(stages) and (found := result.confused(stages[row], stages[column])):
            self._cursor.go_to(next((i for i in found if i > self._cursor.index), found[0]))
            self._host.say(f"{found.index(self._cursor.index) + 1} of {len(found)} such epochs")

    def _scorer_clicked(self, row: int, _column: int) -> None:
        if self._pairing and row:
            self._choose_scorer(self._pairing.voters[row - 1].id)
