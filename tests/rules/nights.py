"""Nights made of events alone, so that each rule can be tried without a detector."""

import numpy as np

from sleepreview.detectors.attributes import NightAttributes
from sleepreview.domain.events import Event, Events
from sleepreview.rules.profile import load_profile
from sleepreview.rules.stager import Stager

LAMF = ("lamf", 0, 30)
LOW = ("low_chin_tone", 0, 30)
W = [("alpha", 0, 30)]
N1 = [LAMF]
N2 = [("spindle", 5, 1)]
N3 = [("slow_wave", 0, 10)]
R = [LAMF, LOW, ("rem", 10, 0.4)]
TONIC = [LAMF, LOW]


def staged(*epochs, eog=True, chin=True, alpha=True):
    """Each epoch is a list of (kind or kind/subtype, onset within it, duration)."""
    events = Events(
        Event(name.partition("/")[0], 30 * at + onset, duration, subtype=name.partition("/")[2])
        for at, epoch in enumerate(epochs)
        for name, onset, duration in epoch
    )
    eeg, has_eog, has_chin = (np.full(len(epochs), has) for has in (True, eog, chin))
    night = NightAttributes(range(len(epochs)), eeg, has_eog, has_chin, alpha)
    return Stager(night, events, load_profile().limits)
