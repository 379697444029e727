"""Sleep statistics of the scoring that is being worked on, which follow each edit."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea

from sleepreview.domain.stage import EPOCH_S
from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.measures.sleep_statistics import STATISTICS, in_bed
from sleepreview.workspace.places_in_time import clock_text

# A row's title is its first value's. A stage has its share of sleep beside its minutes.
_SECTIONS: dict[str, tuple[tuple[str, ...], ...]] = {
    "Sleep": (
        ("tst_min",),
        ("tib_min",),
        ("sleep_efficiency_pct",),
        ("sleep_latency_min",),
        ("rem_latency_min",),
        ("waso_min",),
    ),
    "Stages": (
        ("wake_min",),
        ("n1_min", "n1_pct"),
        ("n2_min", "n2_pct"),
        ("n3_min", "n3_pct"),
        ("rem_min", "rem_pct"),
        ("unscored_min",),
    ),
    "Continuity": (
        ("spt_min",),
        ("sleep_maintenance_pct",),
        ("awakenings",),
        ("stage_changes",),
        ("final_wake_min",),
        ("n2_latency_min",),
        ("n3_latency_min",),
    ),
}


class StatisticsPane(QScrollArea):
    def __init__(self, host: Host, night: Night) -> None:
        super().__init__(widgetResizable=True)
        self._host, self._workspace = host, night.workspace
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.period = plain_label(wrap=True, role="muted")
        self.values: dict[str, QLabel] = {}
        sheet = QFrame()
        sheet.setProperty("role", "sheet")
        grid = QGridLayout(sheet)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self.period, 0, 0, 1, 3)
        for title, rows in _SECTIONS.items():
            heading = plain_label(title, role="heading")
            heading.setContentsMargins(0, 6, 0, 0)
            grid.addWidget(heading, grid.rowCount(), 0)
            for names in rows:
                self._add_row(grid, names)
        grid.addWidget(small_button("Copy", self.copy), grid.rowCount(), 0)
        grid.setRowStretch(grid.rowCount(), 1)
        self.setWidget(sheet)
        night.subscribe(night.workspace.scorings.changed, self._refresh)

    def copy(self) -> None:
        """As columns that paste into a spreadsheet."""
        rows = (
            f"{STATISTICS[name].title}\t{'' if value is None else round(value, 1)}"
            f"\t{STATISTICS[name].unit}\n"
            for name, value in self._workspace.statistics.as_dict().items()
        )
        QGuiApplication.clipboard().setText("".join(rows))
        self._host.say("The statistics are copied.")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _add_row(self, grid: QGridLayout, names: tuple[str, ...]) -> None:
        row, paired = grid.rowCount(), len(names) > 1
        grid.addWidget(plain_label(STATISTICS[names[0]].title), row, 0, 1, 1 if paired else 2)
        for column, name in zip((2, 1), names, strict=False):
            label = self.values[name] = plain_label(role="strong" if column == 2 else "muted")
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
            grid.addWidget(label, row, column)

    def _refresh(self) -> None:
        if self.isVisible():
            values = self._workspace.statistics.as_dict()
            for name, label in self.values.items():
                label.setText(STATISTICS[name].text(values[name]))
            self.period.setText(self._period_text())

    def _period_text(self) -> str:
        scoring, recording = self._workspace.scorings.active, self._workspace.recording
        off_s, on_s = scoring.lights_off_s, scoring.lights_on_s
        bed = in_bed(scoring.hypnogram, lights_off_s=off_s, lights_on_s=on_s)
        if not bed:
            return (
                "Hidden during practice." if self._workspace.concealed else "Nothing is scored yet."
            )
        first, last = (clock_text(recording, index * EPOCH_S) for index in (bed.start, bed.stop))
        marks = {"off": off_s, "on": on_s}
        unmarked = " and ".join(name for name, time_s in marks.items() if time_s is None)
        hint = f" Mark lights {unmarked} in the Score menu to narrow this." if unmarked else ""
        return f"From {first} to {last}.{hint}"
