import pytest

from sleepreview.domain.errors import InputError
from sleepreview.formats.scored_nights import find_scored_nights


def found(source):
    nights, _ = find_scored_nights(source)
    return {n.recording.name: ([path.name for path in n.scorings], n.subject) for n in nights}


def touch(folder, names):
    for name in names.split():
        (folder / name).touch()


def test_scorings_go_with_the_recording_whose_name_they_start_with(tmp_path):
    touch(tmp_path, "n1.edf n1.xml n10.edf n10-a.csv n10-b.csv n1-b.edf n1-b.txt ._n1.edf x.edf")
    touch(tmp_path, "p-PSG.edf")
    (tmp_path / "p-Hypnogram.edf").write_bytes(b" " * 252 + b"1   EDF Annotations ")
    assert found(tmp_path) == {
        "n1.edf": (["n1.xml"], "n1.edf"),
        "n1-b.edf": (["n1-b.txt"], "n1-b.edf"),
        "n10.edf": (["n10-a.csv", "n10-b.csv"], "n10.edf"),
        "p-PSG.edf": (["p-Hypnogram.edf"], "p-PSG.edf"),
    }
    assert "x.edf has no scoring: left out." in find_scored_nights(tmp_path)[1]


def test_bids_names_give_the_subject(tmp_path):
    touch(tmp_path, "sub-7_ses-2_eeg.edf sub-7_ses-2_eeg.json sub-7_ses-2_events.tsv")
    touch(tmp_path, "sub-7_ses-2_channels.tsv")
    assert found(tmp_path) == {"sub-7_ses-2_eeg.edf": (["sub-7_ses-2_events.tsv"], "sub-7")}


def test_a_table_has_a_row_for_each_scorer(tmp_path):
    touch(tmp_path, "a.edf 1.xml 2.xml")
    table = tmp_path / "nights.csv"
    table.write_text("Subject;Recording;Scoring\n007;a.edf;1.xml\n007;a.edf;2.xml\n")
    assert found(table) == {"a.edf": (["1.xml", "2.xml"], "007")}


@pytest.mark.parametrize(
    ("row", "cause"),
    [("a.edf,1.xml,", "no subject"), ("b.edf,1.xml,p", "not a file"), ("a.edf,1.xml,q", "second")],
)
def test_a_bad_row_is_named(row, cause, tmp_path):
    touch(tmp_path, "a.edf 1.xml")
    (tmp_path / "nights.csv").write_text(
        f"recording,scoring,subject\na.edf,1.xml,p\n{row}\n", "utf-8"
    )
    with pytest.raises(InputError, match=f"3.*{cause}"):
        find_scored_nights(tmp_path / "nights.csv")
