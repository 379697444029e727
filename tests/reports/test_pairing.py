import edfio
import pytest

from sleepreview.reports.cohort.pairing import RESULTS_MARK, find_nights


def found(folder, names):
    for name in names.split():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x")
    nights, warnings = find_nights(folder)
    return {n.id: [p.relative_to(folder).as_posix() for p in n.scorings] for n in nights}, warnings


@pytest.mark.parametrize(
    ("names", "nights"),
    [
        (
            "SC4001E0-PSG.edf SC4001EC-Hypnogram.edf SC4002E0-PSG.edf ST7011J0-PSG.edf "
            "ST7011JP-Hypnogram.edf",
            {
                "SC4001E0-PSG": ["SC4001EC-Hypnogram.edf"],
                "SC4002E0-PSG": [],
                "ST7011J0-PSG": ["ST7011JP-Hypnogram.edf"],
            },
        ),
        ("n1.edf n10.edf n10.csv n1-2-scoring.csv", {"n1": [], "n10": ["n10.csv"]}),
        ("a.edf a-b.edf a-b-scoring.csv", {"a": [], "a-b": ["a-b-scoring.csv"]}),
        ("edfs/mesa-0001.edf xml/mesa-0001-nsrr.xml", {"mesa-0001": ["xml/mesa-0001-nsrr.xml"]}),
        ("a.vhdr a.eeg a.vmrk b.EEG b.21E .hidden.edf", {"a": [], "b": []}),
        (
            "sub-1_eeg.edf sub-1_eeg.json sub-1_channels.tsv sub-1_events.tsv",
            {"sub-1_eeg": ["sub-1_events.tsv"]},
        ),
        (
            "ann/psg.edf ann/scoring.csv bob/psg.edf bob/notes.txt",
            {"ann": ["ann/scoring.csv"], "bob": []},
        ),
        ("v1/p.edf v1/p.csv v2/p.edf v2/p.csv", {"v1": ["v1/p.csv"], "v2": ["v2/p.csv"]}),
        ("v1/p.edf v1/p.csv v1/q.edf v2/p.edf v2/r.edf", None),
        ("w/heart_rate.csv w/activity.csv w/scoring.csv", {"w": ["w/scoring.csv"]}),
        ("a.xml b.txt README.txt", {"a": ["a.xml"], "b": ["b.txt"]}),
        (f"a.edf out/{RESULTS_MARK} out/nights/b/b.edf", {"a": []}),
    ],
)
def test_recordings_meet_their_scorings(tmp_path, names, nights):
    nights = nights or {"v1/p": ["v1/p.csv"], "q": [], "v2/p": [], "r": []}
    assert found(tmp_path, names)[0] == nights


def test_a_scoring_that_fits_no_recording_or_two_is_named(tmp_path):
    nights, [warning] = found(tmp_path, "x/p.edf y/p.edf p-scoring.csv q-hypnogram.txt")
    assert nights == {"x": [], "y": []}
    assert "p-scoring.csv, q-hypnogram.txt" in warning


def test_an_edf_of_only_annotations_is_a_scoring(tmp_path):
    stage = edfio.EdfAnnotation(0, 30, "Sleep stage W")
    edfio.Edf([], annotations=[stage]).write(tmp_path / "a_ann.edf")
    assert found(tmp_path, "a.edf")[0] == {"a": ["a_ann.edf"]}
