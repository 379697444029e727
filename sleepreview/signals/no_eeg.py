"""Why a recording has no EEG to stage, and what would help."""

from sleepreview.domain.errors import Unavailable
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import EEG_ROLES
from sleepreview.domain.stage import EPOCH_S
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ


def no_eeg(recording: Recording, indices: range) -> Unavailable:
    """The error for a recording whose epochs at `indices` all lack a usable EEG."""
    eegs = recording.with_role(*EEG_ROLES)
    labels = ", ".join(channel.label for channel in eegs)
    if not eegs:
        cause = "there is none. If a channel is an EEG, give it that role (--role LABEL=eeg)"
    elif recording.duration_s < EPOCH_S / 2:
        cause = f"this lasts {recording.duration_s:g} s, under half an epoch. Give a longer one"
    elif all(channel.rate_hz < LOWEST_WAVEFORM_RATE_HZ for channel in eegs):
        cause = (
            f"its EEG ({labels}) is stored at under {LOWEST_WAVEFORM_RATE_HZ:g} Hz. "
            "Export the recording at a higher rate"
        )
    else:
        where = "every epoch" + " of that stretch" * (len(indices) < recording.epoch_count)
        cause = (
            f"its EEG ({labels}) is missing, flat, clipped or swamped by mains in {where}. "
            "If its unit is wrong, give --scale; "
            "if another channel is an EEG, give --role LABEL=eeg"
        )
    return Unavailable(f"{recording.path}: staging needs an EEG with a signal in it, and {cause}.")
