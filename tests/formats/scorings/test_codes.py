"""What labels and bare digits mean."""

import pytest

from sleepreview.domain.errors import InputError
from sleepreview.formats.scoring import parse_codes, preview_scoring

_CYCLE = [("N1", 3), ("N2", 30), ("N3", 25), ("N2", 12), ("R", 24), ("W", 2), ("N1", 2), ("W", 1)]
NIGHT = [stage for stage, count in [("W", 20), *_CYCLE * 5] for _ in range(count)]


def digits(numbers):
    """The night, with these numbers for W, N1, N2, N3 and R."""
    codes = dict(zip(["W", "N1", "N2", "N3", "R"], numbers, strict=True))
    return "".join(f"{codes[stage]}\n" for stage in NIGHT)


@pytest.mark.parametrize(("numbers", "said"), [("01234", "4=R"), ("01235", "5=R")])
def test_the_usual_digits_are_applied_and_stated(read, numbers, said):
    scoring = read(digits(numbers))
    assert list(scoring.hypnogram) == NIGHT
    assert said in scoring.warnings[0]


def test_with_a_five_present_four_is_deep_sleep(stages):
    assert stages("0\n1\n2\n3\n4\n5\n") == "W N1 N2 N3 N3 R"


@pytest.mark.parametrize("numbers", ["02341", "53214", "12345", "43210", "24031"])
def test_digits_that_give_an_implausible_night_need_codes(read, numbers):
    with pytest.raises(InputError, match=r"plausible.*--codes"):
        read(digits(numbers))
    codes = dict(zip(numbers, ["W", "N1", "N2", "N3", "R"], strict=True))
    scoring = read(digits(numbers), codes=codes)
    assert (list(scoring.hypnogram), scoring.warnings) == (NIGHT, ())


def test_a_format_that_fixes_its_codes_is_read_by_them_in_silence(read):
    profusion = read("<CMPStudyConfig><SleepStage>4</SleepStage></CMPStudyConfig>")
    dreem = read("[4]")
    assert [*profusion.hypnogram, *dreem.hypnogram] == ["N3", "R"]
    assert profusion.warnings == dreem.warnings == ()


def test_movement_time_and_minus_one_keep_their_epochs(stages):
    assert stages("-1\n0\n1\n2\n-1\n-1\n") == "? W N1 N2 ? ?"
    assert stages("W\nS3\nS4\nMT\nMovement time\nREM\n") == "W N3 N3 ? ? R"


@pytest.mark.parametrize(
    ("content", "place"),
    [
        ("W\nN1\nN7\nN2\n", "line 3: 'N7'"),
        ("Wkae\nN1\nN2\n", "line 1: 'Wkae'"),
        ("0\n1\n7\n2\n", "line 3: '7'"),
        ("W\nN1\nlost signal\nN2\n", "line 3: 'lost signal'"),
        ("0\nW\nN1\nR\n", "line 1: '0'"),
        ("epoch,stage\n1,W\n2,dozing\n3,N2\n", "line 3: 'dozing'"),
        ("onset,duration,event\n0,30,W\n30,30,dozing\n60,30,N2\n", "line 3: 'dozing'"),
        ("# 0: N3, 1: N2, 2: N1\n0\n1\n4\n", "line 4: '4'"),
    ],
)
def test_an_unknown_label_is_never_skipped(read, content, place):
    with pytest.raises(InputError, match=place):
        read(content)


def test_codes_may_name_words_and_unscored_numbers(stages):
    assert stages("W\nDozing\nN2\n", codes=parse_codes("dozing=N1")) == "W N1 N2"
    assert stages("0\n7\n2\n", codes=parse_codes("7=?")) == "W ? N2"


def test_codes_given_in_part_are_not_completed_by_a_guess(read):
    with pytest.raises(InputError, match="line 1: '0'"):
        read("0\n1\n2\n", codes=parse_codes("1=R"))


@pytest.mark.parametrize("text", ["", "0", "0=X", "=W", "0=W,0=R"])
def test_bad_codes_are_refused(text):
    with pytest.raises(InputError, match="--codes"):
        parse_codes(text)


def test_a_preview_describes_a_file_that_would_be_refused(saved):
    preview = preview_scoring(saved(digits("02341")))
    assert (preview.scoring, preview.guessed) == (None, True)
    assert [code[:2] for code in preview.codes][:2] == [("0", 35), ("1", 120)]
    assert "0=W,1=R,2=N1,3=N2,4=N3" in preview.problem
