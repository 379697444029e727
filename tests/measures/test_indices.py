import csv
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import pytest

from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import Stage
from sleepreview.formats.scoring import read_scoring
from sleepreview.measures.index_names import BIOMARKERS, INDICES
from sleepreview.measures.indices import night_indices

# An hour of sleep: N2 from 60 s, wake from 2760 s, R from 2940 to 3840 s.
NIGHT = Hypnogram.of(["W"] * 2 + ["N2"] * 90 + ["W"] * 6 + ["R"] * 30 + ["W"] * 2)


def indices(*events, night=NIGHT, **options):
    return night_indices(Scoring("", night, Events(events)), **options)


def fall(nadir_s, drop_pct):
    return Event("desaturation", nadir_s - 15, 15, properties={"drop_pct": drop_pct})


def test_a_worked_night_gives_all_twenty_biomarkers():
    found = indices(
        *(Event("apnea", 100, 20, subtype="obstructive"), Event("arousal", 121, 6), fall(140, 5)),
        *(Event("hypopnea", 300, 20), Event("arousal", 319, 10)),
        *(Event("rera", 400, 20), Event("arousal", 420, 11)),
        *(Event("apnea", 500, 20, subtype="central"), fall(540, 3)),
        *(Event("hypopnea", 3000, 20), fall(3040, 2)),
        *(Event("leg_movement", onset_s, 2) for onset_s in (1000, 1030, 1060, 1090, 1120, 2000)),
        *(Event("arousal", 1031, 4), Event("arousal", 1500, 3), Event("arousal", 3500, 14)),
    )
    assert len(BIOMARKERS) == 20
    assert found.values == pytest.approx(
        {
            "ahi": 4,
            "apnea_index": 2,
            "hypopnea_index": 2,
            "rera_index": 1,
            "rdi": 5,
            "odi": 2,
            "odi_4": 1,
            "obstructive_apnea_index": 1,
            "central_apnea_index": 1,
            "mixed_apnea_index": 0,
            "arousal_index": 6,
            "respiratory_arousal_index": 3,
            "leg_movement_index": 6,
            "plm_index": 5,
            "bdi": 5,
            "a_bdi": 3,
            "na_bdi": 2,
            "h_bdi": 2,
            "nh_bdi": 3,
            "a_h_bdi": 1,
            "a_nh_bdi": 2,
            "na_h_bdi": 1,
            "na_nh_bdi": 1,
            "plmi": 5,
            "a_plmi": 1,
            "na_plmi": 4,
            "ari": 6,
            "spon_ari": 2,
            "me_a_dur_s": 8,
            "me_bd_a_dur_s": 10,
            "me_plm_a_dur_s": 4,
            "me_spon_a_dur_s": 8.5,
            "tst_h": 1,
            "waso_h": 0.05,
        }
    )
    by_stage = {stage: values["ahi"] for stage, values in found.by_stage.items()}
    assert by_stage == pytest.approx({"N1": None, "N2": 4, "N3": None, "NREM": 4, "R": 4})
    assert found.by_stage[Stage.R]["me_a_dur_s"] == 14
    assert not found.unknown


@pytest.mark.parametrize(
    ("kind", "onset_s", "name", "count"),
    [
        ("apnea", 50, "ahi", 0),
        ("apnea", 50.1, "ahi", 1),
        ("apnea", 2759.9, "ahi", 1),
        ("apnea", 2760, "ahi", 0),
        ("apnea", -100, "ahi", 0),
        ("apnea", 1e6, "ahi", 0),
        ("arousal", 2789.9, "arousal_index", 1),
        ("arousal", 2790, "arousal_index", 0),
        ("desaturation", 2770, "odi", 1),
    ],
)
def test_an_event_counts_if_it_touches_sleep_or_has_just_ended_it(kind, onset_s, name, count):
    assert indices(Event(kind, onset_s, 10)).values[name] == pytest.approx(count)


def test_what_was_never_scored_is_unknown():
    assert {n for n, v in indices().values.items() if v is not None} == {"tst_h", "waso_h"}
    found = indices(Event("apnea", 100, 20), Event("arousal", 500, 5))
    assert found.values["hypopnea_index"] == found.values["a_bdi"] == 0
    assert "no hypopnea" in found.notes[0]
    for name in ("odi", "plm_index", "h_bdi", "spon_ari", "rdi", "central_apnea_index"):
        assert found.values[name] is found.by_stage[Stage.N2][name] is None
        assert found.unknown[name]


@pytest.mark.parametrize("stages", ["", "W W", "? ?"])
def test_without_sleep_there_is_no_rate(stages):
    found = indices(Event("apnea", 10, 20), night=Hypnogram.of(stages.split()))
    assert not any(found.values.values())
    assert found.unknown["ahi"] == "No epoch is scored as sleep."


def test_a_detector_that_found_nothing_gives_zero_and_one_that_failed_gives_its_reason():
    everywhere = np.ones(len(NIGHT), bool)
    found = indices(searched={"leg_movement": everywhere}, failures={"desaturation": "No SpO2."})
    assert (found.values["plm_index"], found.unknown["odi"]) == (0, "No SpO2.")


