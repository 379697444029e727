"""What the rules must know of a night besides its events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sleepreview.detectors.leads import Lead
from sleepreview.detectors.signals import Signals
from sleepreview.domain.arrays import Bools
from sleepreview.domain.events import kind_name
from sleepreview.domain.recording import Recording, ScaleOrigin
from sleepreview.domain.role import Role
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ

_ALPHA_GENERATOR_EPOCHS = 2


@dataclass(frozen=True, eq=False)
class NightAttributes:
    """The masks have a value for every epoch of the recording, and are false outside `indices`.

    `notes` hold for the whole night, and `backups` say which channel stood in, by epoch index.
    `failures` say why a kind of event was not looked for.
    """

    indices: range
    has_eeg: Bools
    has_eog: Bools
    has_chin: Bools
    generates_alpha: bool
    notes: tuple[str, ...] = ()
    backups: tuple[tuple[int, str], ...] = ()
    failures: tuple[tuple[str, str], ...] = ()
    detector_failed: bool = False

    def notes_at(self, index: int) -> tuple[str, ...]:
        lost = [
            f"The {name} has no usable signal in this epoch."
            for name, works in (("EOG", self.has_eog), ("chin EMG", self.has_chin))
            if self.has_eeg[index] and not works[index] and works.any()
        ]
        return (*self.notes, *lost, *(text for at, text in self.backups if at == index))


def night_attributes(
    recording: Recording,
    indices: range,
    signals: Signals,
    alpha_epochs: int,
    failures: Mapping[str, str],
    crashed: Sequence[str],
) -> NightAttributes:
    def works(*leads: Lead) -> Bools:
        mask = np.zeros(recording.epoch_count, bool)
        for lead in leads:
            mask[indices.start : indices.stop] |= lead.good_epochs
        return mask

    return NightAttributes(
        indices,
        works(signals.eeg.central.lead) if signals.eeg else works(),
        works(*signals.eogs),
        works(signals.chin) if signals.chin else works(),
        alpha_epochs >= _ALPHA_GENERATOR_EPOCHS,
        (*_montage_notes(signals), *_scale_notes(signals), *_failure_notes(crashed)),
        tuple(backup for lead in signals.leads for backup in _backups(lead, indices)),
        tuple(sorted((str(kind), why) for kind, why in failures.items())),
        bool(crashed),
    )


def _montage_notes(signals: Signals) -> list[str]:
    notes = []
    if (eeg := signals.eeg) and len(eeg.distinct) == 1:
        notes.append(
            f"Only one EEG: every wave is measured on {eeg.central.lead.main_channel.label}."
        )
    elif eeg:
        for background, role, waves in (
            (eeg.frontal, Role.EEG_FRONTAL, "frontal EEG: slow waves and K-complexes"),
            (eeg.central, Role.EEG_CENTRAL, "central EEG: spindles"),
            (eeg.occipital, Role.EEG_OCCIPITAL, "occipital EEG: alpha"),
        ):
            if (channel := background.lead.main_channel).role is not role:
                notes.append(f"No {waves} measured on {channel.label}.")
    if eeg and eeg.frontal.lead.main_channel.role is Role.EEG_OCCIPITAL:
        notes.append("Slow waves are smaller at the back of the head, so a lower limit is used.")
    if len(signals.eogs) < 2:
        one = "Only one EOG: eye movements are told from brain waves by the EEG."
        notes.append(one if signals.eogs else "No EOG: eye movements cannot be seen.")
    if signals.chin is None:
        notes.append("No chin EMG: muscle tone cannot be seen.")
    elif signals.chin.main_channel.rate_hz < LOWEST_WAVEFORM_RATE_HZ:
        notes.append("The chin EMG is an envelope, not a waveform.")
    return notes


def _scale_notes(signals: Signals) -> list[str]:
    channels = dict.fromkeys(lead.main_channel for lead in signals.leads)
    labels = [c.label for c in channels if c.scale_origin is ScaleOrigin.ESTIMATED]
    return [f"Amplitudes of {', '.join(labels)} rest on an estimated scale."] if labels else []


def _failure_notes(crashed: Sequence[str]) -> list[str]:
    names = ", ".join(map(kind_name, sorted(crashed)))
    return [f"Not looked for, because a detector failed: {names}."] if crashed else []


def _backups(lead: Lead, indices: range) -> list[tuple[int, str]]:
    first = lead.channels[0].label
    return [
        (indices[at], f"{lead.channels[lead.chosen[at]].label} stands in for {first} here.")
        for at in np.flatnonzero(lead.chosen).tolist()
    ]
