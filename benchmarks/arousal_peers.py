"""The detectors that the deep one is compared with. As a program, runs a U-Net on a recording."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from sleepreview.detectors import arousals
from sleepreview.detectors.marks import STEPS_PER_EPOCH
from sleepreview.detectors.signals import read_signals
from sleepreview.domain.arrays import Floats
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.role import EOG_ROLES, Role
from sleepreview.formats.recording import open_recording
from sleepreview.rules.profile import load_profile

THREADS = int(os.environ.get("OMP_NUM_THREADS", 2))
UNETS = {"unet_v1": 0.35, "unet_v2": 0.30}
"""psgscoring's weights, each with its own threshold."""


def rule_strength(recording: Recording) -> Floats:
    settings = load_profile().detectors.arousals
    with ThreadPoolExecutor(1) as pool:
        signals, _ = read_signals(recording, range(recording.epoch_count), pool, Progress())
    if signals.eeg is None:
        # The rules found the EEG unusable, and so find no arousal in it.
        return np.zeros(recording.epoch_count * STEPS_PER_EPOCH)
    shift = arousals.frequency_shift(signals.eeg.distinct[:2], settings)
    rise = arousals.chin_rise(signals.chin, len(shift), settings)
    return arousals.arousal_strength(shift, rise)


def unet_probability(recording: Recording, weights: str) -> Floats:
    """A value a second, through psgscoring's own preprocessing."""
    from psgscoring import arousal_unet

    roles = ((Role.EEG_CENTRAL, Role.EEG_OCCIPITAL), EOG_ROLES, (Role.CHIN,))
    channels = (recording.with_role(*group)[0] for group in roles)
    signals = arousal_unet.prepare_input(*(x for c in channels for x in (c.read(), c.rate_hz)))
    found = arousal_unet.predict(signals, threads=THREADS, weight=weights)
    return found[: len(found) - len(found) % arousal_unet.FS].reshape(-1, arousal_unet.FS).mean(1)


if __name__ == "__main__":
    unet_probability(open_recording(sys.argv[1]), "unet_v2")
