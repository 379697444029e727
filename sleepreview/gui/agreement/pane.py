"""One hypnogram against another, or against the majority of the rest. It follows each edit."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from sleepreview.gui.agreement.figures import Figures
from sleepreview.gui.agreement.hypnograms import Hypnograms
from sleepreview.gui.host import Host, Night
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.measures.comparison_tables import headline
from sleepreview.workspace.comparing import MAJORITY, Comparing, Pairing

JUMP_FILTER = "agreement"
_NEEDS_TWO = "There is nothing to compare yet. Import another scoring, or let the analysis finish."
# The tables wait for a pause in the typing of stages.
_PAUSE_MS = 150
_SIDE_BY_SIDE_CHARACTERS = 110


class AgreementPane(QScrollArea):
    def __init__(self, host: Host, night: Night, comparing: Comparing) -> None:
        super().__init__(widgetResizable=True)
        workspace = self._workspace = night.workspace
        self._comparing = comparing
        self._pairing: Pairing | None = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.notice = plain_label(wrap=True, role="muted")
        self.scored = _chooser(self._choose_scored)
        self.reference = _chooser(self._choose_reference)
        self.crop = QCheckBox("Only from first to last sleep")
        self.crop.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.crop.toggled.connect(self._choose_crop)
        self.headline = plain_label(wrap=True, role="strong")
        self.hypnograms = Hypnograms(host, workspace)
        self.epoch = plain_label(wrap=True)
        self.next = small_button("Next difference", self._next_difference)
        self.figures = Figures(host, workspace.cursor, self._choose_scorer)
        self.content = QWidget()
        self._lay_out()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.refresh)
        opinions = workspace.layers.opinions
        for signal in (workspace.scorings.changed, workspace.analysis_changed, opinions.changed):
            night.subscribe(signal, self._pause.start)
        for at_once in (workspace.concealed_changed, host.theme_changed):
            night.subscribe(at_once, self.refresh)
        night.subscribe(workspace.cursor.changed, self._follow_cursor)
        night.on_close(self._pause.stop)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        pairing = self._pairing = self._comparing.pairing
        self.notice.setText("Hidden during practice." if self._workspace.concealed else _NEEDS_TWO)
        self.notice.setVisible(pairing is None)
        self.content.setVisible(pairing is not None)
        self.hypnograms.show_pairing(pairing)
        if pairing is None:
            return
        _offer(self.scored, {s.id: s.name for s in self._comparing.sides()}, pairing.scored.id)
        _offer(self.reference, self._comparing.reference_choices(pairing), pairing.reference_id)
        agreement = pairing.result.agreement
        self.headline.setText(headline(agreement) if agreement.epochs else "No epoch in common")
        self.next.setEnabled(bool(pairing.result.differences))
        self.figures.show_pairing(pairing)
        self._follow_cursor()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        wide = self.width() > _SIDE_BY_SIDE_CHARACTERS * self.fontMetrics().averageCharWidth()
        ways = QBoxLayout.Direction
        self._halves.setDirection(ways.LeftToRight if wide else ways.TopToBottom)
        self._halves.setStretch(0, 2 * wide)

    def _lay_out(self) -> None:
        picture = QFormLayout()
        picture.setVerticalSpacing(3)
        picture.addRow("This", self.scored)
        picture.addRow("Reference", self.reference)
        for widget in (self.crop, self.headline, self.hypnograms, self.epoch, self.next):
            picture.addRow(widget)
        self._halves = QBoxLayout(QBoxLayout.Direction.TopToBottom, self.content)
        self._halves.setContentsMargins(0, 0, 0, 0)
        self._halves.addLayout(picture)
        self._halves.addWidget(self.figures, 1)
        sheet = QFrame()
        sheet.setProperty("role", "sheet")
        layout = QVBoxLayout(sheet)
        layout.addWidget(self.notice)
        layout.addWidget(self.content)
        layout.addStretch(1)
        self.setWidget(sheet)

    def _follow_cursor(self) -> None:
        if self._pairing and self.isVisible():
            self.epoch.setText(self._pairing.describe(self._workspace.cursor.index))
            self.hypnograms.update()

    def _choose_scored(self, side_id: str) -> None:
        self._comparing.choose_scored(side_id)
        self.refresh()

    def _choose_reference(self, side_id: str) -> None:
        self._comparing.reference_id = side_id
        self.refresh()

    def _choose_scorer(self, side_id: str) -> None:
        self._comparing.reference_id = MAJORITY
        self._choose_scored(side_id)

    def _choose_crop(self, crop: bool) -> None:
        self._comparing.crop = crop
        self.refresh()

    def _next_difference(self) -> None:
        """From here on, the jump keys go through the differences too."""
        jumps = self._workspace.jumps
        jumps.choose(JUMP_FILTER)
        if not jumps.next() and (differences := self._comparing.differences()):
            self._workspace.cursor.go_to(differences[0])


def _chooser(choose: Callable[[str], None]) -> QComboBox:
    box = QComboBox()
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    box.setMaxVisibleItems(20)
    box.activated.connect(lambda place: choose(box.itemData(place)))
    return box


def _offer(box: QComboBox, names: Mapping[str, str], chosen_id: str) -> None:
    box.clear()
    for side_id, name in names.items():
        box.addItem(name, side_id)
    box.setCurrentIndex(box.findData(chosen_id))
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 2 * box.fontMetrics().height())
