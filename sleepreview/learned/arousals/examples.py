"""Stretches of frames with what is known about each second, and ways to vary them."""

from dataclasses import dataclass, replace

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.stage import SECONDS_PER_EPOCH, Stage
from sleepreview.learned.arousals.frames import (
    BANDS,
    CHIN,
    LEFT_EOG,
    SLOTS,
    SPECTRAL_WIDTH,
    Frames,
)

_BAND_PLACES = np.linspace(0, np.pi, BANDS)
_RIPPLES = np.cos(np.arange(1, 5)[:, None] * _BAND_PLACES) / np.arange(1, 5)[:, None]


@dataclass(frozen=True, eq=False)
class Example:
    """`targets` and `weights` are [second, head]. A weight of 0 means that nothing is known."""

    values: Floats
    present: Bools
    targets: Floats
    weights: Floats

    @classmethod
    def of(cls, frames: Frames, arousal: Floats, wake: Floats) -> "Example":
        """From labels that are NaN where they are unknown."""
        targets = np.column_stack([arousal, wake]).astype(np.float32)
        known = np.isfinite(targets) & frames.present[:, :1]
        return cls(frames.values, frames.present, np.nan_to_num(targets), known.astype(np.float32))

    def __len__(self) -> int:
        return len(self.values)

    def taken(self, at: Ints) -> "Example":
        """A copy of these seconds."""
        return Example(self.values[at], self.present[at], self.targets[at], self.weights[at])

    @property
    def arrays(self) -> tuple[Floats, Bools, Floats, Floats]:
        return self.values, self.present, self.targets, self.weights


def wake_by_second(hypnogram: Hypnogram, count: int) -> Floats:
    """1 in wake, 0 in sleep, and NaN where the stage is not known."""
    whole = hypnogram.fitted(count // SECONDS_PER_EPOCH + 1)
    by_epoch = np.where(whole.scored(), whole.mask(Stage.W), np.nan)
    return by_epoch.repeat(SECONDS_PER_EPOCH)[:count]


def with_channels_dropped(example: Example, rng: np.random.Generator) -> Example:
    """Sometimes without the chin, the eyes or both, so that none of them is needed."""
    lost = [[], [CHIN], [LEFT_EOG, LEFT_EOG + 1], [LEFT_EOG, LEFT_EOG + 1, CHIN]]
    present = example.present.copy()
    present[:, lost[rng.choice(len(lost), p=(0.55, 0.15, 0.08, 0.22))]] = False
    return replace(example, present=present)


def through_another_amplifier(example: Example, rng: np.random.Generator) -> Example:
    """Another gain and polarity; for spectra, another frequency response and noise floor."""
    values = example.values
    if values.shape[-1] != SPECTRAL_WIDTH:
        gains = rng.lognormal(0, 0.35, (SLOTS, 1)) * rng.choice((-1, 1), (SLOTS, 1))
        return replace(example, values=values * gains.astype(np.float32))
    level = np.median(values[:: max(1, len(values) // 15)], axis=0)
    # Some derivations show every change more strongly than others.
    values = level + (values - level) * rng.lognormal(0, 0.12, (SLOTS, 1))
    if rng.random() < 0.3:
        above = np.clip(np.arange(SPECTRAL_WIDTH) - rng.integers(10, BANDS), 0, 4)
        values = np.logaddexp(values, level + rng.uniform(-5, -3) + above * rng.uniform(0.5, 1.5))
    values[..., :BANDS] += rng.normal(0, 0.4, (SLOTS, len(_RIPPLES))) @ _RIPPLES
    values += rng.normal(0, 0.1, values.shape)
    return replace(example, values=values.astype(np.float32))
