import pytest

from sleepreview.domain.errors import InputError
from sleepreview.domain.montage import Filters, Montage, Pane, Row
from sleepreview.domain.role import Role
from sleepreview.formats.montage_file import read_montage, write_montage

HEAD = 'version = 1\nname = "Schädel"\n\n[[row]]\nchannel = "C4"\nrole = "eeg_central"\n'


def test_every_setting_survives_the_file(tmp_path):
    row = Row('C4 "α"', Role.EEG, "M1", Pane.BREATHING, 70, Filters(0, 30, 50), False, "#aa0000")
    write_montage(montage := Montage("Lab\\1", (row, Row("x"))), tmp_path / "m.toml")
    assert read_montage(tmp_path / "m.toml") == montage


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_what_is_left_out_is_the_usual_for_the_role(tmp_path, encoding):
    (path := tmp_path / "m.toml").write_text(HEAD + 'pane = "Main"', encoding, newline="\r\n")
    row = Row("C4", Role.EEG_CENTRAL, scale=150, filters=Filters(0.3, 35), negative_up=True)
    assert read_montage(path) == Montage("Schädel", (row,))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD.replace("= 1", "= 2") + "new_key = 1", "version: is 2"),
        (HEAD + "low_hz = 40", "low filter must be below"),
        (HEAD + "notch_hz = 1e-9", "0.01 Hz or more"),
        (HEAD + "scale = nan", "line 7, row.scale"),
        (HEAD + "gain = 2", "line 7, row.gain: not a known setting"),
        (HEAD + 'colour = "red"', "line 7, row.colour"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, cause):
    (path := tmp_path / "m.toml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        read_montage(path)


def test_a_legacy_code_page_is_refused_rather_than_guessed(tmp_path):
    (path := tmp_path / "m.toml").write_text(HEAD.replace("Schädel", "Лаб"), "cp1251")
    with pytest.raises(InputError, match="UTF-8"):
        read_montage(path)
