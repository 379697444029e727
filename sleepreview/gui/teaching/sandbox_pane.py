"""The Sandbox pane: move a threshold, and watch the hypnogram and κ follow."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QHBoxLayout, QSlider, QWidget

from sleepreview.analysis.pipeline import Analysis
from sleepreview.domain.errors import SleepreviewError
from sleepreview.gui.agreement.hypnograms import Hypnograms
from sleepreview.gui.host import Host, Level, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.review.file_names import ask_where_to_save
from sleepreview.gui.teaching.parts import (
    AnalysisNotice,
    button,
    choices,
    row,
    scrolled,
    sheet,
    stack,
    tick_box,
)
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.paths import config_dir
from sleepreview.rules.profile import save_profile
from sleepreview.workspace.jumps import JumpFilter
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.teaching.sandbox import THRESHOLDS, Sandbox, Threshold

_KEY = "sandbox"
_PAUSE_MS = 150
_CONTROLS_CHARACTERS = 72


class SandboxPane(QWidget):
    """`tried` is the night under the thresholds as they stood when the last trial began."""

    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        workspace = night.workspace
        self._host, self._workspace = host, workspace
        self.sandbox: Sandbox | None = None
        self.tried: Analysis | None = None
        self._stale = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._try)
        night.on_close(self._pause.stop)
        self.notice = AnalysisNotice(host)
        self.hidden_note = plain_label("Hidden during practice.", role="muted")
        self.hidden_note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hypnograms = Hypnograms(host, workspace)
        self.hypnograms.setMinimumHeight(9 * self.fontMetrics().height())
        self.body = QWidget()
        sides = QHBoxLayout(self.body)
        sides.setContentsMargins(0, 0, 0, 0)
        sides.setSpacing(1)
        sides.addWidget(self._controls())
        sides.addWidget(sheet(self.hypnograms), 1)
        stack(self, self.notice, self.hidden_note, self.body)
        for signal in (
            workspace.analysis_changed,
            workspace.scorings.changed,
            host.analyser.changed,
        ):
            night.subscribe(signal, self._follow_night)
        night.subscribe(workspace.cursor.changed, self._show_epoch)
        night.subscribe(host.theme_changed, self._show_result)
        workspace.jumps.register(JumpFilter(_KEY, "Changed in the sandbox", self._changed))

    def _controls(self) -> QWidget:
        self.choice = choices("Threshold", [threshold.title for threshold in THRESHOLDS])
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.value = QDoubleSpinBox()
        self.value.setKeyboardTracking(False)
        for widget in (self.slider, self.value):
            widget.setAccessibleName("Its value")
        self.usual, self.epoch = plain_label(role="muted"), plain_label(wrap=True, role="muted")
        self.kappa = plain_label(role="strong", wrap=True)
        self.changed = small_button("", self._visit_changed)
        self.against = tick_box("Against the scorers")
        self.reset, self.save = (
            button("Reset", self._reset),
            button("Save as a profile…", self._save),
        )
        self.choice.currentIndexChanged.connect(self._show_threshold)
        self.slider.valueChanged.connect(lambda steps: self._move(steps * self._threshold.step))
        self.value.valueChanged.connect(self._move)
        self.value.returnPressed.connect(self._host.window.setFocus)
        self.against.toggled.connect(self._show_result)
        controls = scrolled(
            sheet(
                self.choice,
                row(self.slider, self.value, self.usual),
                self.kappa,
                row(self.changed, None),
                self.epoch,
                None,
                row(self.reset, self.save, None, self.against),
            )
        )
        controls.setFixedWidth(self.fontMetrics().averageCharWidth() * _CONTROLS_CHARACTERS)
        return controls

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_night()

    @property
    def _threshold(self) -> Threshold:
        return THRESHOLDS[self.choice.currentIndex()]

    def _follow_night(self) -> None:
        """The moved thresholds outlast an edit or a new analysis."""
        workspace = self._workspace
        ready = self.notice.refresh() and not workspace.concealed
        self.hidden_note.setVisible(workspace.concealed)
        self.body.setVisible(ready)
        if not ready or not self.isVisible():
            return
        reference, old = Reference.of(workspace), self.sandbox
        if old and old.reference.analysis is reference.analysis:
            old.reference = reference
            self._show_result()
            return
        self.sandbox = Sandbox(reference, workspace.scorings.active.event_edits)
        for threshold, value in old.changes.items() if old else ():
            self.sandbox.move(threshold, value)
        self.tried = reference.analysis
        self._show_threshold()
        self._try()

    def _move(self, value: float) -> None:
        if self.sandbox:
            self.sandbox.move(self._threshold, value)
            self._show_threshold()
            # While the slider is dragged, the night follows as fast as it can be staged.
            if not self._pause.isActive():
                self._pause.start()

    def _reset(self) -> None:
        if self.sandbox:
            self.sandbox.changes.clear()
            self._show_threshold()
            self._try()

    def _try(self) -> None:
        """One trial at a time: staging cannot be stopped, and threads would pile up."""
        if self.sandbox is None:
            return
        self._stale = self._host.jobs.find(_KEY) is not None
        if not self._stale:
            work = partial(self.sandbox.stage, dict(self.sandbox.changes))
            label = "Trying the thresholds" if self.sandbox.changes else ""
            self._host.jobs.start(
                label, work, self._done, failed=self._failed, key=_KEY, lane=Lane.NOW
            )

    def _done(self, tried: Analysis) -> None:
        self.tried = tried
        self._show_result()
        if self._stale:
            self._try()

    def _failed(self, error: SleepreviewError) -> None:
        self.kappa.setText(str(error))
        if self._stale:
            self._try()

    def _show_threshold(self) -> None:
        if self.sandbox is None:
            return
        threshold, value = self._threshold, self.sandbox.value(self._threshold)
        low, high, step = min(threshold.low, value), max(threshold.high, value), threshold.step
        with QSignalBlocker(self.slider), QSignalBlocker(self.value):
            self.slider.setRange(round(low / step), round(high / step))
            self.slider.setValue(round(value / step))
            self.value.setDecimals(0 if step == 1 else 2)
            self.value.setRange(low, high)
            self.value.setSingleStep(step)
            self.value.setSuffix(f" {threshold.unit}")
            self.value.setValue(value)
        self.usual.setText(f"in use: {self.sandbox.usual(threshold):g}")
        for at, each in enumerate(THRESHOLDS):
            self.choice.setItemText(at, "● " * (each in self.sandbox.changes) + each.title)
        for widget in (self.reset, self.save):
            widget.setEnabled(bool(self.sandbox.changes))

    def _show_result(self) -> None:
        if self.sandbox and self.tried:
            count = len(self._changed())
            self.kappa.setText(self.sandbox.kappa_text(self.tried))
            self.changed.setText(
                f"{count} changed: go to the next" if count else "No epoch changed"
            )
            self.changed.setEnabled(bool(count))
            self.against.setEnabled(bool(self.sandbox.reference.scorers))
            pairing = self.sandbox.pairing(self.tried, against_scorers=self.against.isChecked())
            self.hypnograms.show_pairing(pairing)
            self._show_epoch()

    def _show_epoch(self) -> None:
        if self.sandbox and self.tried and self.body.isVisible():
            self.epoch.setText(self.sandbox.epoch_text(self.tried, self._workspace.cursor.index))
            self.hypnograms.update()

    def _changed(self) -> list[int]:
        return self.sandbox.changed(self.tried) if self.sandbox and self.tried else []

    def _visit_changed(self) -> None:
        cursor, changed = self._workspace.cursor, self._changed()
        cursor.go_to(next((index for index in changed if index > cursor.index), changed[0]))

    def _save(self) -> None:
        host, suggested = self._host, config_dir() / "my-profile.toml"
        if self.sandbox and (path := ask_where_to_save(host, "Save", suggested, "Profile")):
            save_profile(self.sandbox.profile(self.sandbox.changes), path)

            def use() -> None:
                host.clear_banner(_KEY)
                host.analyser.use_profile(self._workspace, path)

            host.banner(_KEY, f"Saved {path}", Level.INFO, {"Stage the night with it": use})
