"""A recording as the network needs it: 128 Hz, filtered, cleaned and standardised."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

import numpy as np
from scipy import signal

from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.learned.arousals.rls import without_leakage
from sleepreview.signals.filters import blocks, resampled, without_nan
from sleepreview.signals.quality import Fault, waveform_faults
from sleepreview.signals.runs import find_runs, runs_mask

RATE_HZ = 128
LOWEST_RATE_HZ = 50
_EEG_ROLES = (Role.EEG_CENTRAL, Role.EEG_OCCIPITAL, Role.EEG_FRONTAL, Role.EEG)
_MOST_EEGS = 3
_MOST_TRIED = 4
_MOSTLY_GOOD = 0.9
_FLAT_UV = 0.1
_SPOILT_S, _BRIDGED_S = 15, 3
# Where the lower stop band ends and the pass band starts.
_BRAIN_EDGES_HZ = (0.1, 0.5)
_MUSCLE_EDGES_HZ = (5.0, 10.0)
_LABEL = "Preparing signals for arousals"


@dataclass(frozen=True, eq=False)
class Lead:
    """`samples` has a row a second. `good` is false where the signal is missing, flat or spoilt."""

    label: str
    samples: Floats
    good: Bools


@dataclass(frozen=True, eq=False)
class Leads:
    """Up to three EEGs, each from another region where possible; up to two EOGs; one chin."""

    eeg: tuple[Lead, ...]
    eog: tuple[Lead, ...] = ()
    chin: tuple[Lead, ...] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(lead.label for lead in (*self.eeg, *self.eog, *self.chin))


def seconds_in(recording: Recording, span: Span | None, margin_s: int = 0) -> range:
    """The recording's whole seconds that the span touches, and a margin around them."""
    start_s, stop_s = span or (0, recording.duration_s)
    last = min(math.ceil(stop_s) + margin_s, math.floor(recording.duration_s))
    return range(max(0, math.floor(start_s) - margin_s), last)


def prepare(
    recording: Recording, seconds: range | None = None, progress: Progress | None = None
) -> Leads:
    """These whole seconds of whichever channels exist. Raises `Unavailable` without an EEG."""
    progress = progress or Progress()
    stretch = seconds_in(recording, None) if seconds is None else seconds

    def best(roles: tuple[Role, ...], most: int, edges_hz: tuple[float, float]) -> list[Lead]:
        found = (
            _best_lead(group, stretch, edges_hz, progress) for group in _groups(recording, roles)
        )
        return list(islice(filter(None, found), most))

    progress.report(0.0, _LABEL)
    eeg = best(_EEG_ROLES, _MOST_EEGS, _BRAIN_EDGES_HZ)
    if not eeg:
        raise Unavailable(
            f"The deep arousal detector needs an EEG of at least {LOWEST_RATE_HZ} Hz with a signal "
            "in it, and found none. If a channel is an EEG, give it that role."
        )
    progress.report(0.3, _LABEL)
    eog = best((Role.EOG_LEFT, Role.EOG_RIGHT, Role.EOG), 2, _BRAIN_EDGES_HZ)
    progress.report(0.5, _LABEL)
    chin = best((Role.CHIN,), 1, _MUSCLE_EDGES_HZ)
    for share, references in ((0.7, best((Role.ECG,), 1, _BRAIN_EDGES_HZ)), (0.8, eog)):
        progress.report(share, _LABEL)
        eeg = _cleaned(eeg, references)
    return Leads(tuple(eeg), tuple(eog), tuple(chin))


def _groups(recording: Recording, roles: tuple[Role, ...]) -> Iterator[list[Channel]]:
    """Channels that can stand in for one another. Those of no known place each stand alone."""
    for role in roles:
        channels = [c for c in recording.with_role(role) if c.rate_hz >= LOWEST_RATE_HZ]
        if role in (Role.EEG, Role.EOG):
            yield from ([channel] for channel in channels)
        else:
            yield channels[:_MOST_TRIED]


def _best_lead(
    channels: list[Channel], seconds: range, edges_hz: tuple[float, float], progress: Progress
) -> Lead | None:
    """The first channel that is nearly always good, or else the one that is good longest."""
    tried = []
    for channel in channels if seconds else ():
        progress.check()
        samples = channel.read(seconds.start, seconds.stop + 2 / channel.rate_hz)
        good = np.ptp(blocks(samples, channel.rate_hz, 1.0)[: len(seconds)], axis=1) > _FLAT_UV
        if channel.role is not Role.CHIN:
            good &= ~_spoilt(samples, channel.rate_hz)[: len(seconds)]
        if good.any():
            tried.append((channel, samples, good))
        if good.mean() >= _MOSTLY_GOOD:
            break
    if not tried:
        return None
    channel, samples, good = max(tried, key=lambda one: int(one[2].sum()))
    filtered = _filtered(samples, channel.rate_hz, len(seconds), edges_hz)
    return _standardised(Lead(channel.label, filtered, good))


def _spoilt(samples: Floats, rate_hz: float) -> Bools:
    """Seconds that stay clipped or swamped by mains. A movement may do either for a moment."""
    faulty = np.isin(waveform_faults(samples, rate_hz), (Fault.CLIPPED, Fault.MAINS))
    return runs_mask(*find_runs(faulty, bridge=_BRIDGED_S, shortest=_SPOILT_S), len(faulty))


def _filtered(samples: Floats, rate_hz: float, count: int, edges_hz: tuple[float, float]) -> Floats:
    filled = without_nan(samples[: math.ceil(count * rate_hz)])
    # The resampler turns a large offset into a tone.
    even = resampled(filled - np.median(filled[::97]), rate_hz, RATE_HZ)[: count * RATE_HZ]
    even = np.pad(even, (0, count * RATE_HZ - len(even)), mode="edge")
    padding = min(len(even) - 1, 4 * RATE_HZ)
    passed = signal.sosfiltfilt(_band_pass(*edges_hz), even, padtype="even", padlen=padding)
    return np.asarray(passed, np.float32).reshape(count, RATE_HZ)


@cache
def _band_pass(stop_hz: float, pass_hz: float) -> Floats:
    """Butterworth, within 1 dB up to 35 Hz, and 20 dB down at `stop_hz` and at 50 Hz."""
    design = signal.iirdesign(
        (pass_hz, 35), (stop_hz, 50), gpass=1, gstop=20, ftype="butter", output="sos", fs=RATE_HZ
    )
    return np.asarray(design)


def _cleaned(eeg: list[Lead], references: list[Lead]) -> list[Lead]:
    rows = without_leakage(
        np.array([lead.samples.ravel() for lead in eeg]), [r.samples.ravel() for r in references]
    )
    return [
        _standardised(replace(lead, samples=row.reshape(-1, RATE_HZ)))
        for lead, row in zip(eeg, rows, strict=True)
    ]


def _standardised(lead: Lead) -> Lead:
    """Scaled by the typical second: in a standard deviation, a loose electrode would count most."""
    spread = float(np.median(lead.samples.std(axis=1)[lead.good])) or 1.0
    return replace(lead, samples=np.where(lead.good[:, None], lead.samples / spread, np.float32(0)))
