"""What is written reads back the same, here and in other programs."""

import csv
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.formats.results import events_csv
from sleepreview.formats.scoring import WRITABLE, read_scoring, scoring_bytes, write_scoring

WITH_EVENTS = ["edf", "nsrr", "bids", "luna"]
EVENTS = [
    Event("apnea", 31.5, 12.25, "Flow", subtype="central"),
    Event("arousal", 44, 3, "C4-M1", subtype="respiratory"),
    Event("desaturation", 50, 20, properties={"drop_pct": 4.0}),
    Event("rem", 125, 0.4),
    Event("Début de l'analyse", -20, 0),
    Event("=1+1", 60, 0),
    Event("N2", 90, 30),
    Event('<b>"a" & b</b>, c|d', 100, 1),
]
SCORING = Scoring(
    "night",
    Hypnogram.of(["?", "W", "N1", "N2", "R", "?", "N3", "?"]),
    Events(EVENTS),
    datetime(2024, 3, 14, 23, 58, 7),
    lights_off_s=12.5,
    lights_on_s=230,
)


def facts(events):
    return sorted((e.kind, e.subtype, e.onset_s, e.duration_s, e.channel) for e in events)


@pytest.mark.parametrize("to", WITH_EVENTS)
def test_events_and_lights_read_back(read, to):
    back = read(scoring_bytes(SCORING, to))
    assert back.hypnogram == SCORING.hypnogram
    assert facts(back.events) == facts(EVENTS)
    assert back.events.of_kind("desaturation")[0].properties == {"drop_pct": 4}
    assert (back.lights_off_s, back.lights_on_s) == (12.5, 230)
    assert back.start == (SCORING.start if to in ("edf", "nsrr") else None)


def test_events_csv_reads_back_and_holds_no_formula(read):
    text = events_csv(SCORING.events)
    assert facts(read(text).events) == facts(EVENTS)
    assert "'=1+1" in [row["kind"] for row in csv.DictReader(text.splitlines())]


def test_mne_reads_the_edf(tmp_path):
    import mne

    write_scoring(SCORING, tmp_path / "night.edf")
    notes = mne.read_annotations(tmp_path / "night.edf")
    found = list(zip(notes.onset, notes.duration, notes.description, strict=True))
    assert [note for note in found if note[2].startswith("Sleep stage")] == [
        (index * 30, 30, f"Sleep stage {stage}") for index, stage in enumerate(SCORING.hypnogram)
    ]
    assert {(31.5, 12.25, "Central apnea@@Flow"), (-20, 0, "Début de l'analyse")} <= set(found)
    assert len(found) == len(SCORING.hypnogram) + len(EVENTS) + 2


@pytest.mark.parametrize("to", WRITABLE)
def test_the_ending_chooses_the_format(tmp_path, to):
    path = tmp_path / f"night{WRITABLE[to].suffix.upper()}"
    write_scoring(SCORING, path)
    assert path.read_bytes() == scoring_bytes(SCORING, to)
    assert read_scoring(path).hypnogram == SCORING.hypnogram


_bouts = st.lists(st.tuples(st.sampled_from(Stage), st.sampled_from([1, 2, 30])), min_size=1)
hypnograms = _bouts.map(lambda bouts: Hypnogram.of(s for s, n in bouts[:8] for _ in range(n)))
_comments = st.text(st.characters(codec="utf-8"), min_size=1, max_size=12)
events = st.builds(
    Event,
    st.sampled_from([*map(str, Kind), "W", "2", "Hypopnea", "Lights out", "n/a"]) | _comments,
    st.integers(0, 4000).map(lambda quarter: quarter / 4),
    st.sampled_from([0, 0.5, 12, 30]),
    st.sampled_from(["", "C4-M1", "EEG Fpz-Cz"]),
    subtype=st.sampled_from(["", "", "central", "periodic", "odd one"]),
)


@pytest.mark.parametrize("to", WRITABLE)
@settings(max_examples=30)
@given(hypnogram=hypnograms, marks=st.lists(events, max_size=4))
def test_any_scoring_reads_back(read, to, hypnogram, marks):
    back = read(scoring_bytes(Scoring("night", hypnogram, Events(marks)), to))
    assert back.hypnogram == hypnogram
    assert facts(back.events) == (facts(marks) if to in WITH_EVENTS else [])
