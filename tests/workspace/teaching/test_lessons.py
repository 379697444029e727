import pytest

from sleepreview.domain.stage import Stage
from sleepreview.workspace.teaching.lessons import (
    find_examples,
    load_lessons,
    made_lessons_folder,
    own_lessons_folder,
)

OWN = """version = 1
title = "Späte Spindeln"
text = "Look at <b>this</b>."
rules = ["N2.start"]

[[examples]]
caption = "Here."
stage = "n2"
after = ["N1"]
"""


def write(name, text, encoding="utf-8"):
    own_lessons_folder().mkdir(parents=True, exist_ok=True)
    (own_lessons_folder() / name).write_text(text, encoding)


def test_every_shipped_lesson_has_simulated_examples(reference):
    lessons, problems = load_lessons()
    assert (len(lessons), problems) == (12, [])
    for lesson in lessons:
        assert len(find_examples(lesson, reference)) >= 2, lesson.title


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_teachers_lesson_comes_last_and_finds_its_epochs(reference, encoding):
    write("own.toml", OWN, encoding)
    lesson = load_lessons().lessons[-1]
    [shown] = find_examples(lesson, reference)
    assert lesson.title == "Späte Spindeln"
    pairs = {reference.hypnogram.stages[index - 1 : index + 1] for index in shown.indices}
    assert pairs == {(Stage.N1, Stage.N2)}


def test_a_file_replaces_the_shipped_one_of_its_name_and_the_template_is_not_read():
    write("stage-w.toml", OWN)
    assert (made_lessons_folder() / "example.toml.txt").is_file()
    titles = [lesson.title for lesson in load_lessons().lessons]
    assert (len(titles), "Stage W" in titles, titles[-1]) == (12, False, "Späte Spindeln")


@pytest.mark.parametrize(
    ("good", "bad", "said"),
    [
        (
            "N2.start",
            "N2.strat",
            "line 4, rules: “N2.strat” is not a rule (did you mean N2.start?)",
        ),
        ('"n2"', '"S4"', "line 8, examples.stage: “S4” is not one of W, N1, N2, N3, R"),
        ("after", "afterr", "line 9, examples.afterr: not a known setting"),
        ('"Here."', '"Here.', "line 7"),
        ("version = 1", "version = 2", "line 1, version: is 2, so the file needs a newer"),
    ],
)
def test_a_mistake_is_named_by_its_line_and_costs_only_its_lesson(good, bad, said):
    write("own.toml", OWN.replace(good, bad))
    lessons, [problem] = load_lessons()
    assert len(lessons) == 12
    assert "own.toml" in problem
    assert said in problem


def test_an_epoch_that_the_scorers_dispute_is_no_example(panel):
    [lesson] = [lesson for lesson in load_lessons().lessons if lesson.title == "Stage N2"]
    shown = {index for each in find_examples(lesson, panel) for index in each.indices}
    assert shown
    assert shown.isdisjoint(range(14, 20))
