"""What the Learn menu does."""

from functools import partial
from pathlib import Path
from typing import cast

from PySide6.QtWidgets import QFileDialog

from sleepreview.analysis.demo import DemoFiles
from sleepreview.analysis.teaching_nights import practice_night_files
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.gui.host import Host
from sleepreview.gui.jobs import Lane
from sleepreview.gui.review.file_names import ask_where_to_save
from sleepreview.gui.review.form_dialog import FormDialog
from sleepreview.gui.teaching.lesson_dialog import LessonDialog
from sleepreview.gui.teaching.parts import export_table
from sleepreview.gui.teaching.practice_pane import PracticePane
from sleepreview.gui.widgets import show_dialog
from sleepreview.review.places import is_there
from sleepreview.workspace.teaching import exercises
from sleepreview.workspace.teaching.lessons import Lesson, Library
from sleepreview.workspace.teaching.practice import Plan
from sleepreview.workspace.teaching.reference import Reference
from sleepreview.workspace.teaching.results import all_students, results_csv

_LONGEST_FIELD = 4000


def show_lessons(host: Host, library: Library, simulated: Reference) -> None:
    if not library.lessons:
        raise Unavailable(f"No lesson could be read. {' '.join(library.problems[:1])}")
    nights = {"Examples from the simulator": simulated}
    # During practice there is no analysis to be seen, so the night gives nothing away.
    if host.night and (analysis := host.workspace.analysis) and analysis.method == "rules":
        nights["Examples from the open night"] = Reference.of(host.workspace)
    show_dialog(LessonDialog(host, library, nights, partial(_practise_lesson, host)))


def _practise_lesson(host: Host, lesson: Lesson) -> None:
    practise(host, Plan(title=lesson.title, rules=lesson.rules))


def practise(host: Host, plan: Plan | None = None) -> None:
    """On the open night, or else on a simulated one."""

    def open_simulated(files: DemoFiles) -> None:
        if host.open_night(files.recording, [files.scoring]):
            practise(host, plan)

    if host.night is None:
        label = "Simulating a night to practise on"
        host.jobs.start(label, practice_night_files, open_simulated, key="demo", lane=Lane.NOW)
    else:
        cast(PracticePane, host.show_pane("practice")).start(plan)


def toggle_practice(host: Host) -> None:
    pane = host.pane_widget("practice")
    if isinstance(pane, PracticePane) and pane.blind.active:
        pane.blind.leave()
    else:
        practise(host)


def choose_exercise(host: Host) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(
        host.window, "Open an exercise", str(_folder(host)), "Exercises (*.toml);;All files (*)"
    )
    return Path(name) if name else None


def open_exercise(host: Host, path: Path) -> None:
    """On the open night if that is its own, or else on its recording in the same folder."""
    exercise = exercises.load_exercise(path)
    if not (host.night and exercise.is_for(host.workspace.recording)):
        beside = path.parent / Path(exercise.recording).name
        if not is_there(beside):
            cause = f"was made on the recording “{exercise.recording}”"
            raise InputError(path, cause, "Open that one first, or put it beside the exercise.")
        if not host.open_night(beside):
            return
    exercise.check(host.workspace.recording, path)
    practise(host, Plan(title=exercise.title, exercise=exercise))


def save_exercise(host: Host, collected: list[int]) -> None:
    workspace = host.workspace
    reference = Reference.of(workspace)

    def ask(*texts: str, caution: str = "") -> None:
        about = "Students are asked about these epochs, in this order. The answers are saved too."
        fields = dict.fromkeys(("Title", "Epochs", "Instructions"), "")
        dialog = FormDialog(
            host.window, "Save an exercise", about, fields, save, button="Save…", caution=caution
        )
        for field, text in zip(dialog.fields, texts, strict=True):
            field.setMaxLength(_LONGEST_FIELD)
            field.setText(text)
        dialog.fields[0].selectAll()
        show_dialog(dialog)

    def save(title: str, epochs: str, instructions: str) -> None:
        try:
            indices = exercises.parse_epochs(epochs, workspace.cursor.count)
            exercise = exercises.new_exercise(reference, indices, title, instructions)
        except InputError as error:
            ask(title, epochs, instructions, caution=str(error))
            return
        suggested = _folder(host) / f"{workspace.recording.path.stem}-exercise.toml"
        if path := ask_where_to_save(host, "Save the exercise", suggested, "Exercise"):
            exercises.save_exercise(exercise, path)
            collected.clear()
            host.say(f"Saved {path}. Hand it out with the recording.")

    ask("Exercise", exercises.epochs_text(collected or workspace.cursor.targets), "")


def export_results(host: Host) -> None:
    students, problems = all_students()
    if problems:
        host.banner("results", f"Left out of the export: {' '.join(problems)}")
    if not students:
        raise Unavailable("No one has practised in this account yet.")
    text = results_csv(students.items())
    export_table(host, "Export every student’s results", "practice-results.csv", text)


def _folder(host: Host) -> Path:
    return host.workspace.recording.path.parent if host.night else Path.home()
