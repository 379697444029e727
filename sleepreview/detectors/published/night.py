"""The paper's first two steps: the night's attributes, and its micro-annotations."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from sleepreview.detectors.published import rhythms, waves
from sleepreview.detectors.published.chin import chin_tone
from sleepreview.detectors.published.marks import Marks, good_part, on_clock
from sleepreview.detectors.published.settings import DetectorSettings
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.domain.errors import Unavailable
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording, ScaleOrigin
from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, SECONDS_PER_EPOCH
from sleepreview.signals.epoch_signal import (
    EpochSignal,
    epochs_in,
    read_epochs,
)
from sleepreview.signals.no_eeg import no_eeg
from sleepreview.signals.quality import LOWEST_WAVEFORM_RATE_HZ

_CHANNELS_PER_ROLE = 2


@dataclass(frozen=True, eq=False)
class NightAttributes:
    """What holds for the whole night, and does not change when an event is edited.

    `analysed` holds the indices that were asked for. `searched` says, for each kind that has a
    detector, in which of the recording's epochs it ran. `failures` say why one could not:
    for want of a channel, unless `detector_failed`.
    """

    analysed: range
    has_eeg: Bools
    searched: dict[str, Bools]
    generates_alpha: bool
    chin_baseline_uv: dict[str, float]
    notes: tuple[str, ...]
    failures: dict[str, str]
    detector_failed: bool = False


def annotate_night(
    recording: Recording, settings: DetectorSettings, span: Span | None, progress: Progress
) -> tuple[NightAttributes, Events]:
    night = _Night(recording, epochs_in(recording, span))
    progress.report(0.0, "Reading the EEG")
    eeg = night.read_eeg()
    front, back = (Role.EEG_FRONTAL, Role.EEG_CENTRAL), (Role.EEG_OCCIPITAL,)
    detectors: list[tuple[Kind, tuple[Role, ...], Callable[[Floats], Marks]]] = [
        (Kind.ALPHA, back, partial(rhythms.find_alpha, settings=settings.alpha)),
        (Kind.LAMF, front, partial(rhythms.find_lamf, settings=settings.lamf)),
        (Kind.SLOW_WAVE, front, partial(waves.find_slow_waves, settings=settings.slow_waves)),
        (Kind.SPINDLE, front, partial(waves.find_spindles, settings=settings.spindles)),
    ]
    for done, (kind, roles, detector) in enumerate(detectors):
        night.search_eeg(eeg, kind, roles, detector, progress.part(0.2 * done, 0.2 * (done + 1)))
    progress.report(0.8, "Finding eye movements")
    night.search_eyes(settings)
    progress.report(0.9, "Measuring chin tone")
    night.measure_chin(settings)
    events = Events(night.events)
    alpha = events.of_kind(Kind.ALPHA)
    alpha_s = max(sum(e.duration_s for e in alpha if e.channel == s.label) for _, s in eeg)
    attributes = NightAttributes(
        analysed=night.indices,
        has_eeg=night.whole(np.logical_or.reduce([signal.good_epochs for _, signal in eeg])),
        searched={kind: night.whole(mask) for kind, mask in night.searched.items()},
        generates_alpha=alpha_s >= settings.alpha.generator_s,
        chin_baseline_uv=night.chin_baseline_uv,
        notes=tuple(dict.fromkeys(night.notes)),
        failures=night.failures,
        detector_failed=night.detector_failed,
    )
    return attributes, events


class _Night:
    """Chooses the channels for each detector, and gathers what they find."""

    def __init__(self, recording: Recording, indices: range) -> None:
        self._recording = recording
        self.indices = indices
        self.events: list[Event] = []
        self.searched: dict[str, Bools] = {}
        self.chin_baseline_uv: dict[str, float] = {}
        self.notes: list[str] = []
        self.failures: dict[str, str] = {}
        self.detector_failed = False

    def whole(self, analysed: Bools) -> Bools:
        return np.pad(
            analysed, (self.indices.start, self._recording.epoch_count - self.indices.stop)
        )

    def read_eeg(self) -> list[tuple[Role, EpochSignal]]:
        eeg = [(role, signal) for role in EEG_ROLES for signal in self._waveforms(role)]
        if not eeg:
            raise no_eeg(self._recording, self.indices)
        return eeg

    def search_eeg(
        self,
        eeg: list[tuple[Role, EpochSignal]],
        kind: Kind,
        roles: tuple[Role, ...],
        detector: Callable[[Floats], Marks],
        progress: Progress,
    ) -> None:
        """Every channel with one of the paper's roles, then others where those are bad."""
        name = _SOUGHT[kind]
        searched = self.searched[kind] = np.zeros(len(self.indices), bool)
        ordered = sorted(eeg, key=lambda one: (one[0] not in roles, _BACKUPS.index(one[0])))
        for done, (role, signal) in enumerate(ordered):
            progress.report(done / len(eeg), f"Finding {name}")
            wanted = signal.good_epochs & (True if role in roles else ~searched)
            if not wanted.any():
                continue
            with self._attempt(kind, signal.label):
                marks = on_clock(detector(good_part(signal)), signal, wanted)
                self._add(marks, kind, signal.label)
                searched |= wanted
                if role not in roles:
                    region = "occipital" if kind is Kind.ALPHA else "frontal or central"
                    self.notes.append(f"Where no {region} EEG is usable, {signal.label} stands in.")

    def search_eyes(self, settings: DetectorSettings) -> None:
        searched = self.searched[Kind.REM] = np.zeros(len(self.indices), bool)
        left, right, across = (self._waveforms(role)[:1] for role in EOG_ROLES)
        if not (eyes := left + right or across):
            self.failures[Kind.REM] = "There is no usable EOG."
            self.notes.append("There is no usable EOG, so no epoch can be definite R.")
            return
        first, last = eyes[0], eyes[-1]
        if first is last:
            self.notes.append(f"{first.label} is the only EOG, and is mirrored for the other eye.")
        # A lead from eye to eye holds both eyes' deflections.
        gain = np.float32(1.0 if left or right else 0.5)
        good = first.good_seconds | last.good_seconds
        one = EpochSignal(first.label, gain * _or_mirrored(first, last), first.rate_hz, good)
        other = -one.samples if first is last else _or_mirrored(last, first)
        with self._attempt(Kind.REM, first.label):
            pair = good_part(one), good_part(EpochSignal(last.label, other, last.rate_hz, good))
            marks = waves.find_eye_movements(*pair, settings.eye_movements)
            self._add(on_clock(marks, one, one.good_epochs), Kind.REM, first.label)
            searched |= one.good_epochs

    def measure_chin(self, settings: DetectorSettings) -> None:
        searched = self.searched[Kind.LOW_CHIN_TONE] = np.zeros(len(self.indices), bool)
        for channel in self._recording.with_role(Role.CHIN):
            if searched.all():
                break
            chin = self._read(channel)
            if (wanted := chin.good_epochs & ~searched).any():
                baseline_uv, low = chin_tone(chin, settings.chin)
                marks = Marks.of_seconds(low & wanted.repeat(SECONDS_PER_EPOCH))
                self._add(marks, Kind.LOW_CHIN_TONE, chin.label)
                self.chin_baseline_uv[chin.label] = baseline_uv
                searched |= wanted
                if chin.rate_hz < LOWEST_WAVEFORM_RATE_HZ:
                    self.notes.append(f"{chin.label} is an envelope, and is taken as the tone.")
        if not searched.any():
            self.failures[Kind.LOW_CHIN_TONE] = "There is no usable chin EMG."
            self.notes.append("There is no usable chin EMG, so R is scored without chin tone.")

    def _waveforms(self, role: Role) -> list[EpochSignal]:
        signals: list[EpochSignal] = []
        for channel in self._recording.with_role(role):
            if channel.rate_hz < LOWEST_WAVEFORM_RATE_HZ or len(signals) == _CHANNELS_PER_ROLE:
                continue
            if (signal := self._read(channel)).good_epochs.any():
                signals.append(signal.at_yasa_rate())
                if channel.scale_origin is ScaleOrigin.ESTIMATED:
                    self.notes.append(f"The scale of {channel.label} is estimated.")
        return signals

    def _read(self, channel: Channel) -> EpochSignal:
        signal = read_epochs(channel, self.indices)
        recorded_s = int(self._recording.duration_s - self.indices.start * EPOCH_S)
        self._add(Marks.of_seconds(~signal.good_seconds[:recorded_s]), Kind.ARTEFACT, signal.label)
        return signal

    def _add(self, marks: Marks, kind: Kind, channel: str) -> None:
        self.events += marks.events(kind, channel, self.indices.start * EPOCH_S)

    @contextmanager
    def _attempt(self, kind: Kind, channel: str) -> Iterator[None]:
        try:
            yield
        except Unavailable as error:
            self.failures[kind] = f"{channel}: {error}"
            self.detector_failed = True
            self.notes.append(f"{channel} could not be searched for {_SOUGHT[kind]}. {error}")


_BACKUPS = (Role.EEG_CENTRAL, Role.EEG, Role.EEG_OCCIPITAL, Role.EEG_FRONTAL)
_SOUGHT = {
    Kind.ALPHA: "alpha rhythm",
    Kind.LAMF: "low-amplitude mixed frequency",
    Kind.SLOW_WAVE: "slow waves",
    Kind.SPINDLE: "spindles",
    Kind.REM: "eye movements",
}


def _or_mirrored(eye: EpochSignal, other: EpochSignal) -> Floats:
    """The eye's signal, and where that is bad the other eye's, turned over."""
    good = eye.good_seconds.repeat(round(eye.rate_hz))
    return np.where(good, eye.samples, -other.samples)
