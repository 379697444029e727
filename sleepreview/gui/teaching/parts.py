"""Pieces that the teaching panes share."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from sleepreview.formats.atomic import write_text
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host
from sleepreview.gui.review.file_names import ask_where_to_save
from sleepreview.gui.widgets import plain_label, small_button


def button(text: str, run: Callable[[], object]) -> QPushButton:
    """A click leaves the keyboard with the scoring keys."""
    pushed = QPushButton(text)
    pushed.setAutoDefault(False)
    pushed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    pushed.clicked.connect(lambda: run())
    return pushed


def choices(name: str, titles: Sequence[str]) -> QComboBox:
    box = QComboBox(maxVisibleItems=24)
    box.addItems(titles)
    box.setAccessibleName(name)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return box


def tick_box(text: str, *, ticked: bool = False) -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(ticked)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return box


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """None takes the spare room."""
    layout = QHBoxLayout()
    layout.setSpacing(4)
    for widget in widgets:
        if widget is None:
            layout.addStretch(1)
        else:
            layout.addWidget(widget)
    return layout


def sheet(*parts: QWidget | QLayout | None, role: str = "sheet") -> QFrame:
    """A column on the plots' background. None takes the spare room."""
    frame = QFrame()
    frame.setProperty("role", role)
    layout = QVBoxLayout(frame)
    layout.setContentsMargins(10, 8, 10, 8)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return frame


def stack(parent: QWidget, *widgets: QWidget) -> QWidget:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget)
    return parent


def scrolled(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(widget)
    return area


def with_key(host: Host, text: str, action_id: str) -> str:
    key = host.actions.key_text(action_id)
    return f"{text} ({key})" if key else text


def export_table(host: Host, title: str, name: str, text: str) -> None:
    if path := ask_where_to_save(host, title, Path.home() / name, "Table"):
        write_text(path, text)
        host.say(f"Saved {path}")


class AnalysisNotice(QFrame):
    """Shows only while the night lacks an analysis by one of `methods`, and offers one."""

    def __init__(self, host: Host, methods: Collection[str] = ("rules",)) -> None:
        super().__init__()
        self._host, self._methods = host, methods
        self.text = plain_label(wrap=True, role="warning")
        use_rules = partial(host.actions.trigger, "analysis.method.rules")
        self._offer = small_button("Analyse it by the AASM rules", use_rules)
        stack(self, sheet(self.text, self._offer))

    def refresh(self) -> bool:
        """Whether the analysis is there."""
        analyser, workspace = self._host.analyser, self._host.workspace
        with workspace.unconcealed():
            analysis = workspace.analysis
        ready = analysis is not None and analysis.method in self._methods
        running = analyser.state is AnalysisState.RUNNING
        needs = f"This needs the night staged by the AASM rules. {analyser.problem}".strip()
        self.text.setText("Analysing the night…" if running else needs)
        self._offer.setVisible(not running)
        self.setVisible(not ready)
        return ready
