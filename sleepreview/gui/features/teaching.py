"""The Learn menu. Its parts need the rules, so they are imported when first used."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from sleepreview.domain.progress import Progress
from sleepreview.domain.wording import counted
from sleepreview.formats.text import read_text
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Area, Host, Night, Pane
from sleepreview.gui.jobs import Lane

if TYPE_CHECKING:
    from sleepreview.workspace.teaching.lessons import Library
    from sleepreview.workspace.teaching.reference import Reference

ORDER = 70


def install(host: Host) -> None:
    collected: list[int] = []
    host.night_changed.connect(collected.clear)
    host.add_pane(Pane("practice", "Practice", partial(_practice_pane, host), group="why"))
    host.add_pane(Pane("audit", "Audit", partial(_audit_pane, host), group="why"))
    host.add_pane(Pane("sandbox", "Sandbox", partial(_sandbox_pane, host), Area.BOTTOM))
    host.add_opener(_is_exercise, partial(_exercise, host))
    lessons = partial(_lessons, host)
    host.add_start_entry("Learn the rules", "Lessons on each stage, and then practice", lessons)

    add = partial(Action, menu=Menu.LEARN, repeats=False)
    student = partial(add, section="student", needs_night=False)
    teacher = partial(add, section="teacher", enabled=lambda: not host.workspace.concealed)
    study = partial(add, section="study")
    for action in (
        student("learn.lessons", text="Lessons…", run=lessons, keys=("Ctrl+L",)),
        student(
            "learn.practice",
            text="Practice",
            run=partial(_toggle_practice, host),
            keys=("Ctrl+T",),
            checked=partial(_practising, host),
        ),
        student("learn.open_exercise", text="Open an exercise…", run=partial(_exercise, host)),
        teacher(
            "learn.collect",
            text="Add to, or take from, the new exercise",
            run=partial(_collect, host, collected),
            keys=("T",),
        ),
        teacher(
            "learn.save_exercise", text="Save an exercise…", run=partial(_save, host, collected)
        ),
        teacher(
            "learn.results",
            text="Export every student’s results…",
            run=partial(_export_results, host),
            needs_night=False,
            enabled=None,
        ),
        study("learn.sandbox", text="Sandbox", run=partial(host.show_pane, "sandbox")),
        study("learn.audit", text="Blind audit", run=partial(host.show_pane, "audit")),
    ):
        host.add_action(action)


def _practice_pane(host: Host, night: Night) -> QWidget:
    from sleepreview.gui.teaching.practice_pane import PracticePane

    return PracticePane(host, night)


def _audit_pane(host: Host, night: Night) -> QWidget:
    from sleepreview.gui.teaching.audit_pane import AuditPane

    return AuditPane(host, night)


def _sandbox_pane(host: Host, night: Night) -> QWidget:
    from sleepreview.gui.teaching.sandbox_pane import SandboxPane

    return SandboxPane(host, night)


def _lessons(host: Host) -> None:
    def prepare(progress: Progress) -> "tuple[Library, Reference]":
        from sleepreview.workspace.teaching.lessons import load_lessons, simulated_examples

        return load_lessons(), simulated_examples(progress)

    def show(prepared: "tuple[Library, Reference]") -> None:
        from sleepreview.gui.teaching.commands import show_lessons

        show_lessons(host, *prepared)

    if host.jobs.find("lessons") is None:
        host.jobs.start("Preparing the lessons", prepare, show, key="lessons", lane=Lane.NOW)


def _practising(host: Host) -> bool:
    blind = getattr(host.pane_widget("practice"), "blind", None)
    return blind is not None and blind.active


def _toggle_practice(host: Host) -> None:
    from sleepreview.gui.teaching.commands import toggle_practice

    toggle_practice(host)


def _is_exercise(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and "questions" in read_text(path)


def _exercise(host: Host, path: Path | None = None) -> None:
    from sleepreview.gui.teaching.commands import choose_exercise, open_exercise

    if path := path or choose_exercise(host):
        open_exercise(host, path)


def _collect(host: Host, collected: list[int]) -> None:
    targets = host.workspace.cursor.targets
    new = [index for index in targets if index not in collected]
    collected[:] = [*collected, *new] if new else [i for i in collected if i not in targets]
    count = counted(len(collected), "epoch")
    host.say(f"The new exercise has {count}. Learn › Save an exercise… keeps it.")


def _save(host: Host, collected: list[int]) -> None:
    from sleepreview.gui.teaching.commands import save_exercise

    save_exercise(host, collected)


def _export_results(host: Host) -> None:
    from sleepreview.gui.teaching.commands import export_results

    export_results(host)
