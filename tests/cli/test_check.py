import csv

import pytest

from sleepreview.analysis import checking
from sleepreview.checks.conditions import shipped_conditions_path
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.stage import Stage
from sleepreview.formats.results import hypnogram_csv
from tests.checks.nights import obedient_night, table_text

SOUP = {"N3": "1", "N2": "2", "N1": "3", "R": "4", "W": "5"}


@pytest.fixture
def check(run, tmp_path):
    def check(*args):
        result = run("check", *args, "--out", tmp_path / "out")
        assert result.exit_code == 0, result.stderr
        texts = {f.stem: f.read_text(encoding="utf-8") for f in (tmp_path / "out").iterdir()}
        return {name: list(csv.DictReader(text.splitlines())) for name, text in texts.items()}

    return check


@pytest.fixture
def table(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return save


@pytest.fixture
def without_yasa(monkeypatch):
    def refuse(*_, **__):
        raise Unavailable("Not today.")

    monkeypatch.setattr(checking, "cached_yasa_opinion", refuse)


def test_a_table_of_many_nights_drops_none(check, table):
    hypnogram, signals = obedient_night()
    moved = hypnogram.with_stages({3: Stage.N3}), signals
    short = hypnogram.fitted(2), {name: values[:2] for name, values in signals.items()}
    found = check(table(table_text({"b": (hypnogram, signals), "007": moved, "c": short})))
    assert list(found["conditions"][0])[:4] == ["id", "condition", "verdict", "detail"]
    assert list(found["flags"][0])[:5] == ["id", "epoch", "condition", "severity", "text"]
    assert ",".join(found["queue"][0]).startswith("rank,epoch,priority,scored,suggested,reasons")
    verdicts = [(row["id"], row["verdict"]) for row in found["conditions"]]
    assert verdicts == [("b", "met")] * 19 + [("007", "met")] * 19 + [("c", "untestable")] * 19
    assert {(row["id"], row["epoch"]) for row in found["flags"]} == {("007", "4")}
    first = next(row for row in found["queue"] if row["id"] == "007")
    assert [first[key] for key in ("rank", "epoch", "scored", "suggested")] == ["1", "4", "N3", "W"]
    assert len(found["queue"]) == 2 * len(hypnogram) + 2


def test_codes_come_from_the_option_or_the_conditions_file(check, table, tmp_path):
    night = {"a": obedient_night()}
    expected = check(table(table_text(night)))
    path = table(table_text(night, {stage: f"x{code}" for stage, code in SOUP.items()}))
    assert check(path, "--codes", "x1=N3,x2=N2,x3=N1,x4=R,x5=W") == expected
    codes = "".join(f'x{code} = "{stage}"\n' for stage, code in SOUP.items())
    mine = shipped_conditions_path().read_text(encoding="utf-8") + "[codes]\n" + codes
    (tmp_path / "mine.toml").write_text(mine, encoding="utf-8")
    assert check(path, "--conditions", tmp_path / "mine.toml") == expected


def test_soups_own_table_is_read_with_its_codes(check, real_data):
    path = real_data / "tables" / "features.csv"
    found = check(path, "--no-queue")
    assert found == check(path, "--no-queue", "--codes", "1=N3,2=N2,3=N1,4=R,5=W")
    assert "queue" not in found and len(found["conditions"]) == 3 * 19


def test_an_epoch_column_places_the_rows(check, table):
    found = check(table("epoch,Stage,HR\n7,N2,60\n3,W,\n5,,61\n"))
    assert {(row["epoch"], row["scored"]) for row in found["queue"]} == {("7", "N2"), ("3", "W")}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("id,HR\n1,60\n", "no column 'Stage'"),
        ("Stage,HR\n", "no row"),
        ("Stage,HR\nW,60\nN2,fast\n", "line 3"),
        ("Stage,HR\nW,60\nNap,60\n", "line 3"),
        ("id,Stage\n1,W\n,W\n", "line 3: it has no id"),
        ("epoch,Stage\n1,W\n1,W\n", "line 3: its night has this epoch already"),
        ("epoch,Stage\n1,W\n1e12,W\n", "line 3"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(run, table, tmp_path, text, said):
    result = run("check", table(text), "--out", tmp_path / "out")
    assert (result.exit_code, said in result.stderr) == (2, True), result.stderr
    assert not (tmp_path / "out").exists()


def test_a_recording_needs_its_scoring(run, simulated_files, tmp_path):
    result = run("check", simulated_files[0], "--out", tmp_path / "out")
    assert (result.exit_code, "--scoring" in result.stderr) == (2, True)


def test_a_recording_is_checked_and_can_be_read_back_as_a_table(
    check, simulated_night, simulated_files, tmp_path, without_yasa
):
    (recording, scoring), truth = simulated_files, simulated_night.truth.hypnogram
    wake = truth.stages.index(Stage.W) + 1
    scoring.write_text(hypnogram_csv(truth.with_stages({wake: Stage.N3})), "utf-8")
    found = check(recording, "--scoring", scoring)
    assert found["queue"][0]["epoch"] == str(wake + 1)
    assert len(found["queue"]) == len(truth)
    assert {"AC", "HR", "HRV", "LF", "HF", "LF:HF"} <= found["signals"][0].keys()
    again = check((tmp_path / "out" / "signals.csv").rename(tmp_path / "signals.csv"))
    assert [r["verdict"] for r in again["conditions"]] == [
        r["verdict"] for r in found["conditions"]
    ]
    part = check(recording, "--scoring", scoring, "--from", 300, "--to", 900)
    assert sorted(int(row["epoch"]) for row in part["queue"]) == list(range(11, 31))


def test_a_watch_file_is_moved_by_its_offset(check, simulated_files, tmp_path):
    rows = "".join(f"{time_s},{99 * (time_s == 60)}\n" for time_s in range(0, 1500, 30))
    (tmp_path / "wrist.csv").write_text("time_s,counts\n" + rows, "utf-8")
    watch = ("--watch", tmp_path / "wrist.csv", "--watch-offset", 90)
    found = check(simulated_files[0], "--scoring", simulated_files[1], "--no-queue", *watch)
    assert [row["epoch"] for row in found["signals"] if row["AC"] == "99"] == ["6"]
