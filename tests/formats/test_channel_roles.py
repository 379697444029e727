import pytest
from numpy.testing import assert_allclose

from sleepreview.domain.errors import InputError
from sleepreview.domain.role import Role
from sleepreview.formats.channel_names import FILE_NAME, channel_names
from sleepreview.formats.channel_roles import recognise_roles
from sleepreview.formats.recording import open_recording
from sleepreview.paths import config_dir
from tests.formats.edf_bytes import Signal, noise, write_edf

LABELS = {
    "eeg_central": "EEG C4-A1|C4:M1|c4m1|C3_M2|C3A2|EEG (C4-A1)|EEG C3-CLE|CZ-A1|C4_AVG|M1-C4|"
    "PSG_C4|CH1 C4-M1|EEG_C3-A2|C4-M1 EEG|C3-A1A2",
    "eeg_frontal": "F4-M1|EEG Fpz-Cz|Fp2-F4|Fz|FP1-A2",
    "eeg_occipital": "O2-M1|EEG Pz-Oz|EEG CZ-O1|O1A2|P4-O2",
    "eeg": "EEG|EEG 001|T3|Pz",
    "eog_left": "LOC|EOG(L)|E1-M2|EOG LOC-M2|Lefteye|EOG Left Horiz|EOGl:A2|L-EOG|EOG1|EOG sin",
    "eog_right": "ROC|EOG(R)|E2:M1|EEG ROC-M1|RightEye|EOG (right)|REOG|EOG Rt|EOG dx",
    "eog": "EOG horizontal|ROC-LOC|EOG Upper Vertic|HEOG",
    "reference": "M1|A2|EEG A2-CLE",
    "chin": "Chin1-Chin2|EMG|EMG submental|EMG1-EMG2|L Chin|cchin_l|EEG Chin1-Chin2|1-F|Kinn|EMG/L",
    "leg": "Leg/L|EMG LAT|RAT1-RAT2|EMG Ant Tibial L|DX1-DX2|PLMl|lleg_r|Jambe droite|EMG Limb",
    "ecg": "ECG|EKG II|ECG1-ECG2|ECG L",
    "airflow": "AIRFLOW|NEW AIR|Resp oro-nasal|Therm|Flow Patient|oralflow|Flow Th|CPAP Flow",
    "nasal_pressure": "Nasal Pressure|NASAL P|Resp PTAF|Cannula Flow|Pres|nas_pres|Druck Flow",
    "chest": "THOR RES|Chest|Effort THO|ribcage|RIP Thora|TORACE",
    "abdomen": "ABDO RES|ABD|Effort ABD|Resp Belt Abdo|ADDOME",
    "spo2": "SaO2|SpO2|SpO₂|O2 Sat|SO2",
    "pulse": "H.R.|Pulse|PulseRate|HRate|PR",
    "pleth": "Pleth|PlethWV|Pulse Waveform|PPG",
    "snore": "Snore|SOUND|Druck Snore|MIC",
    "position": "POSITION|BodyPos|Lage",
    "other": "C3 Impédance|C3-M2 (Imp)|EEG1_Off|OX stat|Voltage (battery|SpO2-Quality|Resp Rate|"
    "A1-A2|EMG Aux1|Arm_EMG|Dia EMG|POL $A1|Event marker|Heart Rate Varia|EtCO2|X1",
}
MONTAGES = {
    "SHHS": "EEG=eeg_central|EEG(sec)=eeg_central",
    "SHHS 2": "EEG=eeg_central|EEG 2=eeg_central|EOG(L)=eog_left|THOR RES=chest",
    "MESA": "EEG1=eeg_frontal|EEG2=eeg_occipital|EEG3=eeg_central|EOG-L=eog_left|Thor=chest|"
    "EKG=ecg",
    "ISRUC": "X1=chin|X2=ecg|X3=leg|X4=leg|X5=other|X6=other|X7=other|X8=other|DC3=other|DC8=other",
    "CAP": "Fp2-F4=eeg|F4-C4=eeg_frontal|C4-P4=eeg|P4-O2=eeg_occipital|C4-A1=eeg_central",
    "DOD": "F3_F4=eeg|F3_M2=eeg_frontal|FP1_M2=eeg|F3_O1=eeg_occipital|C3_M2=eeg_central",
    "a named chin": "EMG3=other|Chin=chin",
    "a breathing machine": "Pressure=other|PTAF=nasal_pressure",
    "a dense cap": "E1=eeg|E2=eeg|E3=other|E4=other|E32=other",
}


