"""Runs every staging detector over a night, and settles what one's finds mean for another's."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import reduce

import numpy as np

from sleepreview.detectors import arousals, chin, eyes, lamf, movements, slow_waves, theta_waves
from sleepreview.detectors.alpha import detect_alpha
from sleepreview.detectors.attributes import NightAttributes, night_attributes
from sleepreview.detectors.k_complexes import detect_k_complexes, with_arousals_named
from sleepreview.detectors.marks import STEPS_PER_EPOCH, STEPS_PER_S, Marks, by_epoch
from sleepreview.detectors.settings import DetectorSettings
from sleepreview.detectors.signals import Eeg, Signals, read_signals
from sleepreview.detectors.spindles import detect_spindles
from sleepreview.domain.arrays import Bools
from sleepreview.domain.errors import Cancelled
from sleepreview.domain.events import Events, Kind, Subtype
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.domain.span import Span
from sleepreview.domain.stage import EPOCH_S
from sleepreview.signals.runs import widened

_THREADS = 2
_EYE_KINDS = (Kind.REM, Kind.BLINK, Kind.SLOW_EYE_MOVEMENT)
_EEG_KINDS = (
    *(Kind.ALPHA, Kind.LAMF, Kind.SPINDLE, Kind.K_COMPLEX, Kind.SLOW_WAVE),
    *(Kind.VERTEX_WAVE, Kind.SAWTOOTH, Kind.MOVEMENT, Kind.AROUSAL),
)

_log = logging.getLogger(__name__)


def annotate(
    recording: Recording, indices: range, settings: DetectorSettings, progress: Progress
) -> tuple[NightAttributes, Events]:
    """The micro-annotations of these epochs. A detector that fails does not stop the others."""
    with ThreadPoolExecutor(_THREADS, "detectors") as pool:
        signals, leads = read_signals(recording, indices, pool, progress.part(0, 0.6))
        run = _Run(signals, settings, len(indices), progress.part(0.6, 0.9))
        run.detect(pool)
    progress.report(0.9, "Listing the events")
    if not leads:
        run.failures[Kind.ARTEFACT] = "The recording has no usable EEG, EOG or chin EMG."
    artefacts = [marks for lead in leads for marks in movements.detect_artefacts(lead)]
    span = Span(indices.start * EPOCH_S, recording.duration_s)
    events = Events(e for marks in (*run.found.values(), *artefacts) for e in marks.events(span))
    alpha_epochs = int((by_epoch(run.mask(Kind.ALPHA)).mean(axis=1) > 0.5).sum())
    attributes = night_attributes(
        recording, indices, signals, alpha_epochs, run.failures, run.crashed
    )
    return attributes, events


class _Run:
    def __init__(
        self, signals: Signals, settings: DetectorSettings, epochs: int, progress: Progress
    ) -> None:
        self.found: dict[str, Marks] = {}
        self.failures: dict[str, str] = {}
        self.crashed: list[str] = []
        self._signals, self._settings, self._progress = signals, settings, progress
        self._steps = epochs * STEPS_PER_EPOCH

    def detect(self, pool: Executor) -> None:
        signals = self._signals
        for present, kinds, name in (
            (signals.eeg, _EEG_KINDS, "EEG"),
            (signals.eogs, _EYE_KINDS, "EOG"),
            (signals.chin, (Kind.LOW_CHIN_TONE,), "chin EMG"),
        ):
            if not present:
                self.failures |= dict.fromkeys(kinds, f"The recording has no usable {name}.")
        side_by_side: list[tuple[Callable[[], None], *tuple[Kind, ...]]] = [
            (self._eye_movements, *_EYE_KINDS),
            (self._spindles, Kind.SPINDLE),
            (self._large_waves, Kind.SLOW_WAVE, Kind.K_COMPLEX),
            (self._theta_waves, Kind.VERTEX_WAVE, Kind.SAWTOOTH),
            (self._waking, Kind.ALPHA, Kind.MOVEMENT),
        ]
        for done, job in enumerate([pool.submit(self._try, *step) for step in side_by_side]):
            self._progress.report(done / (len(side_by_side) + 1), "Finding waves")
            job.result()
        self._drop_look_alikes()
        self._try(self._lamf, Kind.LAMF)
        self._try(self._chin_tone, Kind.LOW_CHIN_TONE)
        self._try(self._blinks, Kind.BLINK)
        self._try(self._arousals, Kind.AROUSAL)
        self.found = dict(sorted(self.found.items()))

    def mask(self, *names: str) -> Bools:
        masks = (self.found[name].mask() for name in names if name in self.found)
        return reduce(np.logical_or, masks, np.zeros(self._steps, bool))

    def _try(self, step: Callable[[], None], *kinds: str) -> None:
        self._progress.check()
        if kinds[0] in self.failures:
            return
        try:
            step()
        except Cancelled:
            raise
        except Exception as error:
            _log.debug("A detector failed", exc_info=True)
            self.crashed += kinds
            cause = f"Its detector failed ({type(error).__name__}: {error})."
            self.failures |= dict.fromkeys(kinds, cause)

    @property
    def _eeg(self) -> Eeg:
        if self._signals.eeg is None:
            raise LookupError("no EEG")
        return self._signals.eeg

    def _eye_movements(self) -> None:
        eeg = self._signals.eeg
        gaze = eyes.Gaze.of(self._signals.eogs, eeg.central.lead if eeg else None)
        rapid = eyes.detect_rapid_movements(gaze, self._settings.eyes)
        self.found[Kind.REM], self.found[Kind.BLINK] = rapid
        slow = eyes.detect_slow_movements(
            gaze, self.mask(Kind.REM, Kind.BLINK), self._settings.eyes
        )
        self.found[Kind.SLOW_EYE_MOVEMENT] = slow

    def _spindles(self) -> None:
        self.found[Kind.SPINDLE] = detect_spindles(self._eeg.central, self._settings.spindles)

    def _large_waves(self) -> None:
        frontal, settings = self._eeg.frontal, self._settings
        halves = slow_waves.slow_outline(frontal.lead)
        waves = slow_waves.detect_slow_waves(frontal.lead, halves, settings.slow_waves)
        self.found[Kind.SLOW_WAVE] = waves
        self.found[Kind.K_COMPLEX] = detect_k_complexes(frontal, halves, settings.k_complexes)

    def _theta_waves(self) -> None:
        central, settings = self._eeg.central, self._settings
        halves = theta_waves.theta_outline(central.lead)
        vertex = theta_waves.detect_vertex_waves(central, halves, settings.vertex_waves)
        self.found[Kind.VERTEX_WAVE] = vertex
        self.found[Kind.SAWTOOTH] = theta_waves.detect_sawtooth(central, halves, settings.sawtooth)

    def _waking(self) -> None:
        eeg, settings = self._eeg, self._settings
        self.found[Subtype.FAST] = lamf.detect_fast_activity(eeg.central, settings.fast_activity)
        self.found[Kind.MOVEMENT] = movements.detect_movements(eeg.central, settings.movements)
        self.found[Kind.ALPHA] = detect_alpha(
            eeg.occipital, self.mask(Subtype.FAST), settings.alpha
        )

    def _drop_look_alikes(self) -> None:
        """Eyes, movement and muscle make waves in the EEG that are not the brain's."""
        moving = widened(self.mask(Kind.MOVEMENT), STEPS_PER_S, STEPS_PER_S)
        fast = self.mask(Subtype.FAST)
        # The 2 s spectra show fast activity early, and would hide the K-complex that leads into it.
        waking = fast & np.roll(fast, 2 * STEPS_PER_S)
        if eeg := self._signals.eeg:
            waking |= eeg.frontal.open_eyes
        for kind in (Kind.SLOW_WAVE, Kind.K_COMPLEX, Kind.VERTEX_WAVE):
            self._keep_clear(kind, moving | waking | self.mask(Kind.REM, Kind.BLINK))
        self._keep_clear(Kind.SPINDLE, moving | self.mask(Kind.ALPHA, Subtype.FAST))
        self._keep_clear(Kind.VERTEX_WAVE, self.mask(Kind.K_COMPLEX, Kind.SLOW_WAVE))
        self._keep_clear(Kind.SAWTOOTH, moving | self.mask(Kind.SLOW_WAVE, Subtype.FAST))
        for kind in _EYE_KINDS:
            self._keep_clear(kind, moving)

    def _keep_clear(self, kind: str, mask: Bools) -> None:
        if marks := self.found.get(kind):
            bad = marks.share_in(~marks.lead.good.repeat(STEPS_PER_S)) > 0
            clear = marks.share_in(mask) < 0.5
            self.found[kind] = marks.where(clear if kind in _EYE_KINDS else clear & ~bad)

    def _lamf(self) -> None:
        n2_waves, slow = self.mask(Kind.SPINDLE, Kind.K_COMPLEX), self.mask(Kind.SLOW_WAVE)
        waking = self.mask(Subtype.FAST, Kind.MOVEMENT, Kind.ALPHA)
        n2_epochs = lamf.plain_n2_epochs(n2_waves, slow, waking)
        taken = n2_waves | slow | waking
        central = self._eeg.central
        self.found[Kind.LAMF] = lamf.detect_lamf(central, n2_epochs, taken, self._settings.lamf)
        # The same shapes among the larger waves of N2 and N3 are ordinary theta.
        flat = widened(self.mask(Kind.LAMF), 3 * STEPS_PER_S, 3 * STEPS_PER_S)
        self._keep_clear(Kind.SAWTOOTH, ~flat)

    def _chin_tone(self) -> None:
        if lead := self._signals.chin:
            asleep = by_epoch(self.mask(Kind.SPINDLE, Kind.K_COMPLEX, Kind.SLOW_WAVE)).any(axis=1)
            asleep &= ~by_epoch(self.mask(Subtype.FAST)).any(axis=1)
            self.found[Kind.LOW_CHIN_TONE] = chin.detect_low_tone(
                lead, np.asarray(asleep), self._settings.chin
            )

    def _blinks(self) -> None:
        if self._signals.eeg:
            asleep = ~widened(
                self.mask(Subtype.FAST, Kind.ALPHA), 10 * STEPS_PER_S, 10 * STEPS_PER_S
            )
            asleep |= self.mask(Kind.LOW_CHIN_TONE) & ~self.mask(Subtype.FAST)
            sorted_out = eyes.without_blinks_in(
                asleep, self.found[Kind.REM], self.found[Kind.BLINK]
            )
            self.found[Kind.REM], self.found[Kind.BLINK] = sorted_out

    def _arousals(self) -> None:
        settings = self._settings.arousals
        shift = arousals.frequency_shift(self._eeg.distinct[:2], settings)
        rise = arousals.chin_rise(self._signals.chin, self._steps, settings)
        waking = self.mask(Subtype.FAST, Kind.MOVEMENT, Kind.ALPHA)
        like_r = widened(self.mask(Kind.LOW_CHIN_TONE), 0, 5 * STEPS_PER_S)
        like_r &= widened(self.mask(Kind.REM), 2 * STEPS_PER_EPOCH, 2 * STEPS_PER_EPOCH)
        lead = self._eeg.central.lead
        found = arousals.detect_arousals(lead, shift, rise, waking, like_r, settings)
        self.found[Kind.AROUSAL] = found
        if k_complexes := self.found.get(Kind.K_COMPLEX):
            self.found[Kind.K_COMPLEX] = with_arousals_named(k_complexes, found)
