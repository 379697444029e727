"""What the network sees of each second: the samples themselves, or their spectrum."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.learned.arousals.preprocessing import RATE_HZ, Lead, Leads
from sleepreview.signals.spectra import short_spectra

BAND_EDGES_HZ = (0.5, 1.5, 2.5, 4, 6, 8, 9.5, 11, 12.5, 14, 16, 19, 23, 27, 32, 37, 44)
BANDS = len(BAND_EDGES_HZ) - 1
# Of the eighths of a second, ranked by their fast activity. The low ones hold no heartbeat.
_EIGHTHS = (1, 4, 7)
SPECTRAL_WIDTH = BANDS + len(_EIGHTHS)
_FLOOR = 1e-8

EEG, LEFT_EOG, RIGHT_EOG, CHIN = range(4)
SLOTS = 4


@dataclass(frozen=True, eq=False)
class Frames:
    """`values` is [second, slot, width], and `present` says which slots hold a signal."""

    values: Floats
    present: Bools

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, seconds: slice) -> "Frames":
        return Frames(self.values[seconds], self.present[seconds])


def frames_of(leads: Leads, *, spectral: bool) -> list[Frames]:
    """One for each EEG, each with the same EOG and chin beside it."""
    describe = _log_powers if spectral else _samples
    count = len(leads.eeg[0].good)
    values = np.zeros((count, SLOTS, SPECTRAL_WIDTH if spectral else RATE_HZ), np.float32)
    present = np.zeros((count, SLOTS), bool)
    for slots, group in (((LEFT_EOG, RIGHT_EOG), leads.eog), ((CHIN,), leads.chin)):
        for slot, lead in zip(slots, group, strict=False):
            values[:, slot], present[:, slot] = describe(lead), lead.good
    # One eye stands in for the other.
    for slot, other in ((LEFT_EOG, RIGHT_EOG), (RIGHT_EOG, LEFT_EOG)):
        lacking = ~present[:, slot]
        values[lacking, slot] = values[lacking, other]
        present[lacking, slot] = present[lacking, other]
    views = []
    for lead in leads.eeg:
        values[:, EEG], present[:, EEG] = describe(lead), lead.good
        views.append(Frames(values.copy(), present.copy()))
    return views


def _samples(lead: Lead) -> Floats:
    return lead.samples


def _log_powers(lead: Lead) -> Floats:
    """Each band over the two seconds around this one, then the fast activity within it."""
    samples = lead.samples.ravel()
    spectra = short_spectra(samples, RATE_HZ, window_s=2, step_s=1, highest_hz=BAND_EDGES_HZ[-1])
    bands = [spectra.band(low, high - 0.25) for low, high in pairwise(BAND_EDGES_HZ)]
    bends = np.diff(np.pad(samples, 1, mode="edge"), n=2)
    eighths = np.sort(np.square(bends).reshape(len(lead.good), 8, -1).mean(axis=2), axis=1)
    return np.asarray(np.log(np.column_stack([*bands, eighths[:, _EIGHTHS]]) + _FLOOR))
