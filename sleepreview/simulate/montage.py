"""The simulated channels: their labels, rates and places."""

from sleepreview.domain.role import Role

HEAD_RATE_HZ = 128
CHIN_RATE_HZ = ECG_RATE_HZ = 200
LEG_RATE_HZ = 128
BREATHING_RATE_HZ = 25
WRIST_RATE_HZ = 25

HEAD = {
    "E1-M2": Role.EOG_LEFT,
    "E2-M2": Role.EOG_RIGHT,
    "F3-M2": Role.EEG_FRONTAL,
    "F4-M1": Role.EEG_FRONTAL,
    "C3-M2": Role.EEG_CENTRAL,
    "C4-M1": Role.EEG_CENTRAL,
    "O1-M2": Role.EEG_OCCIPITAL,
    "O2-M1": Role.EEG_OCCIPITAL,
}
"""The rows of the array that the brain, the eyes and the artefacts all add to."""

EYE, FRONTAL, CENTRAL, OCCIPITAL = "E1-M2", "F4-M1", "C4-M1", "O2-M1"
CHIN = "Chin"
ECG = "ECG"
LEGS = ("Leg L", "Leg R")
AIRFLOW, NASAL_PRESSURE, CHEST, ABDOMEN = "Airflow", "Nasal Pressure", "Chest", "Abdomen"
SPO2 = "SpO2"
WRIST = ("Wrist Accel X", "Wrist Accel Y", "Wrist Accel Z")

# Wider than any signal, so that none looks clipped. Sixteen bits over 85% hold whole percents.
RANGES = {"uV": (-2000.0, 2000.0), "g": (-4.0, 4.0), "a.u.": (-8.0, 8.0), "%": (15.0, 100.0)}
