"""Choosing the watch and actigraph files of a night, and their time offsets."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFileDialog,
    QGridLayout,
    QLineEdit,
    QPushButton,
)

from sleepreview.domain.body import BodySignals, Sensor, WatchFile
from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.progress import Progress
from sleepreview.formats.watch_night import WATCH_SUFFIXES
from sleepreview.gui.host import Host
from sleepreview.gui.jobs import Lane
from sleepreview.gui.widgets import plain_label, set_role
from sleepreview.workspace.attachments import attached_files, set_attached

FILE_KINDS = f"Tables ({' '.join(f'*{suffix}' for suffix in WATCH_SUFFIXES)});;All files (*)"

_COLUMNS = {
    Sensor.HEART_RATE: "time_s, bpm",
    Sensor.BEATS: "time_s",
    Sensor.ACTIVITY: "time_s, counts",
    Sensor.ACCELERATION: "time_s, x, y, z",
}
_HELP = (
    "A file takes the place of the recording's own channel for that signal. Its offset is added "
    "to its times: if the watch started 90 s after the recording, give 90. Clock times are "
    "aligned by themselves. The files stay where they are."
)
# Enough for times that count from 1970.
_LARGEST_OFFSET_S = 1e10
_JOB = "wearables.attach"


class Row(NamedTuple):
    path: QLineEdit
    offset: QDoubleSpinBox


class AttachDialog(QDialog):
    """It closes only once every file has been read, so that a fault can be mended in place."""

    def __init__(self, host: Host, body: BodySignals | None, new: WatchFile | None = None) -> None:
        super().__init__(host.window)
        self._host = host
        self.setWindowTitle("Watch and actigraph files")
        self.setMinimumWidth(680)
        self._grid = grid = QGridLayout(self)
        grid.setColumnStretch(1, 1)
        grid.addWidget(plain_label(_HELP, wrap=True), 0, 0, 1, 4)
        grid.addWidget(plain_label("File", role="heading"), 1, 1)
        grid.addWidget(plain_label("Offset", role="heading"), 1, 3)
        self.rows = {sensor: self._add_row(sensor) for sensor in Sensor}
        for file in attached_files(host.workspace):
            self.rows[file.sensor].path.setText(str(file.path))
            self.rows[file.sensor].offset.setValue(file.offset_s)
        if new is not None:
            self.rows[new.sensor].path.setText(str(new.path))
        remarks = (*body.failures.values(), *body.warnings) if body else ()
        self.message = plain_label("\n".join(remarks), wrap=True, role="muted")
        grid.addWidget(self.message, grid.rowCount(), 0, 1, 4)
        grid.setRowStretch(grid.rowCount(), 1)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.attach)
        buttons.rejected.connect(self.reject)
        grid.addWidget(buttons, grid.rowCount(), 0, 1, 4)
        self.rejected.connect(self._stop_reading)

    def attach(self) -> None:
        recording = self._host.workspace.recording
        files = [
            WatchFile(recording.path.parent / Path(name).expanduser(), sensor, row.offset.value())
            for sensor, row in self.rows.items()
            if (name := row.path.text().strip())
        ]

        def read(progress: Progress) -> None:
            from sleepreview.analysis.body_signals import check_files

            check_files(recording, files, progress)

        done = partial(self._store, files)
        self._host.jobs.start("Reading", read, done, failed=self._refuse, key=_JOB, lane=Lane.NOW)

    def _add_row(self, sensor: Sensor) -> Row:
        path = QLineEdit(placeholderText=_COLUMNS[sensor], clearButtonEnabled=True)
        path.setAccessibleName(f"File of {sensor.words}")
        offset = QDoubleSpinBox(suffix=" s", decimals=1)
        offset.setRange(-_LARGEST_OFFSET_S, _LARGEST_OFFSET_S)
        offset.setAccessibleName(f"Offset of {sensor.words}")
        browse = QPushButton("Choose…", autoDefault=False)
        browse.clicked.connect(lambda: self._choose(sensor))
        line = self._grid.rowCount()
        for column, widget in enumerate(
            (plain_label(sensor.words.capitalize()), path, browse, offset)
        ):
            self._grid.addWidget(widget, line, column)
        return Row(path, offset)

    def _choose(self, sensor: Sensor) -> None:
        field = self.rows[sensor].path
        folder = field.text() or str(self._host.workspace.recording.path.parent)
        name, _ = QFileDialog.getOpenFileName(self, f"Choose {sensor.words}", folder, FILE_KINDS)
        if name:
            field.setText(name)

    def _store(self, files: list[WatchFile], _result: None) -> None:
        set_attached(self._host.workspace, files)
        self.accept()

    def _refuse(self, error: SleepreviewError) -> None:
        self.message.setText(str(error))
        set_role(self.message, "bad")
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _stop_reading(self) -> None:
        self._host.jobs.cancel(_JOB)
