"""Real exports, each against another reader or against the file's own text."""

import csv
import json
import re
from collections import Counter
from datetime import datetime

import pytest

from sleepreview.domain.errors import InputError
from sleepreview.formats.recording import open_recording
from sleepreview.formats.scoring import WRITABLE, parse_codes, read_scoring, scoring_bytes

FIVE = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "R", "-1": "?", "8": "?"}
SIX = FIVE | {"4": "N3", "5": "R"}
WORDS = {"Wake": "W", "Éveil": "W", "REM": "R"} | {s: s for s in ("W", "N1", "N2", "N3", "R", "?")}


@pytest.fixture
def exports(real_data):
    return real_data / "formats" / "scorings"


def found(folder, *patterns):
    paths = [sorted(folder.glob(pattern)) for pattern in patterns]
    assert all(paths)
    return [path for group in paths for path in group]


def stages_of(path, **options):
    return list(read_scoring(path, **options).hypnogram)


def rows_of(path, delimiter=",", encoding="utf-8-sig"):
    return list(csv.DictReader(path.read_text(encoding).splitlines(), delimiter=delimiter))


def test_edf_annotations_against_pyedflib(real_data):
    import pyedflib

    patterns = "scorers/psg-ipa/*.edf", "nights/*Hypnogram.edf", "formats/scorings/*.edf"
    for path in found(real_data, *patterns):
        with pyedflib.EdfReader(str(path)) as file:
            notes = list(zip(*file.readAnnotations(), strict=True))
        expected = {
            round(onset / 30) + index: (WORDS | SIX)[text.split()[-1]]
            for onset, duration, text in notes
            if text.startswith("Sleep stage")
            for index in range(round(duration / 30))
        }
        scoring = read_scoring(path)
        assert list(scoring.hypnogram) == [expected.get(i, "?") for i in range(max(expected) + 1)]
        assert scoring.lights_off_s == next((t for t, _, x in notes if "Lights off" in x), None)


def test_a_hypnogram_is_fitted_to_its_recording(real_data):
    night = open_recording(real_data / "nights" / "SC4001E0-PSG.edf")
    path = real_data / "nights" / "SC4001EC-Hypnogram.edf"
    scoring = read_scoring(path, recording=night)
    assert (list(scoring.hypnogram), scoring.warnings) == (stages_of(path)[:2650], ())


def test_dreem(real_data):
    for path in found(real_data, "scorers/dod/*/*.json", "formats/scorings/dreem.json"):
        assert stages_of(path) == [FIVE[str(code)] for code in json.loads(path.read_text("utf-8"))]


def test_tables_of_epochs(real_data):
    for path in found(real_data, "nights/*.csv", "beats/*/scoring.csv", "watch/*/scoring.csv"):
        assert stages_of(path) == [row["stage"] for row in rows_of(path)]


def test_bids_stages_and_events(real_data):
    for path in found(real_data, "events/*.tsv", "formats/scorings/sub-tr*.tsv"):
        scoring = read_scoring(path)
        stages, events = ["?"] * len(scoring.hypnogram), []
        for row in rows_of(path, "\t"):
            onset, duration, label = float(row["onset"]), float(row["duration"]), row["trial_type"]
            if label in WORDS:
                for index in range(round(onset / 30), round((onset + duration) / 30)):
                    stages[index] = WORDS[label]
            else:
                kind = re.search("rera|hypopnea|apnea|$", label)[0] or "arousal"
                events.append((round(onset, 6), kind, round(duration, 6)))
        assert list(scoring.hypnogram) == stages, path.name
        assert [(e.onset_s, e.kind, e.duration_s) for e in scoring.events] == sorted(events)


def test_bids_with_a_human_and_a_machine_column(exports):
    (path,) = found(exports, "sub-1_*.tsv")
    assert stages_of(path) == [FIVE[row["stage_hum"]] for row in rows_of(path, "\t")]


def test_profusion(exports):
    kinds = {"Arousal ()": "arousal", "Hypopnea": "hypopnea", "Obstructive Apnea": "apnea"}
    kinds["SpO2 desaturation"] = "desaturation"
    for path in found(exports, "profusion-*.xml"):
        text, scoring = path.read_text("utf-8"), read_scoring(path)
        assert list(scoring.hypnogram) == [SIX[c] for c in re.findall(r"<SleepStage>(\d)", text)]
        events = re.findall(r"<Name>([^<]*)</Name><Start>([^<]*)</Start><Duration>([^<]*)", text)
        assert Counter((e.kind, e.onset_s, e.duration_s) for e in scoring.events) == Counter(
            (kinds.get(name, name), float(onset), float(length)) for name, onset, length in events
        )
        drops = [e.properties["drop_pct"] for e in scoring.events.of_kind("desaturation")]
        assert sorted(drops) == sorted(map(float, re.findall(r"<Desaturation>([^<]*)", text)))


