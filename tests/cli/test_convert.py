import csv
from datetime import date, time
from pathlib import Path

import edfio
import numpy as np
import pytest

from tests.formats.scorings.samples import NIGHT, SAMPLES, rows

HYPNOGRAM_CSV = "epoch,onset_s,stage\n" + rows("{epoch},{onset},{stage}")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.xml").write_text(SAMPLES["profusion"], "utf-8")


def test_a_dash_gives_the_hypnogram_and_warnings_stay_out_of_it(run):
    result = run("convert", "in.xml", "-")
    assert (result.exit_code, result.stdout) == (0, HYPNOGRAM_CSV)
    assert "--events" in result.stderr


def test_the_hypnogram_and_the_events(run):
    result = run("convert", "in.xml", "out/night.csv", "--events", "events.csv")
    assert (result.exit_code, result.output) == (0, "")
    assert Path("out/night.csv").read_text("utf-8") == HYPNOGRAM_CSV
    header, row = csv.reader(Path("events.csv").read_text("utf-8").splitlines())
    assert header[:6] == ["onset_s", "duration_s", "kind", "channel", "source", "subtype"]
    assert row[:6] == ["100", "12", "apnea", "", "in.xml", "obstructive"]


@pytest.mark.parametrize("to", ["csv", "edf", "nsrr", "bids", "luna", "text"])
def test_any_format_and_back(run, to):
    assert run("convert", "in.xml", "night.out", "--to", to).exit_code == 0
    assert run("convert", "night.out", "-").stdout == HYPNOGRAM_CSV


def test_codes(run):
    Path("in.txt").write_text(rows("{stage}", "0 0 2 3 3 4 5 1"), "utf-8")
    result = run("convert", "in.txt", "-", "--codes", "0=W,1=R,2=N1,3=N2,4=N3,5=N3")
    assert (result.stdout, result.stderr) == (HYPNOGRAM_CSV, "")


def test_alignment_to_a_recording(run):
    signal = edfio.EdfSignal(np.sin(np.arange(3000.0)), 10, label="C4-M1", physical_dimension="uV")
    started = edfio.Recording(startdate=date(2016, 1, 15))
    edfio.Edf([signal], recording=started, starttime=time(23, 57)).write("night.edf")
    Path("in.csv").write_text(SAMPLES["noxturnal in French"], "utf-16")
    result = run("convert", "in.csv", "-", "--to", "text", "--recording", "night.edf")
    assert result.stdout.split() == ["?", "?", *NIGHT.split()]
    assert run("convert", "in.csv", "night.edf", "--recording", "night.edf").exit_code == 2


def test_a_file_of_only_events_gives_them(run):
    Path("in.csv").write_text("onset,duration,event\n10,3,Arousal\n")
    assert run("convert", "in.csv", "-").exit_code == 2
    assert run("convert", "in.csv", "-", "--events", "events.csv").exit_code == 0
    assert "10,3,arousal" in Path("events.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.txt old.csv", "missing.txt: does not exist"),
        ("bad.txt old.csv --events events.csv", "bad.txt: line 2"),
        (". old.csv", "is a folder"),
        ("in.xml in.xml", "also an input"),
        ("in.xml ./link.xml", "also an input"),
        ("in.xml old.csv --events in.xml", "also an input"),
        ("in.xml old.csv --events old.csv", "both"),
        ("in.xml old.csv --events bad.txt/events.csv", "could not be written"),
        ("in.xml old.csv --events .", "is a folder"),
        ("in.xml out.pdf", "names no format"),
        ("in.xml old.csv --to pdf", "not a format"),
        ("in.xml old.csv --codes 0=X", "not a stage"),
        ("in.xml old.csv --offset nan", "--offset"),
        ("in.xml old.csv --epoch-length 0", "--epoch-length"),
    ],
)
def test_bad_input_changes_nothing(run, arguments, message):
    Path("bad.txt").write_text("W\nN9\n")
    Path("old.csv").write_text("kept")
    Path("link.xml").hardlink_to("in.xml")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run("convert", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
