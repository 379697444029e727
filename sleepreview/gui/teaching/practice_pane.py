"""The Practice pane: puts a round's questions, and takes the scoring keys as the answers."""

from functools import partial

from PySide6.QtWidgets import QWidget

from sleepreview.domain.events import Event, kind_name
from sleepreview.domain.role import EEG_ROLES
from sleepreview.domain.stage import AASM_STAGES, Stage, index_at
from sleepreview.gui.analyser import AnalysisState
from sleepreview.gui.host import Host, Night
from sleepreview.gui.jobs import Lane
from sleepreview.gui.teaching.blind import Blind
from sleepreview.gui.teaching.parts import AnalysisNotice, button, row, stack, with_key
from sleepreview.gui.teaching.progress_page import ProgressPage
from sleepreview.gui.teaching.question_page import QuestionPage
from sleepreview.gui.views.pages import pages_of
from sleepreview.gui.widgets import small_button
from sleepreview.workspace.teaching import feedback
from sleepreview.workspace.teaching.practice import Plan, Round, Task
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.why import Line, Style

_JOB_KEY = "practice what-if"


class PracticePane(QWidget):
    """The night stays hidden between rounds, until the student leaves."""

    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        self._host, self._workspace = host, night.workspace
        self.round: Round | None = None
        self._waiting: Plan | None = None
        self.blind = Blind(host, night, "practice", "practice", self._left)
        self.notice = AnalysisNotice(host)
        self.progress = ProgressPage(host, night, self.start, self.blind)
        self.next = button("", self._go_on)
        self.give_up = small_button("Show me", partial(self._mark, None))
        end = small_button("End the round", self._end_round)
        self.question = QuestionPage(host, night, row(self.next, self.give_up, None, end))
        stack(self, self.notice, self.progress, self.question)
        night.subscribe(host.analyser.changed, self._start_when_ready)
        self._refresh()

    def start(self, plan: Plan | None = None) -> None:
        """Hide the night at once, and ask as soon as it is analysed. Without a plan, only hide."""
        keys = dict.fromkeys(("jump.take", "jump.keep", "jump.next"), self._go_on)
        self.blind.begin(self._score, self._mark, keys | {"jump.previous": self._show_epoch})
        self._host.window.setFocus()
        self._waiting = plan
        self._refresh()
        if not self.notice.refresh() and self._host.analyser.state is AnalysisState.STOPPED:
            self._host.analyser.start(self._workspace)
        self._start_when_ready()

    def _start_when_ready(self) -> None:
        if not self.notice.refresh() or (plan := self._waiting) is None:
            return
        self._waiting = None
        reference = Reference.of(self._workspace, plan.exercise.stages if plan.exercise else None)
        self.round = Round(reference, self.progress.results, plan)
        self._ask()
        if self.round is None:
            self._host.say("None of those epochs has an EEG that was analysed.")

    def _ask(self) -> None:
        if self.round is None or self.round.task is None:
            self._end_round()
            return
        self._cover()
        self._show_epoch()
        self._refresh()

    def _end_round(self) -> None:
        staged = [a.right for a in self.round.answers if a.task == "stage"] if self.round else []
        if staged:
            self.progress.news.setText(f"{sum(staged)} of {len(staged)} epochs right")
        self.round = self._waiting = None
        self._cover()
        self._refresh()

    def _left(self) -> None:
        self._end_round()
        self._host.window.panes.hide_pane("practice")

    def _cover(self) -> None:
        self._host.jobs.cancel(_JOB_KEY)
        self.blind.cover()
        self._host.say("")

    def _show_epoch(self) -> None:
        if self.round and self.round.task:
            self._workspace.cursor.go_to(self.round.task.index)

    def _go_on(self) -> None:
        if self.round is None or self.round.task is None:
            self.start(self._waiting or self.progress.plan())
        elif self.round.outcome:
            self.round.advance()
            self._ask()
        elif self.round.task.kind and (marking := pages_of(self._host).marking).ruler:
            marking.mark(self.round.task.kind)
        else:
            self._remind()

    def _remind(self) -> None:
        """Say what is wanted just now."""
        enter = self._host.actions.key_text("jump.take")
        if self.round is None or self.round.task is None:
            self._host.say(f"Press {enter} to start a round.")
        elif self.round.outcome:
            self._host.say(f"This one is answered. Press {enter} to go on.")
        elif kind := self.round.task.kind:
            where = f"an EEG of epoch {self.round.task.index + 1}"
            self._host.say(f"Drag over a {kind_name(kind)} in {where}, then press {enter}.")
        else:
            self._host.say("Score the epoch first.")

    def _open_task(self) -> Task | None:
        return self.round.open_task if self.round else None

    def _score(self, index: int, stage: Stage) -> None:
        task = self._open_task()
        if self.round is None or task is None or task.kind or stage not in AASM_STAGES:
            self._remind()
        elif self.blind.is_at(task.index):
            self.round.score(stage)
            self._show_answer(self.round, task)
            self._seek_what_if(self.round, task.index, stage)

    def _mark(self, mark: Event | None) -> None:
        task = self._open_task()
        if not (self.round and task and task.kind) or (
            mark and not self._may_be_judged(mark, task)
        ):
            self._remind()
            return
        self._show_epoch()
        self.round.mark(mark)
        self._show_answer(self.round, task)

    def _may_be_judged(self, mark: Event, task: Task) -> bool:
        """A slip of the hand is not a wrong answer."""
        ruler = pages_of(self._host).marking.ruler
        in_eeg = ruler is None or ruler.shown.row.role in EEG_ROLES
        in_epoch = index_at(mark.onset_s) <= task.index <= index_at(mark.end_s)
        return in_eeg and in_epoch and mark.kind == task.kind

    def _show_answer(self, round_: Round, task: Task) -> None:
        shown = feedback.overlays(round_.reference, task, round_.outcome)
        self._workspace.events.uncover(shown)
        self._workspace.events.highlight(event.id for event in shown if task.kind)
        self._host.say(round_.results.problem)
        self._refresh()

    def _seek_what_if(self, round_: Round, index: int, given: Stage) -> None:
        def show(text: str) -> None:
            more = Line(Style.HEADING, f"What would make it {given}?"), Line(Style.SUMMARY, text)
            reasons = self.question.reasons
            reasons.show_lines([*reasons.lines, *more], reasons.chosen)

        reference = round_.reference
        if given not in (reference.hypnogram[index], reference.staged[index]):
            what_if = partial(reference.analysis.what_if, index, given)
            self._host.jobs.start("", lambda _: what_if().text, show, key=_JOB_KEY, lane=Lane.NOW)

    def _refresh(self) -> None:
        round_ = self.round
        self.notice.refresh()
        self.progress.setVisible(round_ is None)
        self.question.setVisible(round_ is not None)
        if round_ is None or (task := round_.task) is None:
            self.progress.refresh()
            return
        answered = round_.outcome is not None
        place = f"{round_.staged + (not answered)} of {round_.count}"
        # A lesson's title, such as "Stage N2", would pass for the answer.
        title = round_.plan.title if round_.plan.exercise else ""
        parts = (title, "" if task.kind else place, f"epoch {task.index + 1}")
        prompt = f"Mark a {kind_name(task.kind)}" if task.kind else "Which stage is this?"
        self.question.put(
            " · ".join(filter(None, parts)),
            "" if answered else prompt,
            feedback.answer_lines(round_, round_.outcome)
            if round_.outcome
            else self._hints(round_, task),
            asks_stage=not (answered or task.kind),
        )
        self.next.setText(
            with_key(self._host, "Check" if task.kind and not answered else "Next", "jump.take")
        )
        self.next.setEnabled(answered or bool(task.kind))
        self.give_up.setVisible(bool(task.kind) and not answered)

    def _hints(self, round_: Round, task: Task) -> list[Line]:
        key = self._host.actions.key_text
        if task.kind:
            hints = [
                feedback.WHAT_TO_LOOK_FOR[task.kind],
                f"Drag over it from its start to its end, then press {key('jump.take')}. Without a "
                f"mouse, {key('event.ruler')} lays a ruler and {key('event.later')} moves it.",
            ]
        else:
            hints = [
                round_.plan.exercise.instructions if round_.plan.exercise else "",
                f"Use the scoring keys. A stage often depends on what came before, so page around "
                f"with the arrow keys. {key('jump.previous')} brings you back.",
                "Drag over a wave to measure it.",
                f"The answers are kept under the name {round_.results.student}.",
            ]
        return [Line(Style.NOTE, hint) for hint in hints if hint]