def test_noxturnal(exports):
    kinds = {"Micro-éveil": "arousal", "Hypopnée": "hypopnea", "Désat": "desaturation"}
    kinds |= {"A. Obstructive": "apnea", "A. Mixte": "apnea", "MJ": "leg_movement"}
    kinds |= {"Artefact": "artefact"}
    for path in found(exports, "noxturnal-*.csv"):
        rows = [
            (datetime.strptime(row["Heure de début"], "%d/%m/%Y %H:%M:%S"), row["Événement"])
            for row in rows_of(path, encoding="utf-16")[1:]
        ]
        start = next(time for time, label in rows if label in WORDS)
        timed = [((time - start).total_seconds(), label) for time, label in rows]
        stages = {onset / 30: WORDS[label] for onset, label in timed if label in WORDS}
        scoring = read_scoring(path)
        assert scoring.start == start
        assert {i: s for i, s in enumerate(scoring.hypnogram) if s != "?"} == stages
        assert Counter((e.onset_s, e.kind) for e in scoring.events) == Counter(
            (onset, kinds.get(label, label)) for onset, label in timed if label not in WORDS
        )


def test_remlogic(exports):
    for path in found(exports, "remlogic-*.txt"):
        rows = re.findall(r"\t(\d\d:\d\d:\d\d)\t(\w+)\t30", path.read_text("utf-8"))
        scoring = read_scoring(path)
        assert list(scoring.hypnogram) == [stage for _, stage in rows]
        assert f"{scoring.start:%H:%M:%S}" == rows[0][0]


def test_scoringhero(exports):
    epochs, _ = json.loads((exports / "scoringhero.json").read_text("utf-8"))
    assert stages_of(exports / "scoringhero.json") == [WORDS[epoch["stage"]] for epoch in epochs]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_wfdb_against_its_own_library(exports):
    import wfdb

    notes = [note.strip("\0").split() for note in wfdb.rdann(str(exports / "slp04"), "st").aux_note]
    scoring = read_scoring(exports / "slp04.st")
    assert list(scoring.hypnogram) == [(WORDS | SIX)[note[0]] for note in notes]
    apneas = [i * 30 for i, note in enumerate(notes) for code in note if code in ("OA", "X")]
    assert scoring.events.of_kind("apnea").onset_s.tolist() == apneas


def test_lists(exports):
    def lines(name):
        return (exports / name).read_text("utf-8").splitlines()

    assert stages_of(exports / "yasa-names.txt") == lines("yasa-names.txt")
    assert stages_of(exports / "yasa-digits.txt") == [FIVE[c] for c in lines("yasa-digits.txt")[2:]]
    seconds = lines("per-second.hyp")[4:]
    counts = [Counter(seconds[at : at + 30]) for at in range(0, len(seconds), 30)]
    for stage, count in zip(stages_of(exports / "per-second.hyp"), counts, strict=True):
        assert stage in [SIX[code] for code in count if count[code] == max(count.values())]


def test_dublin_digits_need_their_codes(exports):
    path, text = exports / "dublin-digits.txt", "0=W,1=R,2=N1,3=N2,4=N3,5=N3"
    with pytest.raises(InputError, match=text):
        read_scoring(path)
    codes = parse_codes(text)
    assert stages_of(path, codes=codes) == [codes[code] for code in path.read_text("utf-8").split()]


def test_dreams(real_data):
    codes = {"5": "W", "4": "R", "3": "N1", "2": "N2", "1": "N3", "0": "N3"}
    for path in found(real_data, "spindles/Hypnogram*"):
        values = [codes[code] for code in path.read_text("utf-8").split()[1:]]
        for index, stage in enumerate(stages := stages_of(path)):
            assert values[index * 6 : index * 6 + 6].count(stage) >= 3
        assert len(stages) == 60
    for path in found(real_data, "spindles/Visual*"):
        events = read_scoring(path).events.of_kind("spindle")
        times = [time_s for e in events for time_s in (e.onset_s, e.duration_s)]
        assert sorted(times) == sorted(map(float, path.read_text("utf-8").split()[1:]))


def test_real_nights_as_bare_digits_are_read_and_as_dublin_digits_refused(real_data, read):
    for path in found(real_data, "scorers/dod/*/scorer_2.json")[::3]:
        codes = "\n".join(map(str, json.loads(path.read_text("utf-8"))))
        assert list(read(codes).hypnogram) == stages_of(path)
        with pytest.raises(InputError, match="plausible"):
            read(codes.translate(str.maketrans("1234", "2341")).replace("-2", "-1"))


@pytest.mark.parametrize("to", WRITABLE)
def test_a_real_night_reads_back(exports, read, to):
    def facts(events):
        return [(e.kind, e.subtype, e.onset_s, e.duration_s) for e in events]

    scoring = read_scoring(exports / "noxturnal-2.csv")
    back = read(scoring_bytes(scoring, to))
    assert back.hypnogram == scoring.hypnogram
    assert facts(back.events) == ([] if to in ("csv", "text") else facts(scoring.events))
