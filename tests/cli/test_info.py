import json

import pytest

from tests.formats.edf_bytes import Signal, noise, stamped, write_edf


@pytest.fixture
def night(tmp_path):
    signals = [Signal(label, noise(4, 100, seed)) for seed, label in enumerate(["C4", "M1", "X1"])]
    lists = stamped([0, 1, 62, 63], {0: b"+1\x14\x1b[2JOff\x14\0", 3: b"+63\x150.5\x14Snore\x14\0"})
    return write_edf(tmp_path, signals, lists=lists, kind="EDF+D")


def test_json(run, night):
    result = run("info", night, "--json")
    facts = json.loads(result.stdout)
    assert (facts["duration_s"], facts["start"]) == (64, "2019-04-24T22:30:00")
    assert facts["gaps"] == [{"onset_s": 2, "duration_s": 60}]
    first = {"label": "C4", "rate_hz": 100, "unit": "uV", "role": "eeg_central"}
    assert first.items() <= facts["channels"][0].items()
    assert facts["derivations"][0]["derived_from"] == ["C4", "M1"]
    assert facts["annotations"][1] == {"onset_s": 63, "duration_s": 0.5, "text": "Snore"}
    assert result.stderr == f"Warning: {facts['warnings'][0]}\n"


def test_text_cannot_be_steered_by_the_file(run, night):
    text = run("info", night).stdout
    assert "Gap       2 s to 62 s" in text
    assert "C4-M1" in text
    assert " [2JOff" in text


def test_options(run, night):
    options = ["--role", "X1=chin", "--scale", "X1=2", "--from", 30, "--to", 90, "--no-cache"]
    facts = json.loads(run("info", night, "--json", *options).stdout)
    assert (facts["channels"][2]["role"], facts["channels"][2]["scale"]) == ("chin", "user")
    assert [note["text"] for note in facts["annotations"]] == ["Snore"]


def test_an_unknown_date_is_null_and_keeps_its_time(run, tmp_path):
    path = write_edf(tmp_path, [Signal("C4", noise(4, 100))], date="00.00.00")
    facts = json.loads(run("info", path, "--json").stdout)
    assert (facts["start"], facts["start_time"]) == (None, "22:30:00")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--role", "chin"], "is not LABEL=ROLE"),
        (["--role", "X1=toe"], "'toe' is not a role"),
        (["--role", "X9=chin"], "has no channel 'X9'"),
        (["--scale", "X1=big"], "is not LABEL=NUMBER"),
        (["--from", "nan"], "is not a time"),
        (["--from", 9, "--to", 3], "is not after"),
        (["--from", 100], "ends at 64 s"),
    ],
)
def test_a_bad_option_exits_with_its_cause(run, night, options, cause):
    result = run("info", night, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