def roles_of(*labels):
    blank = [""] * len(labels)
    return recognise_roles(labels, blank, blank, channel_names())


def opened(folder, *labels, **options):
    signals = [Signal(label, noise(4, 100, seed)) for seed, label in enumerate(labels)]
    return open_recording(write_edf(folder, signals), **options)


@pytest.mark.parametrize("role", LABELS)
def test_labels_that_stand_alone(role):
    labels = LABELS[role].split("|")
    assert {label: roles_of(label)[0] for label in labels} == dict.fromkeys(labels, role)


@pytest.mark.parametrize("name", MONTAGES)
def test_labels_that_depend_on_their_neighbours(name):
    expected = dict(pair.split("=") for pair in MONTAGES[name].split("|"))
    assert dict(zip(expected, roles_of(*expected), strict=True)) == expected


def test_the_sensor_and_the_unit_count():
    labels, units = ["EMG", "Flow", "C3", "In 7"], ["uV", "", "kOhm", ""]
    sensors = ["Tibialis electrodes", "Nasal pressure", "", "Thermistor"]
    roles = recognise_roles(labels, units, sensors, channel_names())
    assert roles == ["leg", "nasal_pressure", "other", "airflow"]


def test_bare_electrodes_are_derived_against_the_opposite_mastoid(tmp_path):
    recording = opened(tmp_path, "C3", "C4", "E1", "E2", "M1", "M2", "L Chin", "R Chin")
    assert {c.label: c.role for c in recording.derivations} == {
        "C4-M1": "eeg_central",
        "C3-M2": "eeg_central",
        "E1-M2": "eog_left",
        "E2-M2": "eog_right",
        "L Chin-R Chin": "chin",
    }
    assert [c.label for c in recording.with_role(Role.EEG_CENTRAL)] == ["C4-M1", "C3-M2"]
    difference = recording.channel("C4").read() - recording.channel("M1").read()
    assert_allclose(recording.channel("C4-M1").read(), difference)


def test_a_derivation_that_the_file_has_is_not_made_again(tmp_path):
    recording = opened(tmp_path, "C4", "M1", "EEG C4-M1")
    assert recording.derivations == ()
    assert recording.channel("EEG C4-M1").derived_from == ("C4", "M1")


def test_roles_can_be_corrected(tmp_path):
    recording = opened(tmp_path, "X1", "C4", "M1", roles={"x1": "chin", "C4-M1": Role.EEG_FRONTAL})
    assert [recording.channel(label).role for label in ("X1", "C4-M1")] == ["chin", "eeg_frontal"]
    assert opened(tmp_path, "C4", "M1", roles={"M1": "other"}).derivations == ()
    with pytest.raises(InputError, match=r"has no channel 'X2'\. Its channels are X1"):
        opened(tmp_path, "X1", roles={"X2": "chin"})


def write_own_names(text, encoding="utf-8"):
    config_dir().mkdir(parents=True)
    (config_dir() / FILE_NAME).write_text(text, encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_labs_own_names_come_first(encoding):
    write_own_names('version = 1\n[[rule]]\nrole = "leg"\nlabels = ["EMG", "Côté"]\n', encoding)
    assert roles_of("EMG", "cote", "C4") == ["leg", "leg", "eeg_central"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2", "newer version"),
        ("[[rule]]", "version = 1"),
        ("version = 1\n[[rules]]", "has 'rules'"),
        ("version = 1\n[[rule]]\nrole = 'toe'", "unknown role 'toe'"),
        ("version = 1\n[[rule]]\nrole = 'leg'\nlabels = 'X'", "not a list"),
        ("version = 1\nrole leg", "line 2"),
    ],
)
def test_a_mistake_in_a_labs_names_is_named(text, cause):
    write_own_names(text)
    with pytest.raises(InputError, match=cause):
        channel_names()
