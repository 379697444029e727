"""Oxygen saturation for the report, without the oximeter's dropouts."""

import numpy as np

from sleepreview.detectors.breathing.oxygen import cleaned_saturation
from sleepreview.detectors.breathing.reading import Stretch, read_steps
from sleepreview.detectors.breathing.settings import load_breathing_settings
from sleepreview.domain.arrays import Floats
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import Role
from sleepreview.domain.scoring import Scoring
from sleepreview.domain.stage import EPOCH_S, Stage
from sleepreview.measures.sleep_statistics import in_bed

_LOW_PCT = 90


def night_saturation(recording: Recording, progress: Progress) -> Floats:
    """Percent each second, of the channel that has most. NaN where there is no reading."""
    stretch = Stretch(0, round(recording.epoch_count * EPOCH_S), progress)
    readings = (
        cleaned_saturation(read_steps(channel, stretch, 1), load_breathing_settings().oxygen)
        for channel in recording.with_role(Role.SPO2)
    )
    nothing = np.full(stretch.seconds, np.nan)
    return max(readings, key=lambda values: np.isfinite(values).sum(), default=nothing)


def oxygen_text(saturation: Floats, scoring: Scoring) -> str:
    """Empty if there is no reading in sleep."""
    lights = {"lights_off_s": scoring.lights_off_s, "lights_on_s": scoring.lights_on_s}
    bed, asleep = in_bed(scoring.hypnogram, **lights), scoring.hypnogram.mask(Stage.SLEEP)
    by_epoch = saturation.reshape(len(asleep), -1)[bed.start : bed.stop]
    in_sleep = by_epoch[asleep[bed.start : bed.stop]]
    known = in_sleep[np.isfinite(in_sleep)]
    if not known.size:
        return ""
    low = known < _LOW_PCT
    return (
        f"SpO₂ in sleep: mean {known.mean():.1f}%, lowest {known.min():.0f}%, under {_LOW_PCT}% "
        f"for {low.sum() / 60:.1f} min ({low.mean():.1%}). The oximeter gave a reading in "
        f"{known.size / in_sleep.size:.0%} of sleep."
    )
