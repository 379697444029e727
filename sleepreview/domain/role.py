"""What a channel measures."""

from enum import StrEnum

from sleepreview.domain.errors import InputError


class Role(StrEnum):
    """In the order in which scorers stack their channels."""

    EOG_LEFT = "eog_left"
    EOG_RIGHT = "eog_right"
    EOG = "eog"
    EEG_FRONTAL = "eeg_frontal"
    EEG_CENTRAL = "eeg_central"
    EEG_OCCIPITAL = "eeg_occipital"
    EEG = "eeg"
    REFERENCE = "reference"
    CHIN = "chin"
    ECG = "ecg"
    LEG = "leg"
    SNORE = "snore"
    AIRFLOW = "airflow"
    NASAL_PRESSURE = "nasal_pressure"
    CHEST = "chest"
    ABDOMEN = "abdomen"
    SPO2 = "spo2"
    PULSE = "pulse"
    PLETH = "pleth"
    POSITION = "position"
    ACTIVITY = "activity"
    ACCELEROMETER = "accelerometer"
    TEMPERATURE = "temperature"
    SKIN_CONDUCTANCE = "skin_conductance"
    OTHER = "other"

    @classmethod
    def parse(cls, text: str) -> "Role":
        """The role that a person typed, in any case and under its common names."""
        name = text.strip().lower().replace("-", "_").replace(" ", "_")
        try:
            return _ALIASES.get(name) or cls(name)
        except ValueError:
            raise InputError(text, "not a channel role", f"Use one of {', '.join(cls)}.") from None


EEG_ROLES = (Role.EEG_FRONTAL, Role.EEG_CENTRAL, Role.EEG_OCCIPITAL, Role.EEG)
EOG_ROLES = (Role.EOG_LEFT, Role.EOG_RIGHT, Role.EOG)
ELECTRICAL_ROLES = (*EEG_ROLES, *EOG_ROLES, Role.REFERENCE, Role.CHIN, Role.ECG, Role.LEG)

_ALIASES = {
    "frontal": Role.EEG_FRONTAL,
    "central": Role.EEG_CENTRAL,
    "occipital": Role.EEG_OCCIPITAL,
    "emg": Role.CHIN,
    "chin_emg": Role.CHIN,
    "emg_chin": Role.CHIN,
    "leg_emg": Role.LEG,
    "ekg": Role.ECG,
    "flow": Role.AIRFLOW,
    "thorax": Role.CHEST,
    "heart_rate": Role.PULSE,
    "none": Role.OTHER,
    "ignore": Role.OTHER,
}
