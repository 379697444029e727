"""The breathing, oxygen and leg detectors as a step of the analysis, with its cache."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sleepreview.analysis.cache import Entry, cached
from sleepreview.detectors.breathing.flow import find_flow_events
from sleepreview.detectors.breathing.hypopneas import confirmed_hypopneas
from sleepreview.detectors.breathing.legs import find_leg_movements
from sleepreview.detectors.breathing.oxygen import find_desaturations
from sleepreview.detectors.breathing.reading import Findings, Stretch
from sleepreview.detectors.breathing.settings import BreathingSettings, load_breathing_settings
from sleepreview.domain.arrays import Bools
from sleepreview.domain.errors import InputError, Unavailable
from sleepreview.domain.events import Event, Events, Kind
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S, SECONDS_PER_EPOCH, Stage, index_at
from sleepreview.measures import leg_series
from sleepreview.signals.epoch_signal import epochs_in

KINDS = (Kind.APNEA, Kind.HYPOPNEA, Kind.DESATURATION, Kind.LEG_MOVEMENT)
_MARGIN_EPOCHS = 5


@dataclass(frozen=True, eq=False)
class Breathing:
    """What the sensors showed, and the stages, arousals and rule that it is judged with.

    `dataclasses.replace` with other ones of those three judges it again without reading a signal.
    """

    _found: Entry
    _span: Span
    settings: BreathingSettings
    hypnogram: Hypnogram | None
    arousals: Events | None

    @cached_property
    def events(self) -> Events:
        """Without those that lie in wake. Leg movements in a series have the subtype periodic."""
        found, arousals = self._found.events, self.arousals or Events()
        hypopneas = confirmed_hypopneas(found, arousals, self.settings.hypopnea)
        breathing = Events(filter(self._asleep, [*found.of_kind(Kind.APNEA), *hypopneas]))
        falls = filter(self._asleep, found.of_kind(Kind.DESATURATION))
        legs = self._legs(found.of_kind(Kind.LEG_MOVEMENT), breathing)
        start_s, stop_s = self._span
        return Events(e for e in (*breathing, *falls, *legs) if start_s <= e.onset_s < stop_s)

    @property
    def reductions(self) -> Events:
        """Every fall in flow that could be a hypopnea, confirmed or not."""
        return self._found.events.of_kind(Kind.HYPOPNEA)

    @property
    def failures(self) -> Mapping[str, str]:
        """Why each kind that was not looked for could not be."""
        failures = dict(self._found.facts["failures"])
        if Kind.APNEA in failures:
            failures[Kind.HYPOPNEA.value] = failures[Kind.APNEA]
        elif Kind.DESATURATION in failures and not self._by_arousals:
            needs = "SpO2 or arousals" if self.settings.hypopnea.takes_arousals else "SpO2"
            failures[Kind.HYPOPNEA.value] = f"Hypopneas need {needs}. {failures[Kind.DESATURATION]}"
        return failures

    @property
    def uncountable(self) -> Mapping[str, str]:
        """Why a kind can give no index. Without SpO2, too many hypopneas are missed for one."""
        failures = dict(self.failures)
        if cause := failures.get(Kind.DESATURATION):
            failures.setdefault(Kind.HYPOPNEA.value, f"Counting hypopneas needs SpO2. {cause}")
        return failures

    @property
    def searched(self) -> dict[str, Bools]:
        """For each kind that can be counted, the epochs in which its sensors worked."""
        masks = dict(self._found.arrays)
        if Kind.APNEA in masks and Kind.DESATURATION in masks:
            masks[Kind.HYPOPNEA.value] = masks[Kind.APNEA] & masks[Kind.DESATURATION]
        return masks

    @property
    def sensor_warnings(self) -> tuple[str, ...]:
        return tuple(self._found.facts["warnings"])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes the apneas and hypopneas less sure than usual."""
        warnings = list(self.sensor_warnings)
        if Kind.APNEA in self.searched and Kind.HYPOPNEA not in self.failures:
            if Kind.DESATURATION in self.failures:
                warnings.append("Without SpO2, only hypopneas that end in an arousal are found.")
            elif self.settings.hypopnea.takes_arousals and not self._by_arousals:
                warnings.append("Without arousals, only hypopneas with a desaturation are found.")
        return tuple(warnings)

    @property
    def _by_arousals(self) -> bool:
        return self.settings.hypopnea.takes_arousals and self.arousals is not None

    def _asleep(self, event: Event) -> bool:
        """True too where the stage is not known."""
        if self.hypnogram is None:
            return True
        lag_s = EPOCH_S if event.kind == Kind.DESATURATION else 0.0
        first, last = index_at(max(event.onset_s - lag_s, 0)), index_at(event.end_s - 0.01)
        stages = self.hypnogram.stages[first : last + 1]
        return not stages or any(stage is not Stage.W for stage in stages)

    def _legs(self, marks: Events, breathing: Events) -> Iterator[Event]:
        """A series may pass through wake, so its movements there are kept."""
        candidates = leg_series.apart_from_breathing(leg_series.movements(marks), breathing)
        periodic = set()
        for series in leg_series.periodic_series(candidates):
            if any(self._asleep(movement[0]) for movement in series):
                intervals_s = np.diff([movement[0].onset_s for movement in series]).round(2)
                measured = {
                    "series_count": float(len(series)),
                    "shortest_interval_s": float(intervals_s.min()),
                    "longest_interval_s": float(intervals_s.max()),
                }
                for mark in (mark for movement in series for mark in movement):
                    periodic.add(mark.id)
                    yield replace(
                        mark, subtype="periodic", properties={**mark.properties, **measured}
                    )
        yield from (mark for mark in marks if mark.id not in periodic and self._asleep(mark))


