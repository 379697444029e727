"""Choosing and reading a recording's leads."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace

from sleepreview.detectors.background import Background
from sleepreview.detectors.chin import chin_tone
from sleepreview.detectors.leads import Lead, Prepare, read_lead, waveform
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.signals.epoch_signal import waveform_channels

_FRONTAL = (Role.EEG_FRONTAL, Role.EEG_CENTRAL, Role.EEG, Role.EEG_OCCIPITAL)
_CENTRAL = (Role.EEG_CENTRAL, Role.EEG, Role.EEG_FRONTAL, Role.EEG_OCCIPITAL)
_OCCIPITAL = (Role.EEG_OCCIPITAL, Role.EEG_CENTRAL, Role.EEG, Role.EEG_FRONTAL)
_LOWEST_EOG_RATE_HZ = 20.0


@dataclass(frozen=True, eq=False)
class Eeg:
    """A region without a channel of its own shares the nearest one."""

    frontal: Background
    central: Background
    occipital: Background

    @classmethod
    def of(cls, frontal: Background, central: Background, occipital: Background) -> "Eeg":
        seen = {one: replace(one, back=occipital) for one in (frontal, central)}
        seen[occipital] = occipital
        return cls(seen[frontal], seen[central], occipital)

    @property
    def distinct(self) -> list[Background]:
        return list(dict.fromkeys((self.central, self.occipital, self.frontal)))


@dataclass(frozen=True, eq=False)
class Signals:
    """A lead that never has a signal counts as absent."""

    eeg: Eeg | None
    eogs: tuple[Lead, ...]
    chin: Lead | None

    @property
    def leads(self) -> list[Lead]:
        eegs = [background.lead for background in self.eeg.distinct] if self.eeg else []
        return [*eegs, *self.eogs, *([self.chin] if self.chin else [])]


def read_signals(
    recording: Recording, indices: range, pool: Executor, progress: Progress
) -> tuple[Signals, list[Lead]]:
    """The usable leads, and all that were read, for their faults."""

    def start(channels: Sequence[Channel], prepare: Prepare) -> Future[Lead]:
        return pool.submit(read_lead, channels, indices, prepare, progress)

    def background(channels: Sequence[Channel]) -> Background:
        return Background.of(read_lead(channels, indices, waveform(0.3, 45), progress))

    chins = recording.with_role(Role.CHIN)
    chin_jobs = [start(chins, chin_tone)] if chins else []
    regions = [waveform_channels(recording, *roles) for roles in (_FRONTAL, _CENTRAL, _OCCIPITAL)]
    by_first = {channels[0]: channels for channels in reversed(regions) if channels}
    eeg_jobs = {first: pool.submit(background, channels) for first, channels in by_first.items()}
    eog_jobs = [start(channels, waveform(0.1, 20)) for channels in _eog_channels(recording)]
    jobs: list[Future[Lead] | Future[Background]] = [*chin_jobs, *eeg_jobs.values(), *eog_jobs]
    for done, job in enumerate(jobs):
        progress.report(done / len(jobs), "Reading the signals")
        job.result()

    backgrounds = [eeg_jobs[channels[0]].result() for channels in regions if channels]
    eogs, chin = [job.result() for job in eog_jobs], [job.result() for job in chin_jobs]
    signals = Signals(
        Eeg.of(*backgrounds) if any(_usable(b.lead) for b in backgrounds) else None,
        tuple(filter(_usable, eogs)),
        next(filter(_usable, chin), None),
    )
    return signals, [*(job.result().lead for job in eeg_jobs.values()), *eogs, *chin]


def _usable(lead: Lead) -> bool:
    return bool(lead.good_epochs.any())


def _eog_channels(recording: Recording) -> list[list[Channel]]:
    """A left and a right lead where both sides are known, and otherwise one."""
    left, right, other = (
        [c for c in recording.with_role(role) if c.rate_hz >= _LOWEST_EOG_RATE_HZ]
        for role in (Role.EOG_LEFT, Role.EOG_RIGHT, Role.EOG)
    )
    if left and right:
        return [left, right]
    return [channels] if (channels := [*other, *left, *right]) else []
