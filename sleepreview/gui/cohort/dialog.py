"""Running a cohort and looking through its results, beside the window that opens its nights."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QPixmap
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.progress import Progress
from sleepreview.gui.cohort.form import CohortForm
from sleepreview.gui.cohort.sheet_view import SheetView
from sleepreview.gui.host import Host
from sleepreview.gui.jobs import Lane
from sleepreview.gui.widgets import fit_to_parent, plain_label, set_role
from sleepreview.reports.cohort import figures, sheets
from sleepreview.reports.cohort.opening import files_to_open
from sleepreview.reports.cohort.run import PDF, CohortRequest, CohortRun, run_cohort
from sleepreview.workspace.opening import open_workspace

_JOB = "cohort"
_PICTURES = {
    figures.HEATMAP: "Heatmap",
    figures.BARS: "Bar plot",
    figures.CLUSTERS: "Patterns",
    figures.CORRELATIONS: "Correlations",
}
_PICTURE_WIDTH_PX = 880


class CohortDialog(QDialog):
    """Closing it only hides it: the run goes on, and the results stay."""

    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self.setWindowTitle("Cohort")
        self._host = host
        self._run: CohortRun | None = None
        self.form, self.tabs = CohortForm(host), QTabWidget()
        self.status = plain_label("A run that was interrupted goes on where it stopped.", wrap=True)
        self.start = QPushButton("Run", autoDefault=False)
        self._bar = QProgressBar(textVisible=False)
        self._pdf = QPushButton("Open the PDF", autoDefault=False)
        self._folder = QPushButton("Open the folder", autoDefault=False)
        self._ticker = QTimer(self, interval=200)
        buttons = QHBoxLayout()
        buttons.addWidget(self.start)
        buttons.addWidget(self._bar)
        buttons.addWidget(self.status, 1)
        buttons.addWidget(self._pdf)
        buttons.addWidget(self._folder)
        layout = QVBoxLayout(self)
        layout.addWidget(self.form)
        layout.addLayout(buttons)
        layout.addWidget(self.tabs, 1)
        self.start.clicked.connect(self._start_or_stop)
        self._pdf.clicked.connect(lambda: self._show_file(PDF))
        self._folder.clicked.connect(lambda: self._show_file(""))
        self._ticker.timeout.connect(self._follow)
        self._bar.hide()
        self._pdf.setEnabled(False)
        self._folder.setEnabled(False)
        fit_to_parent(self, 980, 720)

    def _start_or_stop(self) -> None:
        if job := self._host.jobs.find(_JOB):
            job.cancel()
            self._follow()
            return
        try:
            work = partial(_work, self.form.request())
        except SleepreviewError as error:
            self._end(str(error), "bad")
            return
        self._host.jobs.start(
            "Cohort",
            work,
            lambda done: self._show(*done),
            failed=lambda error: self._end(str(error), "bad"),
            key=_JOB,
            lane=Lane.NOW,
            for_night=False,
        )
        self._set_running(True)
        self._follow()

    def _follow(self) -> None:
        if job := self._host.jobs.find(_JOB):
            self._bar.setValue(round(100 * job.share))
            self._say(job.step)
        else:
            self._end("Stopped. Run goes on from here.")

    def _set_running(self, running: bool) -> None:
        self.form.setEnabled(not running)
        self._bar.setVisible(running)
        self.start.setText("Stop" if running else "Run")
        (self._ticker.start if running else self._ticker.stop)()

    def _say(self, text: str, role: str = "") -> None:
        self.status.setText(text)
        set_role(self.status, role)

    def _end(self, text: str, role: str = "") -> None:
        self._set_running(False)
        self._say(text, role)

    def _show(self, run: CohortRun, tables: dict[str, sheets.Sheet]) -> None:
        self._run = run
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        views = {title: SheetView(title, sheet) for title, sheet in tables.items() if sheet[1:]}
        views["Nights"].chosen.connect(self._open_night)
        for title, view in views.items():
            self.tabs.addTab(view, title)
        for name, png in run.pictures.items():
            self.tabs.addTab(self._picture(png), _PICTURES[name])
        self._pdf.setEnabled(bool(run.pictures))
        self._folder.setEnabled(True)
        self._end(f"{run.cohort.headline} Double-click a night to open it.")
        self._host.say(f"The cohort is done. {run.cohort.headline}")

    def _picture(self, png: bytes) -> QWidget:
        pixmap, ratio = QPixmap(), self.devicePixelRatioF()
        pixmap.loadFromData(png)
        smooth = Qt.TransformationMode.SmoothTransformation
        pixmap = pixmap.scaledToWidth(round(_PICTURE_WIDTH_PX * ratio), smooth)
        pixmap.setDevicePixelRatio(ratio)
        label, area = QLabel(), QScrollArea(alignment=Qt.AlignmentFlag.AlignHCenter)
        label.setPixmap(pixmap)
        area.setWidget(label)
        return area

    def _open_night(self, place: int) -> None:
        if self._run is None:
            return
        try:
            self._open(*files_to_open(self._run, place), self._run)
        except SleepreviewError as error:
            self._say(str(error), "bad")
        else:
            # It would stay on top of the night.
            self.hide()
            self._host.say("Tools › Cohort goes back to the list.")

    def _open(self, recording: Path, scoring: Path | None, run: CohortRun) -> None:
        host, scorings = self._host, [scoring] if scoring else []
        if not (host.night and host.workspace.recording.path.resolve() == recording.resolve()):
            host.show_workspace(
                *open_workspace(recording, scorings, codes=run.cohort.choices.codes)
            )

    def _show_file(self, name: str) -> None:
        if self._run:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._run.out.absolute() / name))


def _work(request: CohortRequest, progress: Progress) -> tuple[CohortRun, dict[str, sheets.Sheet]]:
    run = run_cohort(request, progress)
    return run, sheets.all_sheets(run.cohort)
