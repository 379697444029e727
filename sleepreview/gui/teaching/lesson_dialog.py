"""The lessons: their text and rules at the left, and an example epoch at the right."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeyEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QWidget

from sleepreview.domain.montage import Pane
from sleepreview.gui.host import Host
from sleepreview.gui.shell.trace_view import TraceView
from sleepreview.gui.teaching.parts import button, choices, row, sheet, stack, tick_box
from sleepreview.gui.views.scene import Scene, epoch_span
from sleepreview.gui.views.signal_view import SignalView
from sleepreview.gui.widgets import fit_to_parent, plain_label, small_button
from sleepreview.workspace.display import Display
from sleepreview.workspace.event_display import slow_wave_total_s
from sleepreview.workspace.teaching.feedback import example_lines, lesson_lines
from sleepreview.workspace.teaching.lessons import (
    Lesson,
    Library,
    Shown,
    find_examples,
    made_lessons_folder,
)
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.why import Line

_LESSON_SETTING = "teaching.lesson"
_TEXT_CHARACTERS = 58


class LessonDialog(QDialog):
    """`nights` are the sources of examples, by title. `practise` gets the lesson."""

    def __init__(
        self,
        host: Host,
        library: Library,
        nights: Mapping[str, Reference],
        practise: Callable[[Lesson], object],
    ) -> None:
        super().__init__(host.window)
        self.setWindowTitle("Lessons")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._host, self._library, self._nights = host, library, nights
        self.examples: list[Shown] = []
        self._example = self._alike = self.index = 0
        self.titles = choices("Lesson", [lesson.title for lesson in library.lessons])
        self.titles.setCurrentText(host.settings.get(_LESSON_SETTING, ""))
        self.text, self.reasons = TraceView(host), TraceView(host)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self._text_side(practise))
        layout.addWidget(self._example_side(), 1)
        self.titles.currentIndexChanged.connect(self._show_lesson)
        self.source.currentIndexChanged.connect(self._show_lesson)
        self.overlays.toggled.connect(self._show_page)
        self.reasons.clicked.connect(self._light_up)
        fit_to_parent(self, 1700, 1000)
        self._show_lesson()
        self.setFocus()

    def _text_side(self, practise: Callable[[Lesson], object]) -> QWidget:
        go = button("Practise this (Enter)", self.accept)
        go.setDefault(True)
        self.accepted.connect(lambda: practise(self.lesson))
        self.next_lesson = button("Next lesson (↓)", partial(self._turn_lesson, 1))
        own = small_button("Add your own lessons…", _open_own_folder)
        footer = sheet(row(go, self.next_lesson), row(own, None), role="footer")
        self.problems = plain_label(
            "\n".join(self._library.problems[:3]), wrap=True, role="warning"
        )
        side = stack(QWidget(), sheet(self.titles, self.problems), self.text, footer)
        self.problems.setVisible(bool(self._library.problems))
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * _TEXT_CHARACTERS)
        return side

    def _example_side(self) -> QWidget:
        self.source = choices("Examples from", list(self._nights))
        self.overlays = tick_box("Overlays (O)", ticked=True)
        self.place, self.caption = (
            plain_label(role="heading"),
            plain_label(wrap=True, role="strong"),
        )
        self.view = SignalView(self._night.analysis.recording, theme=self._host.theme)
        self.reasons.setFixedHeight(8 * self.fontMetrics().height())
        self.next_example = button("Next example (N)", partial(self._turn_example, 1))
        self.another = small_button("Another like it (A)", self._show_another)
        paging = (
            small_button("← Epoch before", partial(self._turn_page, -1)),
            small_button("Epoch after →", partial(self._turn_page, 1)),
        )
        top = sheet(row(self.place, None, self.overlays, self.source), self.caption)
        close = button("Close", self.reject)
        footer = sheet(row(self.next_example, self.another, *paging, None, close), role="footer")
        side = stack(QWidget(), top, self.view, self.reasons, footer)
        policy = self.view.sizePolicy()
        policy.setVerticalStretch(1)
        policy.setRetainSizeWhenHidden(True)
        self.view.setSizePolicy(policy)
        return side

    @property
    def lesson(self) -> Lesson:
        return self._library.lessons[self.titles.currentIndex()]

    @property
    def _night(self) -> Reference:
        return self._nights[self.source.currentText()]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = Qt.Key
        moves: dict[int, Callable[[], object]] = {
            keys.Key_Down: partial(self._turn_lesson, 1),
            keys.Key_Up: partial(self._turn_lesson, -1),
            keys.Key_N: partial(self._turn_example, 1),
            keys.Key_P: partial(self._turn_example, -1),
            keys.Key_Right: partial(self._turn_page, 1),
            keys.Key_Left: partial(self._turn_page, -1),
            keys.Key_A: self._show_another,
            keys.Key_O: self.overlays.toggle,
        }
        moves.get(event.key(), partial(super().keyPressEvent, event))()

    def _turn_lesson(self, steps: int) -> None:
        self.titles.setCurrentIndex((self.titles.currentIndex() + steps) % self.titles.count())

    def _turn_example(self, steps: int) -> None:
        self._example, self._alike = (self._example + steps) % max(len(self.examples), 1), 0
        self._show_example()

    def _show_another(self) -> None:
        self._alike += 1
        self._show_example()

    def _turn_page(self, steps: int) -> None:
        self.index = min(max(self.index + steps, 0), len(self._night.hypnogram) - 1)
        self._show_epoch()

    def _show_lesson(self) -> None:
        self._host.settings.set(_LESSON_SETTING, self.lesson.title)
        self.text.show_lines(lesson_lines(self.lesson))
        self.text.verticalScrollBar().setValue(0)
        recording = self._night.analysis.recording
        if recording is not self.view.recording:
            self.view.set_rows(recording, Display(recording).in_pane(Pane.MAIN))
        self.examples, self._example = find_examples(self.lesson, self._night), 0
        self._turn_example(0)

    def _show_example(self) -> None:
        self.view.setVisible(bool(self.examples))
        self.next_example.setEnabled(len(self.examples) > 1)
        self.another.setEnabled(bool(self.examples) and len(self._alikes) > 1)
        if self.examples:
            self.index = self._example_index
        self._show_epoch()

    @property
    def _alikes(self) -> list[int]:
        return self.examples[self._example].indices

    @property
    def _example_index(self) -> int:
        return self._alikes[self._alike % len(self._alikes)]

    def _show_epoch(self) -> None:
        if not self.examples:
            self.place.setText("No example")
            self.caption.setText("No epoch here fits the lesson. Try the other source, above.")
            self.reasons.show_lines([])
            return
        simulated = " · simulated" * self._night.analysis.recording.simulated
        place = f"Example {self._example + 1} of {len(self.examples)}"
        self.place.setText(f"{place} · epoch {self.index + 1}{simulated}")
        away = self.index - self._example_index
        beside = f"{abs(away)} {'after' if away > 0 else 'before'} the example."
        self.caption.setText(beside if away else self.examples[self._example].example.caption)
        self.reasons.show_lines(example_lines(self._night, self.index))
        self._show_page()

    def _light_up(self, line: Line) -> None:
        chosen = () if line.key == self.reasons.chosen else line.key
        self.reasons.show_lines(self.reasons.lines, chosen)
        self._show_page()

    def _show_page(self) -> None:
        page, events, shown = epoch_span(self.index), self._night.analysis.events, self.reasons
        lit = {i for line in shown.lines if line.key == shown.chosen for i in line.events}
        overlaid = self.overlays.isChecked()
        self.view.show_scene(
            Scene(
                page,
                [event for event in events.overlapping(*page) if overlaid or event.id in lit],
                highlighted=frozenset(lit),
                current=page,
                slow_waves_s=slow_wave_total_s(events, page) if overlaid else 0,
            )
        )


def _open_own_folder() -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(made_lessons_folder()))
