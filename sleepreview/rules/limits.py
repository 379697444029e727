"""The limits that the rules compare with. Their values are in the profile."""

from typing import Any

from pydantic import Field

from sleepreview.formats.toml_settings import Settings


def _share(description: str) -> Any:
    return Field(ge=0.01, le=0.99, description=description)


class Limits(Settings):
    alpha_share: float = _share("W: alpha rhythm in more than this share of the epoch")
    active_eyes_share: float = _share("W: blinks or eye movements in more than this share")
    waking_share: float = _share("W: waking EEG of any kind in more than this share")
    still_waking_share: float = _share("W goes on while waking EEG fills more than this share")
    movement_share: float = _share("A major body movement hides more than this share")
    slow_wave_share: float = _share("N3: slow waves in at least this share of the epoch")
    continued_slow_wave_share: float = _share("N3 goes on while slow waves fill this share")
    lamf_share: float = _share("N1 and R: low-voltage EEG in at least this share")
    n2_background_share: float = _share("N2 by its background: low-voltage EEG below this share")
    low_chin_tone_share: float = _share("R: low chin tone in more than this share")
    nearby_lamf_share: float = _share(
        "R without EOG or chin: low-amplitude EEG in this share nearby"
    )
    nearby_waking_share: float = _share("R without EOG or chin: waking EEG below this share nearby")
    nearby_n2_waves_per_min: float = Field(
        ge=0, le=10, description="R by its surroundings: at most so many spindles a minute"
    )
    nearby_rems_per_min: float = Field(
        ge=0, le=20, description="R by its surroundings: at least so many eye movements a minute"
    )
