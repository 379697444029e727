"""The Audit pane: score blind, see what the scorers and the method said, and judge its reasons."""

from functools import partial

from PySide6.QtWidgets import QSpinBox, QWidget

from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.gui.agreement.table import FigureTable
from sleepreview.gui.host import Host, Night
from sleepreview.gui.teaching.blind import Blind
from sleepreview.gui.teaching.parts import (
    AnalysisNotice,
    button,
    export_table,
    row,
    scrolled,
    sheet,
    stack,
    with_key,
)
from sleepreview.gui.teaching.question_page import QuestionPage
from sleepreview.gui.widgets import plain_label, small_button
from sleepreview.workspace.teaching import audit as audits
from sleepreview.workspace.teaching.audit import Audit, Reply
from sleepreview.workspace.teaching.feedback import audit_lines, overlays
from sleepreview.workspace.teaching.practice import Task
from sleepreview.workspace.teaching.reference import Reference

_ABOUT = (
    "Score a sample of epochs blind, then judge the method’s reasons. The sample is of two "
    "categories: (1) the scorers agree and the method differs; (2) the scorers are divided and the "
    "method matches their majority."
)
# Y and N, unless the user has chosen other keys.
_REPLY_ACTIONS: dict[Reply, str] = {"yes": "why.next_line", "no": "jump.next", "n/a": "jump.keep"}


