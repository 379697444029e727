import shutil
import subprocess
from pathlib import Path

import pytest
from pypdf import PdfReader

from sleepreview.reports import fonts
from sleepreview.reports.document import NOTICE, Document, table
from sleepreview.reports.drawing import new_figure, png
from sleepreview.reports.identifiers import without_identifiers
from tests.reports.pdfs import pages_of, text_of


@pytest.fixture
def saved(tmp_path):
    def save(document):
        (path := tmp_path / "a.pdf").write_bytes(document.content())
        return path

    return save


@pytest.fixture
def no_installed_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "_installed_with", lambda _: None)


@pytest.mark.parametrize(
    "text",
    [
        '<img src="a.png"/> <b>bold &amp; <para',
        "Łukasz Nguyễn, Ольга, Σοφία",
        "山田 太郎",
        "张伟",
        "김민준",
    ],
)
def test_text_comes_back_as_it_was_given(saved, no_installed_fonts, text):
    document = Document("Title")
    document.text(text)
    document.add(table([(text,), (text,)], (1,)))
    assert text_of(saved(document)).replace(" ", "").count(text.replace(" ", "")) == 3


def test_a_character_without_a_font_is_named_by_its_code(no_installed_fonts):
    assert fonts.markup("अ 😴\udcff\0") == "[U+0905] [U+1F634]"
    labels, style = fonts.figure_labels([r"$\nope{$ अ"])
    figure = new_figure(1)
    figure.subplots().set_xticks([0], labels, **style)
    assert labels == [r"$\nope{$ [U+0905]"]
    assert png(figure).startswith(b"\x89PNG")


def test_hebrew_and_arabic_are_drawn_from_the_right_and_joined():
    assert fonts.markup("by דנה 7") == "by הנד 7"
    assert fonts.markup("محمد") == "\ufeaa\ufee4\ufea4\ufee3"


def test_every_page_has_the_notice_and_the_stamp_and_a_reader_finds_no_fault(saved):
    document = Document("Title", stamp="SIMULATED")
    document.add(table([("a", "b"), *[("x" * 5000, "y " * 5000)] * 12], (1, 1)))
    pages = pages_of(path := saved(document))
    assert len(pages) > 1
    for number, page in enumerate(pages, 1):
        assert NOTICE in page and "SIMULATED" in page
        assert f"Page {number} of {len(pages)}" in page
    assert PdfReader(path).metadata.creation_date.year == 2000
    if shutil.which("pdftotext"):
        assert not subprocess.run(["pdftotext", path, "-"], capture_output=True).stderr


@pytest.mark.parametrize(
    ("warning", "left"),
    [
        ("Jane Doe.edf: 2 gaps.", "[…]: 2 gaps."),
        ("The scoring Jane Doe is short.", "The scoring […] is short."),
        ("It has 'Mrs O'Neil woke' in it.", "It has […] in it."),
        ("Copy: /lab/Ann Lee/a.edf.sleepreview.", "Copy: […]."),
        (r"C:\lab\Ann Lee\a.xml cannot be reached.", "[…] cannot be reached."),
        ("ann_hr.csv starts on 2021-03-04, not 04.03.21.", "[…] starts on […], not […]."),
        ("The night's EEG has 62.5 µV/unit and it's 30 s.", None),
    ],
)
def test_warnings_lose_their_identifiers_and_keep_their_sense(warning, left):
    assert without_identifiers(warning, [Path("/lab/Jane Doe.edf")]) == (left or warning)