def detect_breathing(
    recording: Recording,
    *,
    hypnogram: Hypnogram | None = None,
    arousals: Events | None = None,
    settings: BreathingSettings | None = None,
    kinds: Collection[str] = KINDS,
    span: Span | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Breathing:
    """`arousals` is None if nobody looked for them. A missing sensor shows in `failures`.

    Only the signals that `kinds` need are read, so kinds besides them may be missing or partial.
    """
    settings, indices = settings or load_breathing_settings(), epochs_in(recording, span)
    if not indices:
        raise InputError(recording.path, "has no epoch in that stretch", "Choose another.")
    steps = _steps(kinds)
    key = settings.model_dump(exclude={"hypopnea"}), steps, indices.start, indices.stop
    found = cached(
        "breathing",
        recording,
        key,
        lambda: _search(recording, indices, steps, settings, progress or Progress()),
        use_cache=use_cache,
    )
    whole = Span(indices.start * EPOCH_S, indices.stop * EPOCH_S)
    return Breathing(found, whole, settings, hypnogram, arousals)


def _steps(kinds: Collection[str]) -> list[Kind]:
    if Kind.LEG_MOVEMENT in kinds:
        # Those that belong to a breathing event are not periodic.
        return [Kind.APNEA, Kind.DESATURATION, Kind.LEG_MOVEMENT]
    if Kind.APNEA in kinds or Kind.HYPOPNEA in kinds:
        return [Kind.APNEA, Kind.DESATURATION]
    return [Kind.DESATURATION]


def _search(
    recording: Recording,
    indices: range,
    steps: list[Kind],
    settings: BreathingSettings,
    progress: Progress,
) -> Entry:
    first = max(indices.start - _MARGIN_EPOCHS, 0)
    stop = min(indices.stop + _MARGIN_EPOCHS, recording.epoch_count)
    stretch = Stretch(first * SECONDS_PER_EPOCH, (stop - first) * SECONDS_PER_EPOCH, progress)
    events: list[Event] = []
    masks, failures, warnings = {}, {}, []
    for number, kind in enumerate(steps):
        progress.report(number / len(steps), "Finding breathing events")
        try:
            findings, cautions = _run(kind, recording, stretch, settings)
        except Unavailable as error:
            failures[str(kind)] = str(error)
            continue
        events += findings.events
        warnings += cautions
        worked = findings.usable.reshape(-1, SECONDS_PER_EPOCH).mean(axis=1) >= 0.5
        mask = masks[str(kind)] = np.zeros(recording.epoch_count, bool)
        mask[indices.start : indices.stop] = worked[indices.start - first : indices.stop - first]
        if not mask.any():
            del masks[str(kind)]
            failures[str(kind)] = "Its sensors do not work in this stretch."
    progress.report(1.0, "Finding breathing events")
    return Entry(Events(events), masks, {"failures": failures, "warnings": warnings})


def _run(
    kind: Kind, recording: Recording, stretch: Stretch, settings: BreathingSettings
) -> tuple[Findings, list[str]]:
    if kind is Kind.APNEA:
        return find_flow_events(recording, stretch, settings.flow)
    if kind is Kind.DESATURATION:
        return find_desaturations(recording, stretch, settings.oxygen), []
    return find_leg_movements(recording, stretch, settings.legs), []