class AuditPane(QWidget):
    def __init__(self, host: Host, night: Night) -> None:
        super().__init__()
        self._host, self._workspace = host, night.workspace
        mine = [a for a in audits.stored_audits(night.workspace).values() if self._is_mine(a)]
        self.audit = mine[-1] if mine else None
        self._reference: Reference | None = None
        self.blind = Blind(host, night, "audit", "the audit", self._refresh)
        self.notice = AnalysisNotice(host, audits.METHODS)
        self.overview, self.question = self._build_overview(), self._build_question(night)
        stack(self, self.notice, self.overview, self.question)
        workspace = night.workspace
        for signal in (host.analyser.changed, host.theme_changed, workspace.concealed_changed):
            night.subscribe(signal, self._refresh)
        night.subscribe(workspace.scorings.changed, self._refresh_if_seen)
        self._refresh()

    def _build_overview(self) -> QWidget:
        seed, size = (self.audit.seed, self.audit.size) if self.audit else (1, audits.USUAL_SIZE)
        self.seed = QSpinBox(maximum=999_999, value=seed, prefix="seed ")
        self.seed.setAccessibleName("Seed")
        self.sample = QSpinBox(minimum=2, maximum=200, value=size, suffix=" epochs")
        self.sample.setAccessibleName("Epochs in the sample")
        self.supply, self.state = plain_label(wrap=True), plain_label(role="heading", wrap=True)
        self.begin = button("Start or resume", self.start)
        self.summary = FigureTable("Summary of the audit")
        self.export = small_button("Export the audits of this night…", self._export)
        self.leave = button("Leave the audit", self.blind.leave)
        about = plain_label(_ABOUT, wrap=True, role="muted")
        choices = row(self.sample, self.seed, None), row(self.begin, self.leave, None)
        return scrolled(
            sheet(about, self.supply, *choices, self.state, self.summary, self.export, None)
        )

    def _build_question(self, night: Night) -> QuestionPage:
        self.asked = plain_label(wrap=True, role="strong")
        self.replies = {
            reply: small_button("", partial(self._reply, reply), role="chip")
            for reply in _REPLY_ACTIONS
        }
        self.back = small_button("Take back my last reply", self._take_back)
        buttons = row(*self.replies.values(), None)
        return QuestionPage(
            self._host,
            night,
            self.asked,
            buttons,
            row(self.back, None, small_button("Pause", self.blind.leave)),
        )

    def start(self) -> None:
        workspace, reference = self._workspace, Reference.of(self._workspace)
        drawn = audits.draw_audit(reference, workspace.user, self.seed.value(), self.sample.value())
        self.audit, self._reference = audits.resumed(workspace, drawn), reference
        if self.audit.position is None:
            self._host.say("That audit is finished. Another seed gives another sample.")
            self._refresh()
            return
        keys = {action: partial(self._reply, reply) for reply, action in _REPLY_ACTIONS.items()}
        self.blind.begin(
            self._score, None, {**keys, "edit.undo": self._take_back, "jump.previous": self._ask}
        )
        self._ask()

    def _ask(self) -> None:
        if not (self.audit and self._reference) or self.audit.position is None:
            # The night stays hidden, or one key too many would edit its scoring.
            self.blind.cover()
            self._refresh()
            return
        item = self.audit.items[self.audit.position]
        self.blind.cover()
        self._workspace.cursor.go_to(item.epoch - 1)
        if item.reviewer_stage:
            self._workspace.events.uncover(overlays(self._reference, Task(item.epoch - 1)))
        self._refresh()

    def _score(self, index: int, stage: Stage) -> None:
        if self.audit is None or (position := self.audit.position) is None:
            return
        item = self.audit.items[position]
        if item.reviewer_stage:
            self._host.say("Your stage was given blind, and stands. Answer the question.")
        elif stage in AASM_STAGES and self.blind.is_at(item.epoch - 1):
            self._keep(self.audit.with_item(position, reviewer_stage=stage))

    def _reply(self, reply: Reply) -> None:
        if self.audit is None or (position := self.audit.position) is None:
            return
        item = self.audit.items[position]
        if not item.reviewer_stage:
            self._host.say("Score the epoch first.")
        elif reply != "n/a" or item.may_skip:
            self._keep(self.audit.with_item(position, replies=(*item.replies, reply)))

    def _take_back(self) -> None:
        items = self.audit.items if self.audit else ()
        if self.audit and (replied := [at for at, item in enumerate(items) if item.replies]):
            self._keep(self.audit.with_item(replied[-1], replies=items[replied[-1]].replies[:-1]))

    def _keep(self, audit: Audit) -> None:
        self.audit = audit
        stored = audits.store_audit(self._workspace, audit)
        self._host.say("" if stored else "The review is read-only: export the audit to keep it.")
        self._ask()

    def _export(self) -> None:
        text = audits.audit_csv(list(audits.stored_audits(self._workspace).values()))
        name = f"{self._workspace.recording.path.stem}-audit.csv"
        export_table(self._host, "Export the audits", name, text)

    def _is_mine(self, audit: Audit) -> bool:
        return audit.reviewer == self._workspace.user

    def _refresh_if_seen(self) -> None:
        if self.isVisible():
            self._refresh()

    def _refresh(self) -> None:
        ready, audit = self.notice.refresh(), self.audit
        asking = self.blind.active and audit is not None and audit.position is not None
        self.overview.setVisible(not asking)
        self.question.setVisible(asking)
        self.leave.setVisible(self.blind.active)
        if asking:
            self._show_question()
            return
        usable = ready and not self._workspace.concealed
        self.begin.setEnabled(usable)
        self.supply.setText(audits.supply_text(Reference.of(self._workspace)) if usable else "")
        self.export.setVisible(bool(audits.stored_audits(self._workspace)))
        for widget in (self.state, self.summary):
            widget.setVisible(audit is not None)
        if audit:
            done = sum(item.done for item in audit.items)
            self.state.setText(f"Seed {audit.seed}: {done} of {len(audit.items)} epochs done")
            self.summary.show_rows(audits.summary_rows(audit), self._host.theme.muted)

    def _show_question(self) -> None:
        if not (self.audit and self._reference) or (position := self.audit.position) is None:
            return
        item = self.audit.items[position]
        blind, number = item.reviewer_stage is None, len(item.replies)
        self.question.put(
            f"{position + 1} of {len(self.audit.items)} · epoch {item.epoch}",
            "Which stage is this?" * blind,
            [] if blind else audit_lines(self._reference, item),
            asks_stage=blind,
        )
        self.asked.setText(f"{number + 1} of 3. {item.questions[number]}")
        self.asked.setVisible(not blind)
        for reply, chip in self.replies.items():
            title = reply.upper() if reply == "n/a" else reply.title()
            chip.setText(with_key(self._host, title, _REPLY_ACTIONS[reply]))
            chip.setVisible(not blind and (reply != "n/a" or item.may_skip))
        self.back.setEnabled(any(each.replies for each in self.audit.items))
