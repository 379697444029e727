"""The ongoing EEG of one lead: band powers through the night, and this person's levels in sleep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sleepreview.detectors.leads import RATE_HZ, Lead
from sleepreview.detectors.marks import STEPS_PER_EPOCH, STEPS_PER_S, by_epoch, good_steps
from sleepreview.domain.arrays import Bools, Floats
from sleepreview.signals.filters import moving_median
from sleepreview.signals.spectra import Spectra, short_spectra

_FAST_BAND_HZ = (24.0, 40.0)
_FAST_BAND_AT_LOW_RATES_HZ = (16.0, 23.0)
_TINY_UV2 = 1e-6
# NREM sleep has over a hundred times more power in each slow bin than in each fast one.
_NREM_SLOW_TO_FAST = 150.0
_NREM_FAST_SPREAD = 3.0
# The slow waves of sleep have up to six times more power at the front than at the back.
_OCULAR_FRONT_TO_BACK = 8.0
_FEWEST_REFERENCE_EPOCHS = 10
_WAKING_SLOW_TO_FAST = 50.0


@dataclass(frozen=True, eq=False)
class Background:
    """Each series has a value a step, in µV². `back` is the occipital EEG, if that is another."""

    lead: Lead
    spectra: Spectra
    back: "Background | None" = None

    @classmethod
    def of(cls, lead: Lead) -> "Background":
        step_s = 1 / STEPS_PER_S
        spectra = short_spectra(lead.samples, RATE_HZ, window_s=2, step_s=step_s, highest_hz=40)
        return cls(lead, spectra)

    def band(self, low_hz: float, high_hz: float) -> Floats:
        return self.spectra.band(low_hz, high_hz) + _TINY_UV2

    @cached_property
    def good(self) -> Bools:
        return good_steps(self.lead)

    @cached_property
    def slow(self) -> Floats:
        """The mean bin from 1 to 5 Hz. Below 1 Hz, sweat and eye movements rule."""
        return self.band(1, 5) / 9

    @cached_property
    def fast(self) -> Floats:
        """The geometric mean of the fast bins, which a line of interference hardly moves."""
        low_hz, high_hz = _FAST_BAND_HZ
        if self.lead.main_channel.rate_hz < 2 * high_hz:
            low_hz, high_hz = _FAST_BAND_AT_LOW_RATES_HZ
        bins = self.spectra.columns(low_hz, high_hz)
        return np.asarray(np.exp(np.log(bins + _TINY_UV2).mean(axis=1)))

    @cached_property
    def open_eyes(self) -> Bools:
        """Large swings at the front of a head whose back is awake: the eyes, and no slow waves."""
        if self.back is None:
            return np.zeros(len(self.good), bool)
        front, back, slow, fast = (
            moving_median(power, 10 * STEPS_PER_S + 1)
            for power in (self.band(0.5, 4), self.back.band(0.5, 4), self.back.slow, self.back.fast)
        )
        ocular = (front > _OCULAR_FRONT_TO_BACK * back) & (slow < _NREM_SLOW_TO_FAST * fast)
        return np.asarray(ocular & self.good & self.back.good)

    @cached_property
    def nrem_epochs(self) -> Bools:
        """Epochs that are plainly slow and quiet. Too few to be a reference count as none."""
        slow, fast = (np.median(by_epoch(power), axis=1) for power in (self.slow, self.fast))
        plain = (slow > _NREM_SLOW_TO_FAST * fast) & by_epoch(self.good).all(axis=1)
        plain &= ~by_epoch(self.open_eyes).any(axis=1)
        if plain.any():
            # By day, eye movements make a frontal lead slow too, but not as quiet.
            plain &= fast <= _NREM_FAST_SPREAD * np.percentile(fast[plain], 10)
        return np.asarray(plain & (plain.sum() >= min(_FEWEST_REFERENCE_EPOCHS, len(plain) / 4)))

    @cached_property
    def sleep_fast(self) -> float:
        """Fast power in this person's sleep, or what it would be if they have not slept."""
        if self.nrem_epochs.any():
            return self.typical(self.fast, self.nrem_epochs)
        if not self.good.any():
            return 1.0
        quietest = float(np.percentile(self.fast[self.good], 20))
        return min(quietest, float(np.median(self.slow[self.good])) / _WAKING_SLOW_TO_FAST / 2.5)

    @cached_property
    def light_sleep_slow(self) -> float:
        """Slow power in this person's lighter NREM sleep. Without any, no EEG is flatter."""
        if not self.nrem_epochs.any():
            return _TINY_UV2
        return float(np.percentile(np.median(by_epoch(self.slow)[self.nrem_epochs], axis=1), 25))

    def usual_size_uv(self, low_hz: float, high_hz: float, times_s: Floats) -> Floats:
        """Peak to peak, of a sine with the band's usual power in the 20 s around each time."""
        usual_uv2 = moving_median(self.band(low_hz, high_hz), 20 * STEPS_PER_S + 1)
        return np.asarray(np.sqrt(8 * usual_uv2[(times_s * STEPS_PER_S).astype(int)]))

    def typical(self, power: Floats, epochs: Bools) -> float:
        return float(np.median(power[epochs.repeat(STEPS_PER_EPOCH)]))
