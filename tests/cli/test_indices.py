import json
from dataclasses import replace

import pytest

from sleepreview.formats.edf_writer import write_recording
from sleepreview.formats.scoring import write_scoring
from tests.tables import rows


@pytest.fixture
def indices(run):
    def indices(*args):
        result = run("indices", *args, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return indices


@pytest.fixture
def scoring_of(simulated_night, tmp_path):
    def scoring_of(*kinds):
        truth, path = simulated_night.truth, tmp_path / "some.tsv"
        write_scoring(replace(truth, events=truth.events.of_kind(*kinds)), path)
        return path

    return scoring_of


def test_stages_alone_give_statistics_and_null_indices(indices, run, simulated_files):
    found = indices(simulated_files[1])
    assert found["tst_min"] == 60 * found["tst_h"] > 0
    assert found["ahi"] is found["arousal_index"] is found["plm_index"] is found["odi"] is None
    assert found["by_stage"]["R"]["ahi"] is None
    assert "No apneas or hypopneas were scored." in run("indices", simulated_files[1]).stdout


def test_the_recording_supplies_only_what_was_not_scored(indices, scoring_of, simulated_files):
    truth = indices(scoring_of("apnea", "hypopnea", "arousal", "desaturation", "leg_movement"))
    found = indices(scoring_of("arousal"), "--recording", simulated_files[0])
    assert list(found["sources"].values()) == ["detected", "detected", "scored", "detected"]
    assert found["hypopnea_rule"] == "3"
    for name in ("ahi", "odi", "arousal_index", "a_h_bdi"):
        assert found[name] == truth[name] > 0
    apneas = indices(scoring_of("apnea", "arousal"), "--recording", simulated_files[0])
    assert (apneas["ahi"], apneas["hypopnea_rule"]) == (truth["apnea_index"], None)


def test_a_missing_sensor_gives_null_and_its_cause(indices, scoring_of, simulated_files):
    options = "--recording", simulated_files[0], "--role", "SpO2=other", "--hypopnea-rule", "4"
    found = indices(scoring_of("arousal"), *options)
    assert found["odi"] is found["ahi"] is None
    assert found["apnea_index"] > 0
    assert found["unknown"]["odi"] == "There is no SpO2 channel."


def test_a_stretch_of_the_scoring(indices, simulated_files):
    assert indices(simulated_files[1], "--from", 600, "--to", 900)["tib_min"] == 5


def test_detect_reads_no_eeg_for_breathing(run, simulated_night, tmp_path):
    recording = simulated_night.recording
    sensors = [
        c for c in recording.channels if c.label in ("Nasal Pressure", "Chest", "Abdomen", "SpO2")
    ]
    write_recording(replace(recording, channels=tuple(sensors)), path := tmp_path / "home.edf")
    assert run("detect", path, "--out", tmp_path, "--kinds", "apnea,desaturation").exit_code == 0
    events, reasons = rows(tmp_path / "events.csv"), rows(tmp_path / "reasons.csv")
    assert {row["kind"] for row in events} == {"apnea", "desaturation"}
    assert [row["id"] for row in reasons] == [row["id"] for row in events]
    assert all("needed" in row["reason"] for row in reasons)
    refused = run("detect", path, "--out", tmp_path / "legs", "--kinds", "leg_movement")
    assert refused.exit_code == 2
    assert "no leg EMG" in refused.stderr
    assert not (tmp_path / "legs").exists()
    everything = run("detect", path, "--out", tmp_path / "all", "--arousals", "rules")
    assert "hypopnea" in {row["kind"] for row in rows(tmp_path / "all" / "events.csv")}
    assert "Without arousals" in everything.stderr
