"""The status bar: lasting items at the left, then a passing message, then the running job."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QStatusBar, QWidget

from sleepreview.gui.jobs import Job, Jobs, Lane
from sleepreview.gui.widgets import plain_label, plain_tooltip, small_button

_MESSAGE_MS = 6000
_PROGRESS_MS = 100
_BAR_STEPS = 1000


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.message = plain_label()
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.job_view = JobView(jobs)
        self._orders: list[int] = []
        items = QWidget()
        self._row = QHBoxLayout(items)
        self._row.setContentsMargins(8, 0, 4, 0)
        self._row.setSpacing(16)
        self._row.addWidget(self.message, 1)
        self._row.addWidget(self.job_view)
        # A bar that grew with its first job would shift the signals.
        items.setMinimumHeight(self.job_view.sizeHint().height())
        self.addPermanentWidget(items, 1)
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._expiry.timeout.connect(lambda: self.say(""))

    def add(self, widget: QWidget, order: int) -> None:
        self._row.insertWidget(sum(earlier <= order for earlier in self._orders), widget)
        self._orders.append(order)

    def say(self, text: str) -> None:
        self.message.setText(" ".join(text.split()))
        self.message.setToolTip(plain_tooltip(text) if text else "")
        # On a small screen there is room for the words of one of them.
        self.job_view.label.setVisible(not text)
        if text:
            self._expiry.start()


class JobView(QWidget):
    """Shows the staging, else the oldest running job. It polls, so a job may report often."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.label = plain_label(role="muted")
        self.bar = QProgressBar(textVisible=False, maximum=_BAR_STEPS)
        self.bar.setFixedWidth(120)
        self.cancel = small_button("Cancel", self._cancel)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.label, self.bar, self.cancel):
            row.addWidget(widget)
        self._timer = QTimer(self, interval=_PROGRESS_MS)
        self._timer.timeout.connect(self._refresh)
        jobs.changed.connect(self._refresh)
        self.hide()

    def _listed(self) -> list[Job]:
        named = (job for job in self._jobs.active if job.label)
        return sorted(named, key=lambda job: (job.lane is not Lane.STAGING, not job.started))

    def _cancel(self) -> None:
        for job in self._listed()[:1]:
            job.cancel()

    def _refresh(self) -> None:
        jobs = self._listed()
        self.setVisible(bool(jobs))
        if not jobs:
            self._timer.stop()
            return
        job, others = jobs[0], jobs[1:]
        text = f"{job.label}: {job.step}" if job.step and job.step != job.label else job.label
        self.label.setText(f"{text} (+{len(others)} more)" if others else text)
        self.label.setToolTip(plain_tooltip("\n".join(other.label for other in others)))
        self.bar.setValue(round(min(max(0.0, job.share), 1.0) * _BAR_STEPS))
        if not self._timer.isActive():
            self._timer.start()