def test_sleep_without_a_sensor_is_left_out_of_that_index_alone():
    half = np.arange(len(NIGHT)) < 62
    found = indices(fall(200, 4), Event("arousal", 200, 5), searched={"desaturation": half})
    assert (found.values["odi"], found.values["arousal_index"]) == pytest.approx((2, 1))
    assert found.by_stage[Stage.R]["odi"] is None
    assert "30 min of sleep" in found.notes[0]


def test_events_before_lights_off_do_not_count():
    events = Events([Event("apnea", 100, 20), Event("apnea", 2000, 20)])
    found = night_indices(Scoring("", NIGHT, events, lights_off_s=1860))
    assert found.values["ahi"] == pytest.approx(2)


def test_a_few_stray_arousals_are_not_a_scoring_of_arousals():
    apneas = [Event("apnea", 100 + 60 * n, 20) for n in range(30)]
    stray = Event("arousal", 2500, 5, subtype="spontaneous")
    assert "only in part" in indices(*apneas, stray).unknown["arousal_index"]
    ending = [Event("arousal", apnea.end_s, 5, subtype="respiratory") for apnea in apneas[:5]]
    assert indices(*apneas, *ending, stray).values["arousal_index"] == pytest.approx(6)


def test_awakenings_join_the_biomarkers_only_when_asked():
    found = indices(Event("arousal", 200, 6), with_wake=True).values
    assert (found["arousal_index"], found["ari"], found["me_a_dur_s"]) == pytest.approx((1, 2, 93))


def _touching(asleep, spans):
    return sum(any(t // 30 in asleep for t in np.arange(a, a + d - 0.001, 0.05)) for a, d in spans)


@pytest.mark.parametrize("name", ["profusion-1.xml", "profusion-2.xml"])
def test_profusion_against_its_own_text(real_data, name):
    path = real_data / "formats" / "scorings" / name
    root = ElementTree.parse(path).getroot()
    asleep = {n for n, stage in enumerate(root.iter("SleepStage")) if stage.text in "12345"}
    events = [{part.tag: part.text for part in event} for event in root.iter("ScoredEvent")]
    spans = [(float(e["Start"]), float(e["Duration"])) for e in events if "pnea" in e["Name"]]
    arousals = [e for e in events if "Arousal" in e["Name"]]
    falls = [e for e in events if float(e.get("Desaturation", 0)) >= 3]
    found, hours = night_indices(read_scoring(path)), len(asleep) / 120
    assert found.values["ahi"] == pytest.approx(_touching(asleep, spans) / hours)
    assert found.values["arousal_index"] == pytest.approx(len(arousals) / hours)
    assert len(falls) - 3 <= found.counts["odi"] <= len(falls)
    assert found.values["plm_index"] is found.values["spon_ari"] is None


def test_noxturnal_against_its_own_text(real_data):
    path = real_data / "formats" / "scorings" / "noxturnal-2.csv"
    rows = list(csv.reader(path.read_text("utf-16").splitlines()))[2:]
    names = [row[2] for row in rows]
    hours = sum(name in ("N1", "N2", "N3", "REM") for name in names) / 120
    breathing = sum(name.startswith(("A. ", "Hypopn")) for name in names)
    scoring = read_scoring(path)
    found = night_indices(scoring)
    assert found.values["ahi"] == pytest.approx(breathing / hours)
    assert found.values["arousal_index"] == pytest.approx(names.count("Micro-éveil") / hours)
    assert found.values["leg_movement_index"] == pytest.approx(names.count("MJ") / hours)
    # The export marks its one periodic series as a whole.
    [series] = [row for row in rows if row[2] == "PLM"]
    times = [datetime.strptime(text, "%d/%m/%Y %H:%M:%S") for text in series[:2]]
    starts = [datetime.strptime(row[0], "%d/%m/%Y %H:%M:%S") for row in rows if row[2] == "MJ"]
    assert found.counts["plm_index"] == sum(times[0] <= at <= times[1] for at in starts) == 4
    assert found.values["odi_4"] is None


def test_forty_nights_have_an_ahi_and_no_arousal_index(real_data):
    paths = sorted((real_data / "events").glob("*.tsv"))
    assert len(paths) == 40
    for path in paths:
        rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()[1:]]
        hours = sum(float(r[1]) for r in rows if r[2] in ("N1", "N2", "N3", "REM")) / 3600
        spans = [(float(row[0]), float(row[1])) for row in rows if row[2].endswith("pnea")]
        bouts = [(float(r[0]), float(r[1])) for r in rows if r[2] in ("N1", "N2", "N3", "REM")]
        marked = sum(any(a < s + length and s < a + d for s, length in bouts) for a, d in spans)
        found = night_indices(read_scoring(path))
        assert found.values["tst_h"] == pytest.approx(hours, abs=0.01)
        assert found.counts["ahi"] == marked
        needing = {n for n, i in INDICES.items() if set(i.needs) - {"apnea", "hypopnea", "rera"}}
        assert needing <= found.unknown.keys()


def test_events_marked_by_epoch_are_counted_but_not_coupled(real_data):
    found = night_indices(read_scoring(real_data / "formats" / "scorings" / "slp04.st"))
    assert found.values["ahi"] > 60
    for name in ("a_bdi", "me_a_dur_s", "plm_index"):
        assert "by epoch" in found.unknown[name]
