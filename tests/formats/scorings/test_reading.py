"""Every format is recognised from its content, however it was saved."""

import io
import struct
from datetime import datetime, time

import edfio
import openpyxl
import pytest

from sleepreview.domain.errors import InputError
from sleepreview.formats.scoring import read_scoring
from sleepreview.formats.scorings.event_names import read_name
from sleepreview.paths import config_dir
from tests.formats.scorings.samples import CLOCKS, NIGHT, SAMPLES, WITH_APNEA, rows

SAVINGS = {
    "utf-8": str.encode,
    "bom and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows code page": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode("mac_roman"),
    "blank lines around": lambda text: f"\n{text}\n\n".encode(),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_gives_the_same_night_however_it_is_saved(read, name):
    apneas = [("apnea", "obstructive", 100, 12)] if name in WITH_APNEA else []
    for saving, encode in SAVINGS.items():
        scoring = read(encode(SAMPLES[name]))
        assert " ".join(scoring.hypnogram) == NIGHT, saving
        assert [(e.kind, e.subtype, e.onset_s, e.duration_s) for e in scoring.events] == apneas


def test_titles_semicolons_decimal_commas_and_day_first_dates(read):
    titles = "Schlaflabor Nord;;\nPatient: 12;;\n;;\nZeit;Dauer;Stadium\n"
    scoring = read(titles + rows("{clock};30,0;{stage}", days=("01.02.2024 ", "02.02.2024 ")))
    assert " ".join(scoring.hypnogram) == NIGHT
    assert (scoring.start, scoring.warnings) == (datetime(2024, 2, 1, 23, 58), ())


def test_midnight_shows_that_the_month_comes_first(read):
    scoring = read("time,stage\n" + rows("{clock},{stage}", days=("02/01/2024 ", "02/02/2024 ")))
    assert scoring.start == datetime(2024, 2, 1, 23, 58)


def test_dates_as_the_day_numbers_of_a_spreadsheet(read):
    scoring = read("date,time,stage\n" + rows("{day},{dotted},{stage}", days=("45365", "45366")))
    assert scoring.start == datetime(2024, 3, 14, 23, 58)


def test_a_spreadsheet_with_a_cover_sheet_and_times_of_day(read):
    book = openpyxl.Workbook()
    book.active.append(["Exported for the clinic"])
    sheet = book.create_sheet("Stages")
    for row in (["Night 1"], [], ["Epoch", "Time", "Stage"]):
        sheet.append(row)
    for index, stage in enumerate(NIGHT.split()):
        sheet.append([index + 1, time.fromisoformat(CLOCKS[index]), stage])
    book.save(file := io.BytesIO())
    scoring = read(file.getvalue())
    assert (" ".join(scoring.hypnogram), scoring.start.time()) == (NIGHT, time(23, 58))


def test_edf_annotations_with_movement_time_lights_and_a_comment(read):
    notes = [(0, 60, "Sleep stage W"), (60, 30, "Movement time"), (90, 60, "Sleep stage 4")]
    notes += [(150, 30, "Sleep stage ?"), (5, None, "Lights off@@EEG"), (70, None, "Nurse in")]
    scoring = read(edfio.Edf([], annotations=[edfio.EdfAnnotation(*n) for n in notes]).to_bytes())
    assert " ".join(scoring.hypnogram) == "W W ? N3 N3 ?"
    assert (scoring.lights_off_s, [event.kind for event in scoring.events]) == (5, ["Nurse in"])


def test_wfdb_annotations_take_their_rate_from_the_header(saved):
    def note(step, text):
        skip = struct.pack("<HHH", 59 << 10, 0, step) if step > 1 else b""
        words = struct.pack("<HH", 22 << 10 | (step == 1), 63 << 10 | len(text))
        return skip + words + text + b"\0" * (len(text) % 2)

    saved("night 1 250 30000 23:07:00 19/1/1989\n", "night.hea")
    content = note(1, b"W") + note(7499, b"4 OA") + note(7500, b"MT") + note(7500, b"R") + b"\0\0"
    scoring = read_scoring(saved(content, "night.st"))
    assert " ".join(scoring.hypnogram) == "W N3 ? R"
    assert [(event.kind, event.onset_s) for event in scoring.events] == [("apnea", 30)]
    assert scoring.start == datetime(1989, 1, 19, 23, 7)


def test_a_bids_sidecar_gives_the_codes(saved):
    saved('{"stage": {"Levels": {"1": "Wake", "2": "REM", "3": "N1"}}}', "a_events.json")
    table = saved("onset\tduration\tstage\n0\t30\t1\n30\t30\t3\n60\t30\t2\n", "a_events.tsv")
    assert " ".join(read_scoring(table).hypnogram) == "W N1 R"


def test_dreams_lists_fix_their_codes_and_their_step(stages):
    assert stages("[Hypnogram]\n" + "".join(f"{c}\n" * 6 for c in "532104")) == "W N1 N2 N3 N3 R"
    assert stages("[Hypnogram]\n0\n1\n2\n") == "W N1 N2"


def test_a_lab_can_add_its_own_words(stages):
    config_dir().mkdir(parents=True, exist_ok=True)
    (config_dir() / "scoring-words.toml").write_text('version = 1\n[stages]\nW = ["valve"]\n')
    assert stages("Valve\nN1\n") == "W N1"


@pytest.mark.parametrize(
    ("text", "kind", "subtype"),
    [
        ("Arousal (ASDA)", "arousal", ""),
        ("Arousal (ARO RES)", "arousal", "respiratory"),
        ("Arousal (ARO SPONT)", "arousal", "spontaneous"),
        ("EEG arousal", "arousal", ""),
        ("AROUSAL-RESP", "arousal", "respiratory"),
        ("AROUSAL-RERA", "rera", ""),
        ("LM Arousal", "arousal", "leg_movement"),
        ("Micro-éveil", "arousal", ""),
        ("Micro-éveil respiratoire", "arousal", "respiratory"),
        ("arousal_plm", "arousal", "leg_movement"),
        ("arousal_spontaneous", "arousal", "spontaneous"),
        ("Zentrale Apnoe", "apnea", "central"),
        ("Apnée mixte", "apnea", "mixed"),
        ("APNEA-MIXED", "apnea", "mixed"),
        ("H. Obstructive", "hypopnea", "obstructive"),
        ("Obstructive Hypopnea", "hypopnea", "obstructive"),
        ("Hypopnée", "hypopnea", ""),
        ("Désat", "desaturation", ""),
        ("Relative Desaturation", "desaturation", ""),
        ("Limb Movement (Left)", "leg_movement", "left"),
        ("PLM (Right)", "leg_movement", "periodic"),
        ("PLM-LM", "leg_movement", "periodic"),
        ("SpO2 artifact", "SpO2 artifact", ""),
        ("No apnea seen", "No apnea seen", ""),
        ("Gauche", "Gauche", ""),
    ],
)
def test_event_names(text, kind, subtype):
    assert read_name(text)[:2] == (kind, subtype)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        ("\n \n", "blank lines"),
        ("<!DOCTYPE html><html><body>Sign in</body></html>", "web page"),
        (b"%PDF-1.7", "is a PDF"),
        (bytes(range(256)), "not a text file"),
        ("epoch,stage\n", "no rows"),
        ("epoch,stage\n1,\n2,\n", "no sleep stages"),
        ("id,sex,age,healthy\n1,f,62,1\n2,f,54,0\n3,m,40,1\n", "not a scoring"),
        ("time_s,bpm\n0,61\n5,62\n10,60\n", "not a scoring"),
        ("[0, 1, 2", "cut short"),
        (SAMPLES["profusion"][:-30], "cut short"),
        ('stage,note\nW,"open\nN1,\n', "line 2"),
        ("onset,duration,stage\n0,60,W\n30,30,N2\n", "same time"),
        ("onset,duration,stage\n0,1e12,W\n", "7 days"),
        ("epoch,stage\n1,W\n999999999,W\n", "7 days"),
        ("time_base 1e9\nepoch_list\n0\n0\n", "7 days"),
        ("[" * 100_000, "damaged"),
        ('<!DOCTYPE a [<!ENTITY x "0">]><CMPStudyConfig>&x;</CMPStudyConfig>', "entities"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_other_files_are_refused_with_their_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_file_over_the_limit_is_refused_unread(saved):
    path = saved("W\n" * 200)
    with path.open("r+b") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="larger than 200 MB"):
        read_scoring(path)
