import json

import pytest

import sleepreview
from tests.tables import rows

FILES = ("hypnogram.csv", "events.csv", "traces.jsonl")


def test_score_writes_three_files_that_agree_and_the_same_bytes_again(
    run, simulated_files, tmp_path
):
    for name, extra in (("a", ["--no-cache"]), ("b", []), ("c", [])):
        assert run("score", simulated_files[0], "--out", tmp_path / name, *extra).exit_code == 0
    for file in FILES:
        assert len({(tmp_path / name / file).read_bytes() for name in "abc"}) == 1
    epochs, events = rows(tmp_path / "a" / FILES[0]), rows(tmp_path / "a" / FILES[1])
    traces = list(map(json.loads, (tmp_path / "a" / FILES[2]).read_bytes().splitlines()))
    assert list(epochs[0]) == ["epoch", "onset_s", "stage", "rule", "confidence"]
    assert list(events[0])[:5] == ["onset_s", "duration_s", "kind", "channel", "source"]
    assert [(int(e["epoch"]), e["stage"], e["rule"]) for e in epochs] == [
        (t["epoch"], t["stage"], t["rule"]) for t in traces
    ]
    named = {name for trace in traces for step in trace["steps"] for name in step["events"]}
    assert named < {event["id"] for event in events}


@pytest.mark.parametrize("method", ["yasa", "combined", "published"])
def test_each_method_scores_and_explains(run, simulated_files, tmp_path, method):
    assert run("score", simulated_files[0], "--out", tmp_path, "--method", method).exit_code == 0
    epochs = rows(tmp_path / "hypnogram.csv")
    assert len(epochs) == 60
    assert all(epoch["rule"].startswith(f"{method}.") for epoch in epochs)
    text = run("explain", simulated_files[0], "--epoch", 30, "--method", method).stdout
    assert f"{epochs[29]['stage']}, by {epochs[29]['rule']}" in text


def test_explain_refuses_an_epoch_that_is_not_there(run, simulated_files):
    result = run("explain", simulated_files[0], "--epoch", 61)
    assert (result.exit_code, "from 1 to 60" in result.stderr) == (2, True)


def test_a_bad_profile_or_folder_leaves_nothing_behind(run, simulated_files, tmp_path):
    (tmp_path / "bad.toml").write_text("[limits]\nalpha_share = 'half'")
    result = run(
        "score", simulated_files[0], "--out", tmp_path / "out", "--profile", tmp_path / "bad.toml"
    )
    assert (result.exit_code, "bad.toml: line 2" in result.stderr) == (2, True)
    assert not (tmp_path / "out").exists()
    result = run("score", simulated_files[0], "--out", tmp_path / "bad.toml")
    assert (result.exit_code, "could not be written" in result.stderr) == (2, True)


def test_detect_tells_could_not_run_from_found_nothing(run, real_data, tmp_path):
    eyes = real_data / "montages" / "rem-eog.edf"
    result = run("detect", eyes, "--out", tmp_path, "--kinds", "spindle")
    assert (result.exit_code, "no usable EEG" in result.stderr) == (2, True)
    result = run("detect", eyes, "--out", tmp_path, "--kinds", "rem,spindle")
    assert (result.exit_code, "Could not look for spindle" in result.stderr) == (0, True)
    assert {event["kind"] for event in rows(tmp_path / "events.csv")} == {"rem"}
    assert run("detect", eyes, "--out", tmp_path, "--kinds", "spindel").exit_code == 2


def test_the_python_api_gives_what_the_command_gives(run, simulated_files, tmp_path):
    assert all(hasattr(sleepreview, name) for name in sleepreview.__all__)
    analysis = sleepreview.analyse(sleepreview.open_recording(str(simulated_files[0])))
    sleepreview.write_results(analysis, str(tmp_path / "api"))
    run("score", simulated_files[0], "--out", tmp_path / "cli")
    for file in FILES:
        assert (tmp_path / "api" / file).read_bytes() == (tmp_path / "cli" / file).read_bytes()
