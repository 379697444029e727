"""Every index: its name, how to show it and what it needs. `docs/indices.md` defines them."""

from typing import NamedTuple

from sleepreview.domain.events import Kind
from sleepreview.measures.sleep_statistics import Statistic

PER_HOUR = "/h"


class Index(NamedTuple):
    """`short` is the usual abbreviation, and `needs` the kinds that must have been scored."""

    short: str
    title: str
    needs: tuple[Kind, ...]
    unit: str = PER_HOUR

    def text(self, value: float | None) -> str:
        return Statistic(self.title, self.unit).text(value)


_APNEA, _BREATHING = (Kind.APNEA,), (Kind.APNEA, Kind.HYPOPNEA)
_AROUSAL, _OXYGEN, _LEGS = (Kind.AROUSAL,), (Kind.DESATURATION,), (Kind.LEG_MOVEMENT,)
_WITH_AROUSAL, _WITH_OXYGEN = _BREATHING + _AROUSAL, _BREATHING + _OXYGEN
_WITH_BOTH, _CAUSES = _WITH_AROUSAL + _OXYGEN, _WITH_AROUSAL + _LEGS

CLINICAL = {
    "ahi": Index("AHI", "Apneas and hypopneas", _BREATHING),
    "apnea_index": Index("AI", "Apneas", _APNEA),
    "obstructive_apnea_index": Index("OAI", "Obstructive apneas", _APNEA),
    "central_apnea_index": Index("CAI", "Central apneas", _APNEA),
    "mixed_apnea_index": Index("MAI", "Mixed apneas", _APNEA),
    "hypopnea_index": Index("HI", "Hypopneas", (Kind.HYPOPNEA,)),
    "rera_index": Index("RERAI", "RERAs", (Kind.RERA,)),
    "rdi": Index("RDI", "Apneas, hypopneas and RERAs", (*_BREATHING, Kind.RERA)),
    "odi": Index("ODI", "Desaturations of 3% or more", _OXYGEN),
    "odi_4": Index("ODI 4%", "Desaturations of 4% or more", _OXYGEN),
    "arousal_index": Index("Arousal index", "Arousals", _AROUSAL),
    "respiratory_arousal_index": Index("Resp. arousals", "Respiratory arousals", _WITH_AROUSAL),
    "leg_movement_index": Index("LMI", "Leg movements", _LEGS),
    "plm_index": Index("PLM index", "Periodic leg movements", _LEGS),
}

BIOMARKERS = {
    "bdi": Index("BDI", "Breathing disturbances", _BREATHING),
    "a_bdi": Index("A-BDI", "Disturbances with arousal", _WITH_AROUSAL),
    "na_bdi": Index("NA-BDI", "Disturbances without arousal", _WITH_AROUSAL),
    "h_bdi": Index("H-BDI", "Disturbances with hypoxia", _WITH_OXYGEN),
    "nh_bdi": Index("NH-BDI", "Disturbances without hypoxia", _WITH_OXYGEN),
    "a_h_bdi": Index("A-H-BDI", "Disturbances with arousal and hypoxia", _WITH_BOTH),
    "a_nh_bdi": Index("A-NH-BDI", "Disturbances with arousal only", _WITH_BOTH),
    "na_h_bdi": Index("NA-H-BDI", "Disturbances with hypoxia only", _WITH_BOTH),
    "na_nh_bdi": Index("NA-NH-BDI", "Disturbances with neither", _WITH_BOTH),
    "plmi": Index("PLMI", "PLMs not secondary to breathing", _LEGS),
    "a_plmi": Index("A-PLMI", "PLMs with arousal", _LEGS + _AROUSAL),
    "na_plmi": Index("NA-PLMI", "PLMs without arousal", _LEGS + _AROUSAL),
    "ari": Index("ArI", "Arousals of any cause", _AROUSAL),
    "spon_ari": Index("Spon-ArI", "Spontaneous arousals", _CAUSES),
    "me_a_dur_s": Index("Me-A-Dur", "Median arousal", _AROUSAL, "s"),
    "me_bd_a_dur_s": Index("Me-BD-A-Dur", "Median arousal after a disturbance", _WITH_AROUSAL, "s"),
    "me_plm_a_dur_s": Index("Me-PLM-A-Dur", "Median arousal with a PLM", _LEGS + _AROUSAL, "s"),
    "me_spon_a_dur_s": Index("Me-Spon-A-Dur", "Median spontaneous arousal", _CAUSES, "s"),
    "tst_h": Index("TST", "Total sleep time", (), "h"),
    "waso_h": Index("WASO", "Wake after sleep onset", (), "h"),
}
"""Table 2 of Brink-Kjaer et al. (2020), in its order."""

INDICES = CLINICAL | BIOMARKERS
